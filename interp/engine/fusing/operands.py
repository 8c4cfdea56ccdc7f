"""What is known of a value while a unit is written."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MISSING, Value


class Number:
    """The kind of what is an integer or a float."""


class CallResults:
    """The kind of a call's results: one value bare, or a tuple."""


NIL: Final = type(None)
NUMERIC: Final = (int, float, Number)


class Fact(NamedTuple):
    kind: Any = None  # a Python type, or None where it is not known
    low: int = MIN_INTEGER  # an integer's bounds; past 64 bits, it has yet to be wrapped
    high: int = MAX_INTEGER

    def join(self, other: Fact) -> Fact:
        if self.kind is other.kind:
            return Fact(self.kind, min(self.low, other.low), max(self.high, other.high))
        return Fact(Number if self.kind in NUMERIC and other.kind in NUMERIC else None)


UNKNOWN: Final = Fact()


class Operand:
    """`text` is a Python expression that has no effect, cannot raise, and holds for the statement."""

    __slots__ = ("constant", "high", "hint", "kind", "low", "marks", "slot", "text")

    def __init__(self, text: str, kind: Any = None, low: int = MIN_INTEGER, high: int = MAX_INTEGER) -> None:
        self.text, self.kind, self.low, self.high = text, kind, low, high
        self.constant: Value = MISSING
        self.slot = 0  # of the local whose value it is, which learns what a check shows
        self.hint: Any = None  # the kind that it has had so far
        self.marks: frozenset[str] | set[str] = frozenset()  # as in `Feedback`

    def __str__(self) -> str:
        return self.text

    @property
    def fact(self) -> Fact:
        return Fact(self.kind, self.low, self.high)

    @property
    def likely(self) -> Any:
        return self.kind or self.hint

    def called(self, text: str) -> Operand:
        """The same value, in another variable."""
        other = Operand(text, self.kind, self.low, self.high)
        other.constant, other.hint, other.marks = self.constant, self.hint, self.marks
        return other


def kind_of(types: set[type]) -> Any:
    if len(types) == 1:
        return next(iter(types))
    return Number if types == {int, float} else None
