"""Writes operators."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Final

from interp.engine.fusing.access import is_sequence
from interp.engine.fusing.operands import NIL, NUMERIC, Number, Operand
from interp.engine.naming import BINARY_EVENTS
from interp.engine.operator_nodes import COMPARISONS
from interp.runtime.cdata import CData
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MAX_STRING, MISSING
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter

_BITWISE: Final = {"&": "&", "|": "|", "~": "^", "<<": "<<", ">>": ">>"}
_WRAP_LATER: Final = ("+", "-", "*", "&")  # their low 64 bits depend only on those of the operands
_EXACT_IN_FLOAT: Final = 1 << 53
LONGEST: Final = 1 << 48  # no string or table is longer


def binary(w: ExpressionWriter, node: ast.Binary) -> Operand:
    symbol, out = node.operator, w.out
    if symbol in ("and", "or"):
        return _alternative(w, node)
    if symbol in COMPARISONS:
        return _equality(w, node) if symbol in ("==", "~=") else _order(w, node)
    if symbol == "..":
        return _concatenation(w, node)
    a, b = w.pair(node.left, node.right, unwrapped=symbol in _WRAP_LATER)
    if not (a.kind is b.kind is int):
        a, b = out.wrapped(a), out.wrapped(b)
    is_known = a.kind in NUMERIC and b.kind in NUMERIC
    if symbol in _BITWISE:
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
    whole, event = "bitwise" if symbol in _BITWISE else "arithmetic", f"'__{BINARY_EVENTS[symbol]}'"
    return out.attempt(
        compute and (lambda: compute(w, symbol, out.check(a, a.likely), out.check(b, b.likely))),
        lambda: f"{whole}(f, {out.data(node)}, {event}, {a}, {b})",
    )


def _arithmetic(w: ExpressionWriter, symbol: str, a: Operand, b: Operand) -> Operand:
    out = w.out
    if symbol == "^":
        return out.let(f"pow({a}, {b})", float)
    if symbol == "/":
        return out.let(_quotient(a, b), float)
    if a.kind is b.kind is int:
        return _on_integers(w, symbol, a, b)
    kind = float if float in (a.kind, b.kind) else Number
    if symbol == "%" and not w.dialect.modulo_by_floor:
        return out.let(f"{a} % {b} or zero_remainder({a}, {b})", kind)
    if symbol in ("%", "//"):
        floored = f"{_quotient(a, b)} // 1.0"
        result = out.let(floored if symbol == "//" else f"{a} - {floored} * {b}", float)
        out.miss_if(f"{result} != {result}")  # Python floors infinity to NaN
        return result
    if kind is float:
        return Operand(f"({a} {symbol} {b})", float)
    n = out.let(f"{a} {symbol} {b}", Number)
    out.emit(f"if type({n}) is int and ({n} > {MAX_INTEGER} or {n} < {MIN_INTEGER}): {n} = wrap({n})")
    return n


def _quotient(a: Operand, b: Operand) -> str:
    """Python divides two integers exactly, where C first rounds each to a float."""
    small = all(x.kind is int and max(x.high, -x.low) <= _EXACT_IN_FLOAT for x in (a, b))
    return f"{a} / {b}" if float in (a.kind, b.kind) or small else f"{a} * 1.0 / {b}"


def _on_integers(w: ExpressionWriter, symbol: str, a: Operand, b: Operand) -> Operand:
    text = f"({a} {symbol} {b})"
    if symbol == "+":
        return Operand(text, int, a.low + b.low, a.high + b.high)
    if symbol == "-":
        return Operand(text, int, a.low - b.high, a.high - b.low)
    if symbol == "*":
        corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        return Operand(text, int, min(corners), max(corners))
    if b.low > 0:
        return Operand(text, int, *((0, b.high - 1) if symbol == "%" else (min(a.low, 0), max(a.high, 0))))
    return w.out.let(text, int, MIN_INTEGER, MAX_INTEGER + (symbol == "//"))


def _bitwise(w: ExpressionWriter, symbol: str, a: Operand, b: Operand) -> Operand:
    if symbol in ("<<", ">>"):
        if not 0 <= b.low <= b.high < 64:
            return w.out.let(f"shift_left({a}, {'-' * (symbol == '>>')}{b})", int)
        if symbol == "<<":
            return Operand(f"({a} << {b})", int, min(a.low << b.high, 0), max(a.high << b.high, 0))
        if a.low >= 0:
            return Operand(f"({a} >> {b})", int, 0, a.high >> b.low)
        return Operand(f"(({a} & {MASK}) >> {b})", int, 0, MASK >> b.low)
    text = f"({a} {_BITWISE[symbol]} {b})"
    if symbol == "&" and max(a.low, b.low) >= 0:
        return Operand(text, int, 0, min(x.high for x in (a, b) if x.low >= 0))
    bits = max(x.bit_length() for x in (a.high, b.high, ~a.low, ~b.low))
    return Operand(text, int, 0 if min(a.low, b.low) >= 0 else -(1 << bits), (1 << bits) - 1)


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
        return Operand(f"({out.check(a, a.likely)} {symbol} {out.check(b, b.likely)})", bool)

    if comparable and a.kind and b.kind:
        return quick()
    x, y = (b, a) if symbol[0] == ">" else (a, b)
    slow = f"less(f, {out.data(node)}, '__{BINARY_EVENTS[symbol]}', {x}, {y})"
    return Operand(out.attempt(quick if comparable else None, lambda: slow).text, bool)


def _equality(w: ExpressionWriter, node: ast.Binary) -> Operand:
    out = w.out
    a, b = w.pair(node.left, node.right, typed=False)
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
            if a.likely is Table:
                has_meta = f"{out.check(a, Table)}.meta is not None or {b}.meta is not None"
                out.emit(
                    f"if not {result} and type({b}) is Table and ({has_meta}): {result} = same({a}, {b})"
                )
            else:
                doubt = f"type({a}) is not type({b}) if {result} else type({a}) is type({b}) is not str"
                out.emit(f"if {doubt}: {result} = same({a}, {b})")
            return result

        has_method = "__eq" in a.marks or "__eq" in b.marks or CData in (a.likely, b.likely)
        test = out.attempt(
            None if has_method else quick, lambda: f"equal(f, {out.data(node)}, {a}, {b})"
        ).text
    return Operand(test if node.operator == "==" else f"(not {test})", bool)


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
        return Operand(f"(not {condition(w, node.operand)})", bool)
    a = w.value(node.operand, typed=True)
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
    return Operand(f"(~{w.out.check(a, int)})", int)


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
    return n if w.dialect.has_integers else Operand(f"({n} + 0.0)", float)


# Truth


def truth(w: ExpressionWriter, operand: Operand) -> str:
    if operand.kind is None:
        return f"({operand} is not None and {operand} is not False)"
    return operand.text if operand.kind is bool else str(operand.kind is not NIL)


def condition(w: ExpressionWriter, node: ast.Expression) -> str:
    """A Python expression of type bool."""
    out = w.out
    while type(node) is ast.Paren:
        node = node.inner
    if type(node) is not ast.Binary or node.operator not in ("and", "or"):
        mark = len(out.held)
        test = truth(w, w.value(node))
        del out.held[mark:]
        return test
    left, tests, second = condition(w, node.left), [], node.right
    right = out.branch(lambda: tests.append(condition(w, second)))
    if not right.lines:
        test = f"({left} {node.operator} {tests[0]})"
        return test if len(test) < 200 else out.let(test).text
    result = out.fresh()
    more = out.branch(lambda: out.emit(f"{result} = {tests[0]}"), right.state)
    short = out.branch(lambda: out.emit(f"{result} = {node.operator == 'or'}"))
    right = more._replace(lines=right.lines + more.lines)
    out.choose(left, *((right, short) if node.operator == "and" else (short, right)))
    return result


def _alternative(w: ExpressionWriter, node: ast.Binary) -> Operand:
    out, a = w.out, w.out.named(w.value(node.left))
    test, result, facts = truth(w, a), out.fresh(), []
    if test in ("True", "False"):
        return w.value(node.right) if (test == "True") == (node.operator == "and") else a

    def keep(operand: Operand) -> None:
        out.emit(f"{result} = {operand}")
        facts.append(operand.fact)

    right, short = out.branch(lambda: keep(w.value(node.right))), out.branch(lambda: keep(a))
    out.choose(test, *((right, short) if node.operator == "and" else (short, right)))
    return Operand(result, *facts[0].join(facts[1]))
