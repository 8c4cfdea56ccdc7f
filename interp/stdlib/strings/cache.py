"""A bounded cache of what has been parsed from strings: patterns, replacements and formats."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeVar

T = TypeVar("T")

CAPACITY: Final = 100_000  # in characters of the keys
_ENTRY_WEIGHT: Final = 64


class ParseCache(dict[str, T]):
    """`memo[text]` parses on a miss. A full memo starts afresh, so that a hit has no order to keep up.

    CPython subscripts a subclass slowly, so hot callers try a bound `get` first.
    """

    __slots__ = ("_parse", "_weight")

    def __init__(self, parse: Callable[[str], T]) -> None:
        self._parse = parse
        self._weight = 0

    def __missing__(self, text: str) -> T:
        parsed = self._parse(text)
        weight = len(text) + _ENTRY_WEIGHT
        if weight <= CAPACITY:
            if self._weight + weight > CAPACITY:
                self.clear()
                self._weight = 0
            self._weight += weight
            self[text] = parsed
        return parsed
