"""How the versions differ in the base and coroutine libraries."""

from interp.traits import Traits


class BaseTraits(Traits):
    pass
