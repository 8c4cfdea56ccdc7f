"""How the versions differ in the io, os and package libraries."""

from interp.traits import Traits


class SystemTraits(Traits):
    pass
