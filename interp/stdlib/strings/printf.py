"""C's `printf` conversions, in the cases where Python's `%` differs or has none."""

from __future__ import annotations

import math
import sys
from typing import Final

from interp.runtime.numbers import is_tie

_FRACTION_DIGITS: Final = 13  # of a double, in hexadecimal


def _half_up(x: float, precision: int, letter: str) -> str:
    if is_tie(x, precision, letter):
        digits, mark, exponent = f"{x:.{precision + 1}{letter}}".partition("e")
        digits = digits[:-1].rstrip(".")
        if digits[-1] in "02468":  # else Python rounds up too
            return f"{digits[:-1]}{int(digits[-1]) + 1}{mark}{exponent}"
    return f"{x:.{precision}{letter}}"


class Spec:
    """A conversion such as "%-8.3f", from well-formed modifiers and a letter."""

    __slots__ = ("flags", "letter", "precision", "width")

    def __init__(self, modifiers: str, letter: str) -> None:
        sizes = modifiers.lstrip("-+ #0")
        width, dot, precision = sizes.partition(".")
        self.flags = modifiers[: len(modifiers) - len(sizes)]
        self.width = int(width or 0)
        self.precision = int(precision or 0) if dot else None
        self.letter = letter

    def pad(self, text: str) -> str:
        return text.ljust(self.width) if "-" in self.flags else text.rjust(self.width)

    def _sign(self, negative: bool) -> str:
        return "-" if negative else "+" if "+" in self.flags else " " if " " in self.flags else ""

    def _number(self, prefix: str, digits: str, takes_zeros: bool) -> str:
        if takes_zeros and "0" in self.flags and "-" not in self.flags:
            digits = digits.rjust(self.width - len(prefix), "0")
        text = self.pad(prefix + digits)
        return text.upper() if self.letter.isupper() else text

    def integer(self, n: int) -> str:
        """For an unsigned conversion, `n` is not negative."""
        letter, precision = self.letter, self.precision
        digits = format(abs(n), "d" if letter in "diu" else letter)
        if precision is not None:
            digits = digits.zfill(precision) if n or precision else ""
        prefix = self._sign(n < 0) if letter in "di" else ""
        if "#" in self.flags:
            if letter == "o" and not digits.startswith("0"):
                digits = "0" + digits
            elif letter in "xX" and n:
                prefix = "0x"
        return self._number(prefix, digits, precision is None)

    def not_finite(self, x: float) -> str:
        return self._number(self._sign(math.copysign(1, x) < 0), "nan" if x != x else "inf", False)

    def decimal(self, x: float) -> str:
        """As "%e", "%f" or "%g" in C, but a tie is rounded away from zero. The number is finite."""
        letter, precision = self.letter.lower(), 6 if self.precision is None else self.precision
        trims = letter == "g" and "#" not in self.flags
        if letter == "g":
            letter, precision = "e", max(precision, 1) - 1
            power = int(_half_up(abs(x), precision, "e").partition("e")[2])
            if -4 <= power <= precision:
                letter, precision = "f", precision - power
        digits, mark, exponent = _half_up(abs(x), precision, letter).partition("e")
        if trims and precision:
            digits = digits.rstrip("0").rstrip(".")
        elif not precision and "#" in self.flags:
            digits += "."
        return self._number(self._sign(math.copysign(1, x) < 0), digits + mark + exponent, True)

    def hexadecimal(self, x: float, as_luajit: bool = False) -> str:
        """LuaJIT rounds a tie up, and starts even the smallest numbers with a 1."""
        if not math.isfinite(x):
            return self.not_finite(x)
        mantissa, exponent = abs(x).hex()[2:].split("p")
        if as_luajit and 0 < abs(x) < sys.float_info.min:
            mantissa, exponent = math.ldexp(abs(x), 64).hex()[2:].split("p")
            exponent = str(int(exponent) - 64)
        whole, fraction = mantissa.split(".")
        precision = self.precision
        if precision is None:
            fraction = fraction.rstrip("0")
        elif precision >= len(fraction):
            fraction = fraction.ljust(precision, "0")
        else:
            unit = 16 ** (_FRACTION_DIGITS - precision)
            kept, rest = divmod(int(whole + fraction, 16), unit)
            if 2 * rest + (as_luajit or kept % 2) > unit:  # in C a tie goes to the even digit
                kept += 1
            digits = f"{kept:0{precision + 1}x}"
            whole, fraction = digits[0], digits[1:]
        point = "." if fraction or "#" in self.flags else ""
        prefix = self._sign(math.copysign(1, x) < 0) + "0x"
        return self._number(prefix, f"{whole}{point}{fraction}p{exponent}", True)
