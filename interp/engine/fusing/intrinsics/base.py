"""The base library's functions."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Final

from interp.engine.fusing import access
from interp.engine.fusing.conditions import truth
from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic, Write
from interp.engine.fusing.operands import (
    LONGEST,
    NUMERIC,
    Number,
    Operand,
)
from interp.engine.fusing.operators import count
from interp.runtime.table import Table

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import Operands


def _type(site: CallSite) -> Write | None:
    def name(value: Operand) -> Operand:
        value = site.out.named(value)
        return Operand(f"(TYPE_NAMES.get(type({value})) or {value}.lua_type)", str).made_from("type", value)

    return site.take(name, None)


def _assert(site: CallSite) -> Write | None:
    def check(*values: Operand) -> list[Operand]:
        site.out.miss_if(f"not {truth(values[0])}")
        return list(values) if site.w.dialect.base.assert_returns_all else [values[0]]

    return site.take(check, None) or site.take(check, None, None)


def _select(site: CallSite) -> Write | None:
    out, rest = site.out, site.rest
    if rest is None or rest.kind is not tuple or len(site.arguments) != 1:
        return None
    which = site.arguments[0]
    if which.constant == "#":
        return lambda: ([count(site.w, Operand(f"len({rest})", int, 0, LONGEST))], None)

    def from_position() -> Operands:
        n = site.from_one(out.check(which, which.likely))
        if site.is_single:
            return [out.let(f"{rest}[{n} - 1] if {n} <= len({rest}) else None")], None
        return [], out.let(f"{rest}[{n} - 1:]", tuple)

    return from_position if which.likely in NUMERIC else None


def _rawget(site: CallSite) -> Write | None:
    return site.take(
        lambda t, k: site.out.let(f"{t}.hash.get({k}) if type({k}) is str else {t}.get({k})"), Table, None
    )


def _getmetatable(site: CallSite) -> Write | None:
    def read(table: Operand) -> Operand:
        meta = site.out.let(f"{table}.meta")
        site.out.miss_if(f"{meta} is not None and '__metatable' in {meta}.hash")
        return meta

    return site.take(read, Table)


def _setmetatable(site: CallSite) -> Write | None:
    out = site.out

    def change(table: Operand, meta: Operand) -> Operand:
        access.check_writable(site.w, table)
        out.miss_if(f"{table}.meta is not None or '__gc' in {meta}.hash or '__mode' in {meta}.hash")
        out.change()
        out.emit(f"{table}.meta = {meta}")
        access.unload_fields(out)
        return table

    return site.take(change, Table, Table)


def _traversal(event: str, site: CallSite) -> Write | None:
    w, out = site.w, site.out
    if w.dialect.base.iterators_are_globals or not site.arguments or event in site.arguments[0].marks:
        return None

    def begin(table: Operand) -> list[Operand]:
        if event == "__pairs" or w.dialect.base.has_ipairs_metamethod:
            out.miss_if(f"{table}.meta is not None and '{event}' in {table}.meta.hash")
        if event == "__ipairs":
            return [out.constant(w.vm.ipairs_step), table, out.constant(w.vm.number(0))]
        nils = max(w.dialect.base.pairs_metamethod_results, 3) - 2
        return [out.constant(w.vm.next_function), table, *[out.constant(None)] * nils]

    return site.take(begin, Table)


def _tostring(site: CallSite) -> Write | None:
    def convert(n: Operand) -> Operand:
        site.out.miss_if("'number' in metatables.hash")
        return site.out.let(f"str({n})" if n.kind is int else f"vm.as_string({n})", str)

    return site.take(convert, Number)


INTRINSICS: Final[dict[str, Intrinsic]] = {
    "type": _type,
    "assert": _assert,
    "select": _select,
    "rawget": _rawget,
    "getmetatable": _getmetatable,
    "setmetatable": _setmetatable,
    "pairs": partial(_traversal, "__pairs"),
    "ipairs": partial(_traversal, "__ipairs"),
    "tostring": _tostring,
}
