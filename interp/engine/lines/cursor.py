"""One frame's way through the model of its function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.engine.lines.instructions import Model
from interp.engine.operations import Operation
from interp.runtime.frames import Frame

# Hears of each instruction: its line, and whether that makes a line event.
Listener = Callable[[Frame, int, bool], None]

_UNKNOWN: Final = -1


class Cursor:
    __slots__ = ("_code", "_is_stripped", "_last", "_line", "_listener", "_next", "model")

    def __init__(self, model: Model, listener: Listener, is_stripped: bool) -> None:
        self.model, self._code = model, model.instructions
        self._listener, self._is_stripped = listener, is_stripped
        self._last, self._next, self._line = _UNKNOWN, 0, 0

    def join(self, site: Any) -> None:
        """For a frame that was under way when the hook was set."""
        index = self.model.actions.get(site)
        if index is None:
            self._next, self._line = _UNKNOWN, max(0, getattr(site, "line", 0))
        else:
            self._stand(index, index + 1)

    def _stand(self, last: int, following: int) -> None:
        self._last, self._next, self._line = last, following, self._code[last].line

    def start(self, frame: Frame, operation: Operation) -> None:
        """Goes through what lies before the operation, and then into it."""
        model, code = self.model, self._code
        owner = model.owner_of(operation)
        entry = model.entries.get(owner)
        turns = 1 if entry is None else 2  # `while true do end` is nothing but a jump back
        while self._next != _UNKNOWN and turns:
            index = self._next
            ahead = code[index]
            if ahead.owner is owner:
                break
            if ahead.owner is not None and not (
                0 <= self._last < index and ahead.owner is code[self._last].owner
            ):
                break  # neither between statements, nor the rest of one that began with no hook
            self._pass(frame)
            turns -= self._next <= index
            if ahead.closes and operation.closes_from is not None and entry is None:
                return
        if entry is None:
            return
        if operation.kind in ("recount", "reiterate"):
            entry = model.loops[owner][1]
        self._next = entry
        self._run(frame, owner)

    def performed(self, frame: Frame, index: int) -> None:
        self._stand(index, index + 1)
        self._run(frame, self._code[index].owner)

    def decided(self, index: int, truth: bool) -> None:
        test = self._code[index]
        self._stand(index, test.target if truth == test.jumps_if else index + 1)

    def came_back(self, frame: Frame, index: int) -> None:
        """From the iterator of a `for`, to an instruction on the same line."""
        self._listener(frame, self._code[index].line, False)

    @property
    def index(self) -> int:
        """Of the latest instruction."""
        return self._last

    def tested(self, frame: Frame, index: int, truth: bool) -> None:
        self.decided(index, truth)
        if self._next > index:
            self._run(frame, self._code[index].owner)

    def _run(self, frame: Frame, owner: object) -> None:
        while (instruction := self._code[index := self._next]).owner is owner:
            self._pass(frame)
            if instruction.skips_hook:
                self._stand(self._next, _UNKNOWN)
            if instruction.waits or self._next <= index:
                return

    def _pass(self, frame: Frame) -> None:
        index = self._next
        instruction = self._code[index]
        line, jumps = instruction.line, instruction.jumps
        is_new = index <= self._last or (not self._line if self._is_stripped else line != self._line)
        self._last, self._line = index, line
        self._next = _UNKNOWN if jumps is None else instruction.target if jumps else index + 1
        if not instruction.is_silent:
            self._listener(frame, line, is_new)
