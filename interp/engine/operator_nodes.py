"""Closures for operators."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

from interp.engine.naming import BINARY_EVENTS
from interp.engine.sites import constant_of, is_local
from interp.runtime.cdata import CData
from interp.runtime.frames import Frame
from interp.runtime.numbers import wrap
from interp.runtime.operators import arithmetic, bitwise, concatenate, equal, length, less
from interp.runtime.values import MAX_STRING, Value
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.expressions import Expressions, Node

Compute = Callable[[Any, Any], Any]

_WRAPPING: Final[dict[str, Compute]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_DIVIDING: Final[dict[str, Compute]] = {"%": operator.mod, "//": operator.floordiv}
_BITWISE: Final[dict[str, Compute | None]] = {
    "&": operator.and_, "|": operator.or_, "~": operator.xor, "<<": None, ">>": None
}  # fmt: skip
_ORDER: Final[dict[str, Compute]] = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS: Final = frozenset(("==", "~=", *_ORDER))


def binary(build: Expressions, node: ast.Binary) -> Node:
    symbol = node.operator
    if symbol in _WRAPPING:
        return _wrapping(build, node)
    if symbol in _ORDER:
        return _order(build, node)
    if symbol in COMPARISONS:
        has_cdata = build.vm.dialect.grammar.has_cdata_literals
        return _equality_with_cdata(build, node) if has_cdata else _equality(build, node)
    if symbol in ("and", "or"):
        return _logical(build, node)
    left, right = build.value(node.left), build.value(node.right)
    return _concatenation(node, left, right) if symbol == ".." else _other_arithmetic(node, left, right)


def _logical(build: Expressions, node: ast.Binary) -> Node:
    left, i, right = build.value(node.left), build.slot(node.left), build.value(node.right)
    if node.operator == "and":
        return lambda f: a if (a := f[i] if i else left(f)) is None or a is False else right(f)
    return lambda f: right(f) if (a := f[i] if i else left(f)) is None or a is False else a


def _operands(build: Expressions, node: ast.Binary) -> tuple[Node, int, Node, int, bool]:
    """Each operand's closure and slot, and whether the left one is read last."""
    left, right = node.left, node.right
    return build.value(left), build.slot(left), build.value(right), build.slot(right), is_local(left)


def _wrapping(build: Expressions, node: ast.Binary) -> Node:
    compute, event = _WRAPPING[node.operator], "__" + BINARY_EVENTS[node.operator]
    left, i, right, j, late = _operands(build, node)
    constant = constant_of(node.right)
    if constant is not None and type(number := constant.value) in (int, float):

        def with_constant(f: Frame) -> Value:
            a = f[i] if i else left(f)
            if type(a) is int or type(a) is float:
                r = compute(a, number)
                return r if (r < 1000000000 and r > -1000000000) or type(r) is float else wrap(r)
            return arithmetic(f, node, event, a, number)

        return with_constant

    def with_any(f: Frame) -> Value:
        if late:
            b = f[j] if j else right(f)
            a = f[i] if i else left(f)
        else:
            a = left(f)
            b = f[j] if j else right(f)
        if type(b) is int or type(b) is float:
            if type(a) is float:
                return compute(a, b)
            if type(a) is int:
                r = compute(a, b)
                return r if (r < 1000000000 and r > -1000000000) or type(r) is float else wrap(r)
        return arithmetic(f, node, event, a, b)

    return with_any


def _other_arithmetic(node: ast.Binary, left: Node, right: Node) -> Node:
    symbol = node.operator
    event, late = "__" + BINARY_EVENTS[symbol], is_local(node.left)
    whole = bitwise if symbol in _BITWISE else arithmetic
    on_integers = _DIVIDING.get(symbol) or _BITWISE.get(symbol)
    divides = symbol == "/"

    def compute(f: Frame) -> Value:
        if late:
            b = right(f)
            a = left(f)
        else:
            a = left(f)
            b = right(f)
        if on_integers is not None:
            if type(a) is int and type(b) is int and b > 0:
                return on_integers(a, b)
        elif divides and (type(b) is float or type(b) is int) and b:
            if type(a) is float:
                return a / b
            if type(a) is int:
                return float(a) / b
        return whole(f, node, event, a, b)

    return compute


def _concatenation(node: ast.Binary, left: Node, right: Node) -> Node:
    def join(f: Frame) -> Value:
        a = left(f)
        b = right(f)
        if type(a) is str:
            if type(b) is int:
                return f"{a}{b}"
            if type(b) is str and len(a) + len(b) <= MAX_STRING:
                return a + b
        return concatenate(f, node, a, b)

    return join


