"""Writes operators."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Final

from interp.engine.fusing import integers
from interp.engine.fusing.access import is_sequence
from interp.engine.fusing.conditions import alternative, condition
from interp.engine.fusing.operands import LONGEST, NIL, NUMERIC, Fact, Number, Operand, as_float, whole_of
from interp.engine.fusing.writer import Writer
from interp.engine.naming import BINARY_EVENTS
from interp.engine.operator_nodes import COMPARISONS
from interp.runtime.cdata import CData
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MAX_STRING, MISSING, Builtin, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter

_EXACT_IN_FLOAT: Final = 1 << 53
_KINDS: Final = {
    "nil": NIL,
    "boolean": bool,
    "number": Number,
    "string": str,
    "table": Table,
    "function": Function,
}


def binary(w: ExpressionWriter, node: ast.Binary) -> Operand:
    symbol, out = node.operator, w.out
    if symbol in ("and", "or"):
        return alternative(w, node)
    if symbol in COMPARISONS:
        return _equality(w, node) if symbol in ("==", "~=") else _order(w, node)
    if symbol == "..":
        return _concatenation(w, node)
    a, b = w.pair(node.left, node.right, unwrapped=symbol in integers.WRAP_LATER)
    if not (a.kind is b.kind is int):
        a, b = out.wrapped(a), out.wrapped(b)
    for operand, source in ((a, node.left), (b, node.right)):
        # It waits on a call that has yet to return. A wrong guess only takes the slow way.
        if not out.speculates and operand.likely is None and not w.profile.of(source).types:
            operand.hint = type(w.vm.number(0))
    is_known = a.kind in NUMERIC and b.kind in NUMERIC
    if symbol in integers.BITWISE:
        compute = _bitwise if a.likely is b.likely is int else None
    else:
        compute = _arithmetic if a.likely in NUMERIC and b.likely in NUMERIC else None
        if (symbol == "^" and w.dialect.power_calls_global) or (
            symbol == "//" and Number in (a.likely, b.likely)
        ):
            compute = None
    cannot_fail = symbol not in ("/", "%", "//", "^") or (
        symbol != "^" and b.kind is a.kind is int and b.low > 0
    )
    if compute is not None and is_known and cannot_fail:
        return compute(w, symbol, a, b)
    a, b = out.named(a), out.named(b)
    whole, event = "bitwise" if symbol in integers.BITWISE else "arithmetic", f"'__{BINARY_EVENTS[symbol]}'"

    def quick() -> Operand:
        assert compute is not None
        result = compute(w, symbol, out.check(a, a.likely), out.check(b, b.likely))
        result.marks = w.profile.of(node).marks
        return result

    return out.attempt(quick if compute else None, lambda: f"{whole}(f, {out.data(node)}, {event}, {a}, {b})")


def _arithmetic(w: ExpressionWriter, symbol: str, a: Operand, b: Operand) -> Operand:
    out = w.out
    if symbol == "^":
        return out.let(f"pow({a}, {b})", float)
    if symbol == "/":
        return out.let(_quotient(a, b), float)
    if a.kind is b.kind is int:
        return integers.arithmetic(out, symbol, a, b)
    kind = float if float in (a.kind, b.kind) else Number
    if symbol == "%" and not w.dialect.modulo_by_floor:
        return out.let(f"{a} % {b} or zero_remainder({a}, {b})", kind)
    if symbol in ("%", "//"):
        floored = f"{_quotient(a, b)} // 1.0"
        result = out.let(floored if symbol == "//" else f"{a} - {floored} * {b}", float)
        out.miss_if(f"{result} != {result}")  # Python floors infinity to NaN
        return result
    if kind is float:
        return _whole_sum(out, symbol, a, b) or Operand(f"({a} {symbol} {b})", float)
    n = out.let(f"{a} {symbol} {b}", Number)
    out.emit(f"if type({n}) is int and ({n} > {MAX_INTEGER} or {n} < {MIN_INTEGER}): {n} = wrap({n})")
    return n


def _quotient(a: Operand, b: Operand) -> str:
    """Python divides two integers exactly, where C first rounds each to a float."""
    small = all(x.kind is int and max(x.high, -x.low) <= _EXACT_IN_FLOAT for x in (a, b))
    return f"{a} / {b}" if float in (a.kind, b.kind) or small else f"{a} * 1.0 / {b}"


def _bitwise(w: ExpressionWriter, symbol: str, a: Operand, b: Operand) -> Operand:
    return integers.bitwise(w.out, symbol, a, b)


def _whole_sum(out: Writer, symbol: str, a: Operand, b: Operand) -> Operand | None:
    """Where numbers are all floats, `#t + 1` and its like stay integers until a float is needed."""
    x, y = whole_of(a), whole_of(b)
    if symbol not in "+-" or x is None or y is None or (a.source is None and b.source is None):
        return None
    if a.constant == 0:  # it may be negative
        return None
    n = integers.arithmetic(out, symbol, x, y)
    return as_float(n) if max(n.high, -n.low) <= _EXACT_IN_FLOAT else None


def _concatenation(w: ExpressionWriter, node: ast.Binary) -> Operand:
    out, links = w.out, [node]
    while type(right := links[-1].right) is ast.Binary and right.operator == "..":
        links.append(right)
    parts = [
        out.named(w.value(each, typed=True)) for each in [*[link.left for link in links], links[-1].right]
    ]

    def quick() -> Operand:
        texts = [as_string(w, out.check(part, part.likely)) for part in parts]
        fields = "".join([f"{{{text}}}" for text in texts])
        both_strings = [part.likely for part in parts] == [str, str]
        joined = out.let(" + ".join(texts) if both_strings else f"f'{fields}'", str)
        out.miss_if(f"len({joined}) > {MAX_STRING}")
        return joined

    def slow() -> str:
        joined = parts[-1].text
        for link, part in zip(reversed(links), reversed(parts[:-1]), strict=True):
            joined = out.let(f"concatenate(f, {out.data(link)}, {part}, {joined})").text
        return joined

    is_plain = all(part.likely is str or part.likely in NUMERIC for part in parts)
    return out.attempt(quick if is_plain else None, slow)


def as_string(w: ExpressionWriter, operand: Operand) -> str:
    """Fit for an f-string."""
    return operand.text if operand.kind in (str, int) else w.out.let(f"vm.as_string({operand})").text


def _order(w: ExpressionWriter, node: ast.Binary) -> Operand:
    out, symbol = w.out, node.operator
    a, b = w.pair(node.left, node.right)
    comparable = (a.likely in NUMERIC and b.likely in NUMERIC) or a.likely is b.likely is str

    def quick() -> Operand:
        x, y = out.check(a, a.likely), out.check(b, b.likely)
        test = Operand(f"({x} {symbol} {y})", bool)
        if x.kind is y.kind is int:
            test.implies = integers.bounds(symbol, x, y)
        return test

    if comparable and a.kind and b.kind:
        return quick()
    x, y = (b, a) if symbol[0] == ">" else (a, b)
    slow = f"less(f, {out.data(node)}, '__{BINARY_EVENTS[symbol]}', {x}, {y})"
    test = out.attempt(quick if comparable else None, lambda: slow)
    test.kind = bool
    return test


def _equality(w: ExpressionWriter, node: ast.Binary) -> Operand:
    out = w.out
    a, b = w.pair(node.left, node.right, typed=False)
    if (typed := _type_test(out, a, b) or _type_test(out, b, a)) is not None:
        if node.operator == "~=":
            typed.text, typed.implies = f"(not {typed})", typed.implies and typed.implies[::-1]
        return typed
    # A cdata may equal a value of any kind.
    may_be_cdata = w.dialect.grammar.has_cdata_literals and not {a.kind, b.kind}.isdisjoint((None, CData))
    test = None if may_be_cdata else _known_equality(w, a, b) or _known_equality(w, b, a)
    if test is None:
        a, b = out.named(a), out.named(b)

        def quick() -> Operand:
            if may_be_cdata:
                for x in (a, b):
                    if x.kind is None:
                        out.miss_if(f"type({x}) is {out.data(CData)}")
                if known := _known_equality(w, a, b) or _known_equality(w, b, a):
                    return Operand(known)
            for x, y in ((a, b), (b, a)):
                if x.likely is str or (x.likely in NUMERIC and y.likely in NUMERIC):
                    y = y if x.likely is str else out.check(y, y.likely)
                    return Operand(f"({out.check(x, x.likely)} == {y})")
            result = out.let(f"{a} == {b}")
            out.emit(f"if {result}: {result} = (type({a}) is bool) is (type({b}) is bool)")  # True == 1
            methods = " or ".join([f"{x}.meta is not None and '__eq' in {x}.meta.hash" for x in (a, b)])
            out.emit(f"elif type({a}) is type({b}) in HAVE_META and ({methods}): raise Miss")
            return result

        has_method = "__eq" in a.marks or "__eq" in b.marks or CData in (a.likely, b.likely)
        test = out.attempt(
            None if has_method else quick, lambda: f"equal(f, {out.data(node)}, {a}, {b})"
        ).text
    return Operand(test if node.operator == "==" else f"(not {test})", bool)


def _type_test(out: Writer, name: Operand, wanted: Operand) -> Operand | None:
    """`type(x) == "table"` needs no name."""
    value, kind = name.before("type"), _KINDS.get(wanted.constant)
    if value is None or kind is None:
        return None
    classes = (float, int) if kind is Number else (Function, Builtin) if kind is Function else (kind,)
    test = Operand(f"({' or '.join([f'type({value}) is {out.data(each)}' for each in classes])})", bool)
    if value.kind is None and len(classes) == 1:
        test.implies = {value.place: Fact(kind)}, {}
    return test


def _known_equality(w: ExpressionWriter, a: Operand, b: Operand) -> str | None:
    """What the kind of `b` alone decides."""
    if b.kind is NIL or b.kind is bool:
        return f"({w.out.variable(a)} is {b})"
    if b.kind is str or (b.kind in NUMERIC and (a.kind in NUMERIC or b.constant not in (MISSING, 0, 1))):
        return f"({a} == {b})"
    if b.kind in NUMERIC:  # Python holds True equal to 1
        a = w.out.named(a)
        return f"({a} == {b} and type({a}) is not bool)"
    return None


def unary(w: ExpressionWriter, node: ast.Unary) -> Operand:
    out, site = w.out, w.out.data(node)
    if node.operator == "not":
        return Operand(condition(w, node).text, bool)
    a = w.value(node.operand, typed=True, unwrapped=node.operator != "#")
    if node.operator == "#":
        a = out.named(a)
        suits, compute = a.likely is str or (a.likely is Table and "__len" not in a.marks), length
        slow = f"length(f, {site}, {a})"
    elif node.operator == "-":
        suits, compute, slow = a.likely in NUMERIC, _negation, f"arithmetic(f, {site}, '__unm', {a}, {a})"
    else:
        suits, compute, slow = a.likely is int, _complement, f"bitwise(f, {site}, '__bnot', {a}, {a})"
    if suits and a.kind not in (None, Table):
        return compute(w, a)
    return out.attempt(partial(compute, w, a) if suits else None, lambda: slow)


def _negation(w: ExpressionWriter, a: Operand) -> Operand:
    a = w.out.check(a, a.likely)
    if a.kind is int:
        return Operand(f"(-{a})", int, -a.high, -a.low)
    if a.kind is float:
        return Operand(f"(-{a})", float)
    return w.out.let(f"{a} if type({a}) is int and {a} == {MIN_INTEGER} else -{a}", Number)


def _complement(w: ExpressionWriter, a: Operand) -> Operand:
    return integers.complement(w.out.check(a, int))


def length(w: ExpressionWriter, a: Operand) -> Operand:
    if a.likely is str:
        return count(w, Operand(f"len({w.out.check(a, str)})", int, 0, LONGEST))
    out, size = w.out, Operand(w.out.fresh(), int, 0, LONGEST)
    out.miss_if(f"{a}.meta is not None" + f" and '__len' in {a}.meta.hash" * ("meta" in a.marks))
    notes = f"{a}.measured = " * w.dialect.layout.remembers_length
    out.emit(f"if {is_sequence(a)}: {size} = {notes}len({a}.array) - 1")
    out.emit(f"elif ({size} := layouts.length({a})) > {LONGEST}: raise Miss")
    return count(w, size)


def count(w: ExpressionWriter, n: Operand) -> Operand:
    """A Python integer as a number of this dialect."""
    return n if w.dialect.has_integers else as_float(n)
