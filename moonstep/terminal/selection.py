"""The selected thread and frame, during one stop."""

from __future__ import annotations

from interp.debugger.control.stops import Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import StackEntry
from interp.engine.prototype import Prototype
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import Frame


class Selection:
    def __init__(self, stop: Stop, thread: Coroutine) -> None:
        self.stop = stop
        self.select_thread(thread)

    def select_thread(self, thread: Coroutine) -> None:
        """Selects its innermost Lua frame."""
        self.thread = thread
        self._entries: list[StackEntry] | None = None
        numbered = enumerate(self.stop.stack(thread))
        # There is no entry in a coroutine that has not started, or whose body is a builtin.
        top = next(((n, each) for n, each in numbered if each.code), None)
        self.number = top[0] if top else 0
        self.entry = top[1] if top else None
        self.last_listed: int | None = None  # the last line that `list` showed

    @property
    def entries(self) -> list[StackEntry]:
        """Innermost first."""
        if self._entries is None:
            self._entries = list(self.stop.stack(self.thread))
        return self._entries

    @property
    def frame(self) -> Frame | None:
        return None if self.entry is None else self.entry.frame

    def lua_frame(self) -> tuple[StackEntry, Prototype]:
        if self.entry is None or self.entry.code is None:
            raise DebuggerError("No Lua function is running in this coroutine")
        return self.entry, self.entry.code

    def select_frame(self, number: int) -> None:
        if number >= len(self.entries):
            raise DebuggerError(f"There is no frame {number}; 'bt' lists them")
        if self.entries[number].code is None:
            raise DebuggerError(f"Frame {number} is not a Lua function's")
        self.number, self.entry, self.last_listed = number, self.entries[number], None

    def move(self, count: int, outwards: bool) -> None:
        """Counts only Lua functions, and goes as far as it can."""
        numbers = range(self.number + 1, len(self.entries)) if outwards else range(self.number - 1, -1, -1)
        reached = [n for n in numbers if self.entries[n].code][:count]
        if not reached:
            raise DebuggerError(f"This is the {'outermost' if outwards else 'innermost'} Lua frame")
        self.select_frame(reached[-1])
