"""What is known of a value while a unit is written."""

from __future__ import annotations

from typing import Any, Final, Literal, NamedTuple

from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MISSING, Value


class Number:
    """The kind of what is an integer or a float."""


class CallResults:
    """The kind of a call's results: one value bare, or a tuple."""


# An integer as a float, exactly; an integer's low 32 bits, with or without a sign; any value's type name;
# a local as the frame has it after a call, which is the same unless a debugger has changed it.
Conversion = Literal["float", "word", "type", "reload"]

LONGEST: Final = 1 << 48  # no string or table is longer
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

# What a test shows where it holds, and where it does not, by `Operand.place`.
Implications = tuple[dict[int | str, Fact], dict[int | str, Fact]]


class Operand:
    """`text` is a Python expression that has no effect, cannot raise, and holds for the statement."""

    __slots__ = (
        "constant",
        "high",
        "hint",
        "implies",
        "is_present",
        "kind",
        "low",
        "marks",
        "slot",
        "source",
        "text",
    )

    def __init__(self, text: str, kind: Any = None, low: int = MIN_INTEGER, high: int = MAX_INTEGER) -> None:
        self.text, self.kind, self.low, self.high = text, kind, low, high
        self.constant: Value = MISSING
        self.slot = 0  # of the local whose value it is, which learns what a check shows
        self.hint: Any = None  # the kind that it has had so far
        self.marks: frozenset[str] | set[str] = frozenset()  # as in `Feedback`
        self.is_present = False  # it is not nil, whatever its kind
        self.implies: Implications | None = None
        self.source: tuple[Conversion, Operand] | None = None  # a user may want just that, and skip the text

    def __str__(self) -> str:
        return self.text

    @property
    def fact(self) -> Fact:
        return Fact(self.kind, self.low, self.high)

    @property
    def likely(self) -> Any:
        return self.kind or self.hint

    @property
    def place(self) -> int | str:
        """Its key among a state's facts."""
        return self.slot or self.text

    def made_from(self, conversion: Conversion, source: Operand) -> Operand:
        self.source = conversion, source
        return self

    def before(self, conversion: Conversion) -> Operand | None:
        return self.source[1] if self.source is not None and self.source[0] == conversion else None

    def called(self, text: str) -> Operand:
        """The same value, in another variable."""
        other = Operand(text, self.kind, self.low, self.high)
        other.constant, other.hint, other.marks = self.constant, self.hint, self.marks
        other.is_present = self.is_present
        return other


def as_float(n: Operand) -> Operand:
    """For an integer of at most 53 bits."""
    return Operand(f"({n} + 0.0)", float).made_from("float", n)


def whole_of(x: Operand) -> Operand | None:
    """The integer that a float is known to equal. A zero may have either sign."""
    if type(x.constant) is not float or not x.constant.is_integer() or abs(x.constant) >= 1e15:
        return x.before("float")
    value = int(x.constant)
    n = Operand(f"({value})", int, value, value)
    n.constant = value
    return n


def kind_of(types: set[type]) -> Any:
    if len(types) == 1:
        return next(iter(types))
    return Number if types == {int, float} else None