def _order(build: Expressions, node: ast.Binary) -> Node:
    compare, event = _ORDER[node.operator], "__" + BINARY_EVENTS[node.operator]
    swapped = node.operator[0] == ">"
    left, i, right, j, late = _operands(build, node)
    constant = constant_of(node.right)
    if constant is not None and type(number := constant.value) in (int, float):

        def with_constant(f: Frame) -> Value:
            a = f[i] if i else left(f)
            if type(a) is int or type(a) is float:
                return compare(a, number)
            return less(f, node, event, number, a) if swapped else less(f, node, event, a, number)

        return with_constant

    def with_any(f: Frame) -> Value:
        if late:
            b = f[j] if j else right(f)
            a = f[i] if i else left(f)
        else:
            a = left(f)
            b = f[j] if j else right(f)
        kind = type(a)
        if kind is type(b) and (kind is int or kind is float or kind is str):
            return compare(a, b)
        return less(f, node, event, b, a) if swapped else less(f, node, event, a, b)

    return with_any


def _equality(build: Expressions, node: ast.Binary) -> Node:
    wanted = node.operator == "=="
    left, i, right, j, late = _operands(build, node)
    constant = constant_of(node.right)
    if constant is not None:
        known = constant.value
        if known is None or type(known) is bool:
            return lambda f: ((f[i] if i else left(f)) is known) is wanted
        if known == 0 or known == 1:  # Python holds these equal to the booleans
            return lambda f: ((a := f[i] if i else left(f)) == known and type(a) is not bool) is wanted
        return lambda f: ((f[i] if i else left(f)) == known) is wanted

    def with_any(f: Frame) -> Value:
        if late:
            b = f[j] if j else right(f)
            a = f[i] if i else left(f)
        else:
            a = left(f)
            b = f[j] if j else right(f)
        kind = type(a)
        if kind is str or (kind is int and type(b) is int):
            return (a == b) is wanted
        return equal(f, node, a, b) is wanted

    return with_any


def _equality_with_cdata(build: Expressions, node: ast.Binary) -> Node:
    """A cdata may equal nil, a number or a string, so a constant does not decide alone."""
    wanted = node.operator == "=="
    left, i, right, j, late = _operands(build, node)
    if (constant := constant_of(node.right)) is not None:
        known, kind = constant.value, type(constant.value)

        def with_constant(f: Frame) -> Value:
            a = f[i] if i else left(f)
            if type(a) is kind:
                return (a == known) is wanted
            return (type(a) is CData and equal(f, node, a, known)) is wanted

        return with_constant

    def with_any(f: Frame) -> Value:
        if late:
            b = f[j] if j else right(f)
            a = f[i] if i else left(f)
        else:
            a = left(f)
            b = f[j] if j else right(f)
        kind = type(a)
        if kind is type(b) and (kind is str or kind is float):
            return (a == b) is wanted
        return equal(f, node, a, b) is wanted

    return with_any


def unary(build: Expressions, node: ast.Unary) -> Node:
    if node.operator == "not":
        return condition(build, node)
    operand, slot = build.value(node.operand), build.slot(node.operand)
    if node.operator == "~":
        return lambda f: ~a if type(a := operand(f)) is int else bitwise(f, node, "__bnot", a, a)
    if node.operator == "-":

        def negate(f: Frame) -> Value:
            a = operand(f)
            if type(a) is float or (type(a) is int and a > -0x8000000000000000):
                return -a
            return arithmetic(f, node, "__unm", a, a)

        return negate
    vm, one = build.vm, build.vm.number(1)

    def size(f: Frame) -> Value:
        a = f[slot] if slot else operand(f)
        if type(a) is vm.writable:
            if a.meta is None and (not a.hash or len(a.hash) == a.history.settled):
                a.measured = n = len(a.array) - 1
                return n * one
        elif type(a) is str:
            return len(a) * one
        return length(f, node, a)

    return size


def condition(build: Expressions, node: ast.Expression) -> Node:
    while type(node) is ast.Paren:
        node = node.inner
    if type(node) is ast.Binary:
        if node.operator in COMPARISONS:
            return binary(build, node)
        if node.operator in ("and", "or"):
            left, right = condition(build, node.left), condition(build, node.right)
            if node.operator == "and":
                return lambda f: left(f) and right(f)
            return lambda f: left(f) or right(f)
    if type(node) is ast.Unary and node.operator == "not":
        operand = build.value(node.operand)
        return lambda f: (a := operand(f)) is None or a is False
    if slot := build.slot(node):
        return lambda f: (a := f[slot]) is not None and a is not False
    value = build.value(node)
    return lambda f: (a := value(f)) is not None and a is not False
