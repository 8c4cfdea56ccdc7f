"""Numbers as C has them: 64-bit integers, floats that never raise, and conversion to and from text."""

from __future__ import annotations

import math
import re
from typing import Final

from interp.dialects import Dialect

MAX_INTEGER: Final = (1 << 63) - 1
MIN_INTEGER: Final = -(1 << 63)
MASK: Final = (1 << 64) - 1
INVALID: Final = math.inf - math.inf  # the NaN that this processor makes, with its sign
SPACE: Final = " \t\n\v\f\r"

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_HEX = r"[+-]?0[xX](?:[0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)(?:[pP][+-]?[0-9]+)?"


def wrap(n: int) -> int:
    return ((n - MIN_INTEGER) & MASK) + MIN_INTEGER


def exact_integer(x: float) -> int | None:
    """The integer of the same value, if there is one."""
    return int(x) if x.is_integer() and MIN_INTEGER <= x <= MAX_INTEGER else None


def divide(a: float, b: float) -> float:
    a = float(a)
    try:
        return a / b
    except ZeroDivisionError:
        return a * math.copysign(math.inf, b)


def floor(x: float) -> float:
    return x // 1.0 if math.isfinite(x) else x


def fmod(a: float, b: float) -> float:
    try:
        return math.fmod(a, b)
    except ValueError:
        return INVALID


def modulo(a: float, b: float) -> float:
    rest = fmod(a, b)
    return rest + b if (rest > 0 and b < 0) or (rest < 0 and b > 0) else rest


def modulo_by_floor(a: float, b: float) -> float:
    return a - floor(divide(a, b)) * b


def power(a: float, b: float) -> float:
    try:
        return math.pow(a, b)
    except (OverflowError, ValueError):
        if a < 0 and not float(b).is_integer():
            return INVALID
        return math.copysign(math.inf, a) if b % 2 == 1 else math.inf


def shift_left(a: int, by: int) -> int:
    if not -64 < by < 64:
        return 0
    return wrap(a << by if by >= 0 else (a & MASK) >> -by)


def parse_number(text: str, dialect: Dialect) -> int | float | None:
    """The number that a string converts to, or None."""
    if len(text) < 19 and text.isdigit() and text.isascii():
        return int(text) if dialect.has_integers else float(text)
    if dialect.numerals_end_at_zero:
        text = text.partition("\0")[0]
    text = text.strip(SPACE)
    digits = text.lstrip("+-")
    if dialect.exceeds_exponent(text):
        return None
    if re.fullmatch(_DECIMAL, text):
        if dialect.has_integers and digits.isdigit() and len(digits := digits.lstrip("0")) < 20:
            n = int(digits or "0") * (-1 if text[0] == "-" else 1)
            if MIN_INTEGER <= n <= MAX_INTEGER:
                return n
        return float(text)
    if digits[:2] in ("0x", "0X") and re.fullmatch(_HEX, text):
        if dialect.has_integers and not any(mark in text for mark in ".pP"):
            return wrap(int(text, 16))
        try:
            return float.fromhex(text)
        except OverflowError:
            return -math.inf if text[0] == "-" else math.inf
    if dialect.grammar.has_binary_numerals and re.fullmatch("[+-]?0[bB]0*[01]{1,64}", text):
        return math.copysign(int(digits, 2), -1 if text[0] == "-" else 1)
    if dialect.reads_inf_and_nan and re.fullmatch(r"(?ai)[+-]?(?:inf|infinity|nan)", text):
        return float(text)
    return None


def is_tie(x: float, precision: int, letter: str) -> bool:
    """Whether the number lies halfway between two that "%e" or "%f" can give with this precision."""
    mantissa, _, exponent = f"{abs(x):.{precision + 1}{letter}}".partition("e")
    if not mantissa.endswith("5"):
        return False
    digits, shift = int(mantissa.replace(".", "")), int(exponent or 0) - precision - 1
    numerator, denominator = abs(x).as_integer_ratio()
    return bool(digits * denominator * 10 ** max(shift, 0) == numerator * 10 ** max(-shift, 0))


def format_number(n: float, dialect: Dialect) -> str:
    if type(n) is int:
        return str(n)
    if n != n:
        return "-nan" if math.copysign(1, n) < 0 and not dialect.prints_own_digits else "nan"
    if dialect.prints_floats_exactly:
        text = f"{n:.15g}"
        if float(text) != n:
            text = f"{n:.17g}"
    else:
        text = f"{n:.14g}"
        if dialect.prints_own_digits and not (n.is_integer() and -1e14 < n < 1e14) and is_tie(n, 13, "e"):
            text = f"{math.nextafter(n, 2 * n):.14g}"
    return text + ".0" if dialect.has_integers and text.lstrip("-").isdigit() else text
