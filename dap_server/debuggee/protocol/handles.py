"""The numbers by which a client names frames, variables and sources."""

from __future__ import annotations

from typing import Generic, TypeVar

from dap_server.wire.arguments import RequestError
from interp.debugger.inspection.stack import StackEntry
from interp.debugger.inspection.variables import Contents
from interp.debugger.sources.source import Source

T = TypeVar("T")


class Handles(Generic[T]):
    """A number is never given twice, so one from an earlier stop is refused, not misread."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._items: dict[int, T] = {}
        self._numbers: dict[object, int] = {}
        self._last = 0

    def add(self, item: T, key: object = None) -> int:
        """Items with the same key share a number."""
        if key in self._numbers:
            return self._numbers[key]
        self._last += 1
        self._items[self._last] = item
        if key is not None:
            self._numbers[key] = self._last
        return self._last

    def get(self, number: int) -> T:
        if number not in self._items:
            raise RequestError(f"There is no {self._what} {number}")
        return self._items[number]

    def clear(self) -> None:
        self._items.clear()
        self._numbers.clear()


class HandleTables:
    """Frames and variables belong to the program's thread, and last for one stop. Sources outlive it."""

    def __init__(self) -> None:
        self.frames: Handles[StackEntry] = Handles("frame")
        self.variables: Handles[Contents] = Handles("variable reference")
        self.sources: Handles[Source] = Handles("source reference")

    def end_stop(self) -> None:
        self.frames.clear()
        self.variables.clear()
