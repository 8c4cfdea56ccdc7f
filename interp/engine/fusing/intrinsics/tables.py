"""The table library's functions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.fusing import access
from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic, Write
from interp.engine.fusing.operands import (
    NIL,
    Operand,
)
from interp.runtime.table import Table

if TYPE_CHECKING:
    pass


def _insert(site: CallSite) -> Write | None:
    out = site.out

    def append(table: Operand, value: Operand) -> list[Operand]:
        access.check_writable(site.w, table)
        out.miss_if(f"{table}.meta is not None" + f" or {value} is None" * (value.kind in (None, NIL)))
        out.give_way_if(site.w.guards.appending(table, access.is_sequence(table)))
        out.change()
        notes = f"{table}.measured = len({table}.array) - 1; " * site.w.dialect.layout.remembers_length
        out.emit(f"if {access.is_sequence(table)}: {notes}{table}.array.append({value})")
        out.emit(f"else: {table}.set(wrap(layouts.length({table}) + 1), {value})")
        return []

    is_plain = (
        not site.w.dialect.tables.stores_sizes and site.arguments and "meta" not in site.arguments[0].marks
    )
    return site.take(append, Table, None) if is_plain else None


INTRINSICS: Final[dict[str, Intrinsic]] = {"table.insert": _insert}
