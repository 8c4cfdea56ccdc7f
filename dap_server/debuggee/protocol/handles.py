"""The numbers by which a client names frames, variables and sources."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Generic, TypeVar

from dap_server.wire.arguments import RequestError
from interp.debugger.inspection.stack import StackEntry
from interp.debugger.inspection.variables import Contents
from interp.debugger.sources.source import Source

T = TypeVar("T")


class Handles(Generic[T]):
    """A number is never given twice, so one from an earlier stop is refused, not misread."""

    def __init__(self, what: str, unused: Iterator[int] | None = None) -> None:
        self._what, self.unused = what, unused or count(1)
        self._items: dict[int, T] = {}
        self._numbers: dict[object, int] = {}

    def __contains__(self, number: int) -> bool:
        return number in self._items

    def add(self, item: T, key: object = None, number: int | None = None) -> int:
        """Items with the same key share a number. Give one only where it means the same in every session."""
        if key in self._numbers:
            return self._numbers[key]
        number = number or next(self.unused)
        self._items[number] = item
        if key is not None:
            self._numbers[key] = number
        return number

    def get(self, number: int) -> T:
        if number not in self._items:
            raise RequestError(f"There is no {self._what} {number}")
        return self._items[number]

    def clear(self) -> None:
        self._items.clear()
        self._numbers.clear()


class HandleTables:
    """Frames and variables belong to the program's thread, and last for one stop. Sources outlive it."""

    frames: Handles[StackEntry]
    variables: Handles[Contents]
    sources: Handles[Source]

    def __init__(self, beside: HandleTables | None = None) -> None:
        """The tables of a host's states share their sources, and no two have a number in common."""
        self.frames = Handles("frame", beside.frames.unused if beside else None)
        self.variables = Handles("variable reference", beside.variables.unused if beside else None)
        self.sources = beside.sources if beside else Handles("source reference")

    def end_stop(self) -> None:
        self.frames.clear()
        self.variables.clear()
