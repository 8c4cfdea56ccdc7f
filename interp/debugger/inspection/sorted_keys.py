"""The order in which a table's keys are shown: numbers, strings, and then the rest as they came."""

from __future__ import annotations

from typing import Any, Final

from interp.runtime.table import Table

_WORTH_KEEPING: Final = 10_000  # keys


def in_order(keys: list[Any]) -> list[Any]:
    kinds = set(map(type, keys))
    if kinds == {str} or kinds <= {int, float}:
        return sorted(keys)
    numbers = sorted([key for key in keys if type(key) is int or type(key) is float])
    strings = sorted([key for key in keys if type(key) is str])
    others = [] if kinds <= {int, float, str} else [key for key in keys if type(key) not in (int, float, str)]
    return numbers + strings + others


class KeySorter:
    """It keeps the last large result, since an editor asks for an open table again after each step."""

    def __init__(self) -> None:
        self._keys: list[Any] = []
        self._sorted: list[Any] = []

    def of(self, table: Table) -> list[Any]:
        """The keys beyond its list, as they are stored."""
        keys = list(table.hash)
        if table.array[0] is not None:
            keys.append(0)
        if len(keys) < _WORTH_KEEPING:
            return in_order(keys)
        if keys != self._keys:
            self._keys, self._sorted = keys, in_order(keys)
        return self._sorted
