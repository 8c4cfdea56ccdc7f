"""Which `<const>` values Lua knows when compiling. Such a local has no slot and is never an upvalue."""

from __future__ import annotations

import math

from interp.syntax.ast import Binary, Constant, Expression, Literal, Name, Paren, Unary

_SIGN = 1 << 63
_MASK = (1 << 64) - 1


class _NotConstantError(Exception):
    pass


def fold(expression: Expression) -> Constant | None:
    try:
        value = _value(expression)
    except _NotConstantError:
        return None
    return Constant(expression.line, expression.start, expression.end, value)


def _value(node: Expression) -> Literal:
    chain = []
    while isinstance(node, Binary):
        chain.append(node)
        node = node.left
    value = _operand(node)
    for link in reversed(chain):
        if link.operator not in ("and", "or"):
            value = _arithmetic(link.operator, _number(value), _number(_value(link.right)))
        elif _is_true(value) == (link.operator == "and"):
            value = _value(link.right)
        else:  # a short cut compiles to a jump
            raise _NotConstantError
    return value


def _operand(node: Expression) -> Literal:
    if isinstance(node, Constant):
        return node.value
    if isinstance(node, Paren):
        return _value(node.inner)
    if isinstance(node, Name) and node.variable and node.variable.constant:
        return node.variable.constant.value
    if isinstance(node, Unary):
        value = _value(node.operand)
        if node.operator == "not":
            return not _is_true(value)
        if node.operator == "-":
            return _arithmetic("-", 0, _number(value))
        if node.operator == "~":
            return ~_integer(_number(value))
    raise _NotConstantError


def _is_true(value: Literal) -> bool:
    return value is not None and value is not False


def _number(value: Literal) -> int | float:
    if type(value) is int or type(value) is float:
        return value
    raise _NotConstantError


def _integer(number: int | float) -> int:
    if -_SIGN <= number < _SIGN and number == int(number):
        return int(number)
    raise _NotConstantError


def _arithmetic(operator: str, left: int | float, right: int | float) -> int | float:
    if operator in ("/", "//", "%") and right == 0:
        raise _NotConstantError
    if operator in ("&", "|", "~", "<<", ">>"):
        result = _bitwise(operator, _integer(left), _integer(right))
    elif isinstance(left, int) and isinstance(right, int) and operator not in ("/", "^"):
        result = left // right if operator == "//" else int(_ring(operator, left, right))
    else:
        real = _real(operator, float(left), float(right))
        if real == 0 or math.isnan(real):  # Lua leaves these to run time
            raise _NotConstantError
        return real
    return ((result + _SIGN) & _MASK) - _SIGN


def _bitwise(operator: str, left: int, right: int) -> int:
    if operator == "&":
        return left & right
    if operator == "|":
        return left | right
    if operator == "~":
        return left ^ right
    shift = right if operator == "<<" else -right
    return left << min(shift, 64) if shift >= 0 else (left & _MASK) >> -shift


def _ring(operator: str, left: int | float, right: int | float) -> int | float:
    """The operations that Python does alike for integers and floats."""
    if operator == "+":
        return left + right
    if operator == "-":
        return left - right
    if operator == "*":
        return left * right
    if operator == "%":
        return left % right
    raise _NotConstantError


def _real(operator: str, left: float, right: float) -> float:
    if operator == "/":
        return left / right
    if operator == "//":
        quotient = left / right
        return float(math.floor(quotient)) if math.isfinite(quotient) else quotient
    if operator != "^":
        return _ring(operator, left, right)
    try:
        return left * left if right == 2 else math.pow(left, right)
    except (OverflowError, ValueError):
        if left < 0 and not right.is_integer():
            return math.nan
        return math.copysign(math.inf, left) if right % 2 == 1 else math.inf
