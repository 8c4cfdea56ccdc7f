"""How the versions differ in the debug library."""

from interp.traits import Traits


class DebugTraits(Traits):
    pass
