"""Writes the usual cases of the most used builtins in line. Any other case misses, and is a call."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from interp.engine.fusing import access
from interp.engine.fusing.operands import NIL, NUMERIC, CallResults, Number, Operand, kind_of
from interp.engine.fusing.operators import LONGEST, count, truth
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import Builtin
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter, Operands

Write = Callable[[], "Operands"]
Intrinsic = Callable[["CallSite"], Write | None]  # None where the call does not suit it


class CallSite:
    """One call of a builtin. A last argument that is itself a call is taken to give one value."""

    def __init__(
        self, w: ExpressionWriter, node: ast.Call, fixed: list[Operand], rest: Operand | None
    ) -> None:
        self.w, self.out, self.rest = w, w.out, rest
        self.results = w.profile.of(node).types  # of the first one
        self.arguments = fixed
        if rest is not None and rest.kind is CallResults:
            last = Operand(rest.text)
            seen = w.profile.of(node.arguments[-1])
            last.hint, last.marks = kind_of(seen.types), seen.marks
            self.arguments = [*fixed, last]

    def suits(self, *kinds: Any) -> bool:
        """None stands for any value, and Number for either kind of number."""
        if len(kinds) != len(self.arguments) or (self.rest is not None and self.rest.kind is tuple):
            return False
        return all(
            kind is None or each.likely is kind or (kind is Number and each.likely in NUMERIC)
            for kind, each in zip(kinds, self.arguments, strict=True)
        )

    def take(self, compute: Callable[..., Operand | list[Operand]], *kinds: Any) -> Write | None:
        """If the arguments have been of these kinds: checks that, and passes them to `compute`."""

        def write() -> Operands:
            if self.rest is not None and kinds[-1] is None:
                self.out.miss_if(f"type({self.rest}) is tuple")
            pairs = zip(kinds, self.arguments, strict=True)
            results = compute(
                *[each if kind is None else self.out.check(each, each.likely) for kind, each in pairs]
            )
            return results if isinstance(results, list) else [results], None

        return write if self.suits(*kinds) else None

    def integer(self, n: Operand) -> Operand:
        if n.kind is int:
            return n
        if type(n.constant) is float and n.constant.is_integer() and abs(n.constant) < 1e9:
            return self.out.constant(int(n.constant))
        whole = self.out.let(f"{n}.__trunc__()", int)
        self.out.miss_if(f"{whole} != {n} or not -1e9 < {n} < 1e9")
        return whole

    def from_one(self, n: Operand) -> Operand:
        n = self.integer(n)
        if n.low < 1:
            self.out.miss_if(f"{n} < 1")
        return n


def _type(site: CallSite) -> Write | None:
    return site.take(lambda v: site.out.let(f"TYPE_NAMES[type({v})]", str), None)


def _assert(site: CallSite) -> Write | None:
    def check(*values: Operand) -> list[Operand]:
        site.out.miss_if(f"not {truth(site.w, values[0])}")
        return list(values) if site.w.dialect.base.assert_returns_all else [values[0]]

    return site.take(check, None) or site.take(check, None, None)


def _select(site: CallSite) -> Write | None:
    out, rest = site.out, site.rest
    if rest is None or rest.kind is not tuple or len(site.arguments) != 1:
        return None
    which = site.arguments[0]
    if which.constant == "#":
        return lambda: ([count(site.w, Operand(f"len({rest})", int, 0, LONGEST))], None)
    if which.likely in NUMERIC:
        return lambda: ([], out.let(f"{rest}[{site.from_one(out.check(which, which.likely))} - 1:]", tuple))
    return None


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
        return table

    return site.take(change, Table, Table)


def _traversal(event: str, site: CallSite) -> Write | None:
    w, out = site.w, site.out
    if w.dialect.base.iterators_are_globals or not site.arguments or event in site.arguments[0].marks:
        return None

    def begin(table: Operand) -> list[Operand]:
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


def _rounding(method: str, site: CallSite) -> Write | None:
    out = site.out

    def whole(x: Operand) -> Operand:
        if x.kind is int:
            return x
        n = out.let(f"{x}.{method}()", int)
        out.miss_if(f"{n} > {MAX_INTEGER} or {n} < {MIN_INTEGER}")
        if site.w.dialect.has_integers:
            return n
        return out.let(f"{n} + 0.0 if {n} else {x} * 0.0", float)  # a zero keeps its sign

    return site.take(whole, Number)


def _absolute(site: CallSite) -> Write | None:
    def absolute(x: Operand) -> Operand:
        if x.kind is Number:
            site.out.miss_if(f"{x} == {MIN_INTEGER}")
        return site.out.wrapped(site.out.let(f"abs({x})", x.kind, 0, max(x.high, -x.low)))

    return site.take(absolute, Number)


def _real(name: str, site: CallSite) -> Write | None:
    return site.take(lambda x: site.out.let(f"math.{name}({x})", float), Number)


def _extreme(better: str, site: CallSite) -> Write | None:
    def choose(best: Operand, *others: Operand) -> Operand:
        for other in others:
            a, b = (best, other) if site.w.dialect.tables.extremes_prefer_the_later else (other, best)
            best = site.out.let(f"{a} if {a} {better} {b} else {b}", *best.fact.join(other.fact))
        return best

    return site.take(choose, *[Number] * len(site.arguments)) if site.arguments else None


def _byte(site: CallSite) -> Write | None:
    out = site.out

    def byte(s: Operand, i: Operand | None = None) -> Operand:
        at = "0" if i is None else f"{site.from_one(i)} - 1"
        return count(site.w, out.let(f"ord({s}[{at}])", int, 0, 255))

    def byte_or_nothing(s: Operand, i: Operand) -> Write:
        def write() -> Operands:
            text, n = out.check(s, str), site.from_one(out.check(i, i.likely))
            code = count(site.w, Operand(f"ord({text}[{n} - 1])"))
            return [], out.let(f"{code} if {n} <= len({text}) else ()", CallResults)

        return write

    if NIL in site.results:
        return byte_or_nothing(*site.arguments) if site.suits(str, Number) else None
    return site.take(byte, str) or site.take(byte, str, Number)


def _sub(site: CallSite) -> Write | None:
    out = site.out

    def piece(s: Operand, i: Operand, j: Operand | None = None) -> Operand:
        i = site.integer(i)
        start = f"{i} - 1" if i.low > 0 else f"({i} - 1 if {i} > 0 else {i})"
        if j is None:
            return out.let(f"{s}[{start}:]", str)
        j = site.integer(j)
        return out.let(f"{s}[{start}:{j if j.low >= 0 else f'({j} if {j} >= 0 else {j} + 1 or None)'}]", str)

    return site.take(piece, str, Number) or site.take(piece, str, Number, Number)


def _char(site: CallSite) -> Write | None:
    def char(code: Operand) -> Operand:
        code = site.integer(code)
        site.out.miss_if(f"{code} > 255")
        return site.out.let(f"chr({code})", str)

    return site.take(char, Number)


def _len(site: CallSite) -> Write | None:
    return site.take(lambda s: count(site.w, Operand(f"len({s})", int, 0, LONGEST)), str)


_INTRINSICS: Final[dict[str, Intrinsic]] = {
    "type": _type,
    "assert": _assert,
    "select": _select,
    "rawget": _rawget,
    "getmetatable": _getmetatable,
    "setmetatable": _setmetatable,
    "pairs": partial(_traversal, "__pairs"),
    "ipairs": partial(_traversal, "__ipairs"),
    "tostring": _tostring,
    "table.insert": _insert,
    "math.floor": partial(_rounding, "__floor__"),
    "math.ceil": partial(_rounding, "__ceil__"),
    "math.abs": _absolute,
    "math.min": partial(_extreme, "<"),
    "math.max": partial(_extreme, ">"),
    **{f"math.{name}": partial(_real, name) for name in ("sqrt", "sin", "cos", "exp")},
    "string.byte": _byte,
    "string.sub": _sub,
    "string.char": _char,
    "string.len": _len,
}


def find(builtin: Builtin | None) -> Intrinsic | None:
    """A host may give its own function a standard name, but not a standard module."""
    if builtin is None or not getattr(builtin.run, "__module__", "").startswith("interp.stdlib"):
        return None
    return _INTRINSICS.get(builtin.name)
