"""How the versions differ in the string and utf8 libraries."""

from interp.traits import Traits


class StringTraits(Traits):
    pass
