"""What generated code calls. These run no Lua: where Lua would, they raise `Miss`."""

from __future__ import annotations

from typing import Final

from interp.runtime import numbers
from interp.runtime.table import Table
from interp.runtime.values import Value

_LONGEST_CHAIN: Final = 50


class Miss(Exception):
    """A speculation has failed."""


# A speculation may also fail by Python's own check, which costs nothing until it does.
MISSES: Final = (Miss, AttributeError, LookupError, TypeError, ArithmeticError, ValueError)


def inherited(table: Table, key: Value) -> Value:
    """For a key that a table with a metatable lacks."""
    subject: Value = table
    for _ in range(_LONGEST_CHAIN):
        subject = subject.meta.hash.get("__index")
        if subject is None:
            return None
        value = subject.hash.get(key) if type(key) is str else subject.get(key)
        if value is not None or subject.meta is None:
            return value
    raise Miss


def zero_remainder(a: float, b: float) -> float:
    """Python and C give a float's zero remainder different signs."""
    return 0 if type(a) is int and type(b) is int else numbers.modulo(a, b)
