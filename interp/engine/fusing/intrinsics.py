"""Writes the usual cases of the most used builtins in line. Any other case misses, and is a call."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from interp.engine.fusing import access
from interp.engine.fusing.operands import NIL, NUMERIC, Number, Operand, Unsorted, kind_of
from interp.engine.fusing.operators import LONGEST, count, truth
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import Builtin
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter, Operands

Write = Callable[[], "Operands"]
Intrinsic = Callable[["Use"], Write | None]  # None where the use does not suit it


class Use:
    """One call of a builtin. A last argument that is itself a call is taken to give one value."""

    def __init__(
        self, w: ExpressionWriter, node: ast.Call, fixed: list[Operand], rest: Operand | None
    ) -> None:
        self.w, self.out, self.rest = w, w.out, rest
        self.results = w.profile.of(node).types  # of the first one
        self.arguments = fixed
        if rest is not None and rest.kind is Unsorted:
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


def _type(use: Use) -> Write | None:
    return use.take(lambda v: use.out.let(f"TYPE_NAMES[type({v})]", str), None)


def _assert(use: Use) -> Write | None:
    def check(*values: Operand) -> list[Operand]:
        use.out.miss_if(f"not {truth(use.w, values[0])}")
        return list(values) if use.w.dialect.base.assert_returns_all else [values[0]]

    return use.take(check, None) or use.take(check, None, None)


def _select(use: Use) -> Write | None:
    out, rest = use.out, use.rest
    if rest is None or rest.kind is not tuple or len(use.arguments) != 1:
        return None
    which = use.arguments[0]
    if which.constant == "#":
        return lambda: ([count(use.w, Operand(f"len({rest})", int, 0, LONGEST))], None)
    if which.likely in NUMERIC:
        return lambda: ([], out.let(f"{rest}[{use.from_one(out.check(which, which.likely))} - 1:]", tuple))
    return None


def _rawget(use: Use) -> Write | None:
    return use.take(
        lambda t, k: use.out.let(f"{t}.hash.get({k}) if type({k}) is str else {t}.get({k})"), Table, None
    )


def _getmetatable(use: Use) -> Write | None:
    def read(table: Operand) -> Operand:
        meta = use.out.let(f"{table}.meta")
        use.out.miss_if(f"{meta} is not None and '__metatable' in {meta}.hash")
        return meta

    return use.take(read, Table)


def _setmetatable(use: Use) -> Write | None:
    out = use.out

    def change(table: Operand, meta: Operand) -> Operand:
        access.check_writable(use.w, table)
        out.miss_if(f"{table}.meta is not None or '__gc' in {meta}.hash or '__mode' in {meta}.hash")
        out.change()
        out.emit(f"{table}.meta = {meta}")
        return table

    return use.take(change, Table, Table)


def _traversal(event: str, use: Use) -> Write | None:
    w, out = use.w, use.out
    if w.dialect.base.iterators_are_globals or not use.arguments or event in use.arguments[0].marks:
        return None

    def begin(table: Operand) -> list[Operand]:
        out.miss_if(f"{table}.meta is not None and '{event}' in {table}.meta.hash")
        if event == "__ipairs":
            return [out.constant(w.vm.ipairs_step), table, out.constant(w.vm.number(0))]
        nils = max(w.dialect.base.pairs_metamethod_results, 3) - 2
        return [out.constant(w.vm.next_function), table, *[out.constant(None)] * nils]

    return use.take(begin, Table)


def _tostring(use: Use) -> Write | None:
    def convert(n: Operand) -> Operand:
        use.out.miss_if("'number' in metatables.hash")
        return use.out.let(f"str({n})" if n.kind is int else f"vm.as_string({n})", str)

    return use.take(convert, Number)


def _insert(use: Use) -> Write | None:
    out = use.out

    def append(table: Operand, value: Operand) -> list[Operand]:
        access.check_writable(use.w, table)
        out.miss_if(f"{table}.meta is not None" + f" or {value} is None" * (value.kind in (None, NIL)))
        out.change()
        out.emit(f"{table}.array.append({value})")
        out.emit(f"if {table}.hash: {table}.settle()")
        return []

    is_plain = (
        not use.w.dialect.tables.stores_sizes and use.arguments and "meta" not in use.arguments[0].marks
    )
    return use.take(append, Table, None) if is_plain else None


def _rounding(method: str, use: Use) -> Write | None:
    out = use.out

    def whole(x: Operand) -> Operand:
        if x.kind is int:
            return x
        n = out.let(f"{x}.{method}()", int)
        out.miss_if(f"{n} > {MAX_INTEGER} or {n} < {MIN_INTEGER}")
        if use.w.dialect.has_integers:
            return n
        return out.let(f"{n} + 0.0 if {n} else {x} * 0.0", float)  # a zero keeps its sign

    return use.take(whole, Number)


def _absolute(use: Use) -> Write | None:
    def absolute(x: Operand) -> Operand:
        if x.kind is Number:
            use.out.miss_if(f"{x} == {MIN_INTEGER}")
        return use.out.wrapped(use.out.let(f"abs({x})", x.kind, 0, max(x.high, -x.low)))

    return use.take(absolute, Number)


def _real(name: str, use: Use) -> Write | None:
    return use.take(lambda x: use.out.let(f"math.{name}({x})", float), Number)


def _extreme(better: str, use: Use) -> Write | None:
    def choose(best: Operand, *others: Operand) -> Operand:
        for other in others:
            best = use.out.let(f"{other} if {other} {better} {best} else {best}", *best.fact.join(other.fact))
        return best

    return use.take(choose, *[Number] * len(use.arguments)) if use.arguments else None


def _byte(use: Use) -> Write | None:
    out = use.out

    def byte(s: Operand, i: Operand | None = None) -> Operand:
        at = "0" if i is None else f"{use.from_one(i)} - 1"
        return count(use.w, out.let(f"ord({s}[{at}])", int, 0, 255))

    def byte_or_nothing(s: Operand, i: Operand) -> Write:
        def write() -> Operands:
            text, n = out.check(s, str), use.from_one(out.check(i, i.likely))
            code = count(use.w, Operand(f"ord({text}[{n} - 1])"))
            return [], out.let(f"{code} if {n} <= len({text}) else ()", Unsorted)

        return write

    if NIL in use.results:
        return byte_or_nothing(*use.arguments) if use.suits(str, Number) else None
    return use.take(byte, str) or use.take(byte, str, Number)


def _sub(use: Use) -> Write | None:
    out = use.out

    def piece(s: Operand, i: Operand, j: Operand | None = None) -> Operand:
        i = use.integer(i)
        start = f"{i} - 1" if i.low > 0 else f"({i} - 1 if {i} > 0 else {i})"
        if j is None:
            return out.let(f"{s}[{start}:]", str)
        j = use.integer(j)
        return out.let(f"{s}[{start}:{j if j.low >= 0 else f'({j} if {j} >= 0 else {j} + 1 or None)'}]", str)

    return use.take(piece, str, Number) or use.take(piece, str, Number, Number)


def _char(use: Use) -> Write | None:
    def char(code: Operand) -> Operand:
        code = use.integer(code)
        use.out.miss_if(f"{code} > 255")
        return use.out.let(f"chr({code})", str)

    return use.take(char, Number)


def _len(use: Use) -> Write | None:
    return use.take(lambda s: count(use.w, Operand(f"len({s})", int, 0, LONGEST)), str)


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
