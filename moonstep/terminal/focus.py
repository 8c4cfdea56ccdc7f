"""The frame that the user is looking at during one stop."""

from __future__ import annotations

from functools import cached_property

from interp.debugger.control.stops import Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import StackEntry
from interp.engine.prototype import Prototype
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import Frame


class Focus:
    def __init__(self, stop: Stop, thread: Coroutine) -> None:
        self.stop, self.thread = stop, thread
        numbered = enumerate(stop.stack(thread))
        # There is no entry in a coroutine that has not started, or whose body is a builtin.
        top = next(((n, each) for n, each in numbered if each.code), None)
        self.number = top[0] if top else 0
        self.entry = top[1] if top else None
        self.listed_to: int | None = None  # the last line that `list` showed

    @cached_property
    def entries(self) -> list[StackEntry]:
        """Innermost first."""
        return list(self.stop.stack(self.thread))

    @property
    def frame(self) -> Frame | None:
        return None if self.entry is None else self.entry.frame

    def lua(self) -> tuple[StackEntry, Prototype]:
        if self.entry is None or self.entry.code is None:
            raise DebuggerError("No Lua function is running in this coroutine")
        return self.entry, self.entry.code

    def select(self, number: int) -> None:
        if number >= len(self.entries):
            raise DebuggerError(f"There is no frame {number}; 'bt' lists them")
        if self.entries[number].code is None:
            raise DebuggerError(f"Frame {number} is not a Lua function's")
        self.number, self.entry, self.listed_to = number, self.entries[number], None

    def move(self, count: int, outwards: bool) -> None:
        """Counts only Lua functions, and goes as far as it can."""
        numbers = range(self.number + 1, len(self.entries)) if outwards else range(self.number - 1, -1, -1)
        reached = [n for n in numbers if self.entries[n].code][:count]
        if not reached:
            raise DebuggerError(f"This is the {'outermost' if outwards else 'innermost'} Lua frame")
        self.select(reached[-1])
