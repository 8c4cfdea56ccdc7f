"""The standard input of a program in the Debug Console: the lines that are typed there while it waits."""

from __future__ import annotations

import io
from collections.abc import Callable
from threading import Condition
from typing import Any, Final

END_OF_INPUT: Final = "^D"
EVALUATE: Final = "^E "  # begins a line that is Lua, and no input


class ConsoleInput(io.RawIOBase):
    """`before_wait` runs on the program's thread, each time that it is about to wait."""

    def __init__(self, before_wait: Callable[[], None]) -> None:
        self._before_wait = before_wait
        self._changed = Condition()
        self._typed = memoryview(b"")
        self._waiting = self._abandoned = False
        self._on_abandoned: Callable[[], None] | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._typed:
            with self._changed:
                self._waiting = not self._abandoned
                self._changed.notify_all()
            if self._waiting:
                self._before_wait()
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting)
            part, self._typed = self._typed[: len(buffer)], self._typed[len(buffer) :]
        if not part and self._on_abandoned is not None:
            self._on_abandoned()
        buffer[: len(part)] = part
        return len(part)

    def feed(self, data: bytes, timeout: float) -> bool:
        """Says whether a read was waiting, or began within `timeout` seconds. No data ends the input."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._waiting, timeout):
                return False
            self._typed, self._waiting = memoryview(data), False
            self._abandoned = not data
            self._changed.notify_all()
            return True

    def end_read(self) -> None:
        """A read that is waiting gets nothing. Later ones wait again."""
        with self._changed:
            self._waiting = False
            self._changed.notify_all()

    def abandon(self, on_abandoned: Callable[[], None] | None = None) -> None:
        """Nobody will type any more. A read then calls `on_abandoned`, and gets nothing."""
        with self._changed:
            self._on_abandoned = on_abandoned
            self._abandoned, self._waiting = True, False
            self._changed.notify_all()
