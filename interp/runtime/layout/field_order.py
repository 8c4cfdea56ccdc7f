"""The positions of a dict's keys, for `next` on a table in natural order.

A removed key keeps its position, and has it again if it comes back.
"""

from __future__ import annotations

from typing import Any

from interp.runtime.values import Value


class FieldOrder:
    __slots__ = ("_first", "_positions", "keys")

    def __init__(self, keys: list[Any]) -> None:
        self.keys = keys
        self._positions = dict(zip(keys, range(len(keys)), strict=True))
        self._first = 0  # no key before this position is alive

    def extend(self, keys: list[Any]) -> bool:
        """Says whether any of them is new."""
        count = len(self.keys)
        for key in keys:
            position = self._positions.setdefault(key, len(self.keys))
            if position == len(self.keys):
                self.keys.append(key)
            self._first = min(self._first, position)
        return len(self.keys) > count

    def after(self, key: Any, fields: dict[Any, Value]) -> tuple[Value, Value] | None:
        """Raises KeyError."""
        keys = self.keys
        for position in range(self._first if key is None else self._positions[key] + 1, len(keys)):
            if (value := fields.get(keys[position])) is not None:
                if key is None:
                    self._first = position
                return keys[position], value
        return None
