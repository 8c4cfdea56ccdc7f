"""How the versions differ in the table and math libraries."""

from interp.traits import Traits


class TableTraits(Traits):
    pass
