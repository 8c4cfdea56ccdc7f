"""One frozen record for each Lua version. Code asks it for a trait and never compares versions."""

from __future__ import annotations

import re

from interp.traits import NUMBERED_VERSIONS, VERSIONS
from interp.traits.base import BaseTraits
from interp.traits.c_api import CApiTraits
from interp.traits.core import CoreTraits
from interp.traits.debugging import DebugTraits
from interp.traits.grammar import GrammarTraits
from interp.traits.layout import LayoutTraits
from interp.traits.standalone import StandaloneTraits
from interp.traits.strings import StringTraits
from interp.traits.system import SystemTraits
from interp.traits.tables import TableTraits

__all__ = [
    "DEFAULT_VERSION",
    "NUMBERED_VERSIONS",
    "VERSIONS",
    "Dialect",
    "UnknownVersionError",
    "get_dialect",
]

DEFAULT_VERSION = "5.4"


class UnknownVersionError(ValueError):
    pass


class Dialect(CoreTraits):
    """The core traits, with those of each area under the area's name."""

    grammar: GrammarTraits
    base: BaseTraits
    layout: LayoutTraits
    c_api: CApiTraits
    strings: StringTraits
    tables: TableTraits
    system: SystemTraits
    debug: DebugTraits
    standalone: StandaloneTraits

    def __init__(self, version: str) -> None:
        super().__init__(version)
        vars(self).update(
            grammar=GrammarTraits(version),
            base=BaseTraits(version),
            c_api=CApiTraits(version),
            layout=LayoutTraits(version),
            strings=StringTraits(version),
            tables=TableTraits(version),
            system=SystemTraits(version),
            debug=DebugTraits(version),
            standalone=StandaloneTraits(version),
        )

    def exceeds_exponent(self, numeral: str) -> bool:
        if self.largest_exponent is None:
            return False
        found = re.search(r"(?ai)(?:p|^[^x]*e)[+-]?([0-9]{7,})\Z", numeral)
        return found is not None and float(found[1]) > self.largest_exponent

    def quote(self, name: str) -> str:
        """A name as this version's messages quote it."""
        return f"{self.open_quote}{name}'"


def get_dialect(version: str = DEFAULT_VERSION) -> Dialect:
    if version not in VERSIONS:
        raise UnknownVersionError(f"unknown Lua version {version!r}: choose from {', '.join(VERSIONS)}")
    return Dialect(version)
