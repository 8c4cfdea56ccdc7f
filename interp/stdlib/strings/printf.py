"""C's `printf` conversions, in the cases where Python's `%` differs or has none."""

from __future__ import annotations

import math
from typing import Final

_FRACTION_DIGITS: Final = 13  # of a double, in hexadecimal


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

    def hexadecimal(self, x: float) -> str:
        if not math.isfinite(x):
            return self.not_finite(x)
        mantissa, exponent = abs(x).hex()[2:].split("p")
        whole, fraction = mantissa.split(".")
        precision = self.precision
        if precision is None:
            fraction = fraction.rstrip("0")
        elif precision >= len(fraction):
            fraction = fraction.ljust(precision, "0")
        else:
            unit = 16 ** (_FRACTION_DIGITS - precision)
            kept, rest = divmod(int(whole + fraction, 16), unit)
            if 2 * rest + kept % 2 > unit:  # a tie goes to the even digit
                kept += 1
            digits = f"{kept:0{precision + 1}x}"
            whole, fraction = digits[0], digits[1:]
        point = "." if fraction or "#" in self.flags else ""
        prefix = self._sign(math.copysign(1, x) < 0) + "0x"
        return self._number(prefix, f"{whole}{point}{fraction}p{exponent}", True)
