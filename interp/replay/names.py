"""How records name Lua's values.

A scalar stands for itself. An object has a number, and stands as `(number,)`. The recorder and the player
give out numbers in the same order: to each object that they are both introduced to, and to each that a record
first names by its path, as `(None, path)`.
"""

from __future__ import annotations

from typing import Any
from weakref import KeyedRef

from interp.replay.paths import SCALARS, Path, follow, path_to
from interp.runtime.machine import Machine
from interp.runtime.values import Value


class LiveNames:
    """The recorder's. It keeps no object alive."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._count = 0
        self.numbers: dict[int, int] = {}  # by id
        self._references: dict[int, KeyedRef[int, Any]] = {}
        self.freed: list[int] = []  # the numbers that the player has yet to be told of
        self._on_free = self._forget

    def _forget(self, reference: KeyedRef[int, Any]) -> None:
        del self._references[reference.key]
        self.freed.append(self.numbers.pop(reference.key))

    def introduce(self, value: Value) -> None:
        if id(value) not in self.numbers:
            self._count += 1
            self.numbers[id(value)] = self._count
            self._references[id(value)] = KeyedRef(value, self._on_free, id(value))

    def name(self, value: Value, path: Path | None = None) -> Any:
        """The name must be logged, in this order. Raises LookupError for an object that nothing leads to."""
        if type(value) in SCALARS:
            return value
        if (number := self.numbers.get(id(value))) is not None:
            return (number,)
        if (path := path or path_to(self._vm, value)) is None:
            raise LookupError
        self.introduce(value)
        return None, path


class ReplayedNames:
    """The player's. It keeps each object until the log says that the run has dropped it."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._count = 0
        self.objects: dict[int, Value] = {}
        self._known: set[int] = set()  # their ids

    def introduce(self, value: Value) -> None:
        if id(value) not in self._known:
            self._count += 1
            self._known.add(id(value))
            self.objects[self._count] = value

    def free(self, number: int) -> None:
        self._known.remove(id(self.objects.pop(number)))

    def value(self, name: Any) -> Value:
        """Raises LookupError."""
        if type(name) in SCALARS:
            return name
        if name[0] is not None:
            return self.objects[name[0]]
        value = follow(self._vm, name[1])
        self.introduce(value)
        return value
