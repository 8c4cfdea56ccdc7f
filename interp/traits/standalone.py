"""How the versions differ in the stand-alone `lua` command."""

from interp.traits import Traits


class StandaloneTraits(Traits):
    pass
