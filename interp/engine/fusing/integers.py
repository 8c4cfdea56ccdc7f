"""Writes operations on integers.

Python's never overflow, so each operand has bounds, and may go past 64 bits for as long as only its low 64
bits matter. `Writer.wrapped` then wraps it once, if the bounds ask for that.
"""

from __future__ import annotations

from typing import Final

from interp.engine.fusing.operands import Fact, Implications, Operand
from interp.engine.fusing.state import Load
from interp.engine.fusing.writer import Writer
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER

BITWISE: Final = {"&": "&", "|": "|", "~": "^", "<<": "<<", ">>": ">>"}
WRAP_LATER: Final = ("+", "-", "*", *BITWISE)  # their low 64 bits depend only on those of the operands


def arithmetic(out: Writer, symbol: str, a: Operand, b: Operand) -> Operand:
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
    return out.let(text, int, MIN_INTEGER, MAX_INTEGER + (symbol == "//"))


def bitwise(out: Writer, symbol: str, a: Operand, b: Operand) -> Operand:
    if symbol in ("<<", ">>"):
        return _shift(out, symbol, a, out.wrapped(b))
    a, b = _quicker(out, a), _quicker(out, b)
    text = f"({a} {BITWISE[symbol]} {b})"
    if symbol == "&" and max(a.low, b.low) >= 0:
        return Operand(text, int, 0, min(x.high for x in (a, b) if x.low >= 0))
    bits = max(x.bit_length() for x in (a.high, b.high, ~a.low, ~b.low))
    return Operand(text, int, 0 if min(a.low, b.low) >= 0 else -(1 << bits), (1 << bits) - 1)


def complement(a: Operand) -> Operand:
    return Operand(f"(~{a})", int, ~a.high, ~a.low)


def _shift(out: Writer, symbol: str, a: Operand, by: Operand) -> Operand:
    a = _unsigned(out, a) if symbol == ">>" else _quicker(out, a)
    if 0 <= by.low <= by.high < 64:
        if symbol == ">>":
            return Operand(f"({a} >> {by})", int, 0, a.high >> by.low)
        return Operand(f"({a} << {by})", int, min(a.low << by.high, 0), max(a.high << by.high, 0))
    a, by = out.named(a), out.named(by)
    text = f"{a} {symbol} {by} if {by} >= 0 and {by} < 64 else shift_left({a}, {'-' * (symbol == '>>')}{by})"
    most = 63 * (symbol == "<<")
    return out.let(text, int, min(a.low << most, MIN_INTEGER), max(a.high << most, MAX_INTEGER))


def _unsigned(out: Writer, a: Operand) -> Operand:
    if a.low >= 0 and a.high <= MASK:
        return a
    if a.low < MIN_INTEGER or a.high > MASK:
        return Operand(f"({a} & {MASK})", int, 0, MASK)
    a = out.named(a)
    load = Load("unsigned", a.text)
    return out.recall(load) or out.remember(
        load, out.let(f"{a} if {a} >= 0 else {a} + {MASK + 1}", int, 0, MASK)
    )


def _quicker(out: Writer, a: Operand) -> Operand:
    """Python takes twice as long over the bits of a negative number."""
    return ("wide" in a.marks and out.recall(Load("unsigned", a.text))) or a


def bounds(symbol: str, a: Operand, b: Operand) -> Implications:
    """What an order comparison shows of its operands."""
    if symbol[0] == ">":
        a, b = b, a
    is_strict = len(symbol) == 1
    return _below(a, b, is_strict), _below(b, a, not is_strict)


def _below(a: Operand, b: Operand, gap: int) -> dict[int | str, Fact]:
    if a.low + gap > b.high:  # it cannot be
        return {}
    return {
        a.place: Fact(int, a.low, min(a.high, b.high - gap)),
        b.place: Fact(int, max(b.low, a.low + gap), b.high),
    }
