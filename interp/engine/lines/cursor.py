"""One frame's way through the model of its function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.engine.lines.instructions import Model
from interp.engine.operations import Operation
from interp.runtime.frames import Frame

# Hears of each instruction: its line, and whether that makes a line event.
Listener = Callable[[Frame, int, bool], None]
# The indexes of the latest instruction and of the next, and the latest line.
Place = tuple[int, int, int]

UNKNOWN: Final = -1
_START: Final = UNKNOWN, 0, 0


class Outcomes:
    """Where a cursor will be after an operation that does not report, by the index of the one to follow."""

    __slots__ = ("line", "places")

    def __init__(self, line: int, places: dict[int, Place]) -> None:
        self.line, self.places = line, places


class Cursor:
    __slots__ = ("_is_stripped", "_listener", "model", "owner", "place")

    def __init__(self, model: Model, listener: Listener, is_stripped: bool, owner: object = None) -> None:
        self.model, self._listener, self._is_stripped, self.owner = model, listener, is_stripped, owner
        self.place: Any = _START  # a Place, or between two operations perhaps their Outcomes

    def join(self, site: Any) -> None:
        """For a frame that was under way when the hook was set."""
        index = self.model.actions.get(site)
        if index is None:
            self.place = UNKNOWN, UNKNOWN, max(0, getattr(site, "line", 0))
        else:
            self._stand(index, index + 1)

    def _stand(self, last: int, following: int) -> None:
        self.place = last, following, self.model.instructions[last].line

    def start(self, frame: Frame, operation: Operation) -> None:
        """Goes through what lies before the operation, and then into it."""
        model, code = self.model, self.model.instructions
        if type(self.place) is Outcomes:
            self.place = self.place.places.get(operation.index) or (UNKNOWN, UNKNOWN, self.place.line)
        owner = model.owner_of(operation)
        entry = model.entry_of(operation)
        turns = 1 if entry is None else 2  # `while true do end` is nothing but a jump back
        while self.place[1] != UNKNOWN and turns:
            last, index, _ = self.place
            ahead = code[index]
            if ahead.owner is owner:
                break
            if ahead.owner is not None and not (0 <= last < index and ahead.owner is code[last].owner):
                break  # neither between statements, nor the rest of one that began with no hook
            self._pass(frame, index)
            turns -= self.place[1] <= index
            if ahead.closes and operation.closes_from is not None and entry is None:
                return
        if entry is not None:
            self._run(frame, owner, entry)

    def performed(self, frame: Frame, index: int) -> None:
        self._stand(index, index + 1)
        self._run(frame, self.model.instructions[index].owner, index + 1)

    def decided(self, index: int, truth: bool) -> None:
        test = self.model.instructions[index]
        self._stand(index, test.target if truth == test.jumps_if else index + 1)

    def came_back(self, frame: Frame, index: int) -> None:
        """From the iterator of a `for`, to an instruction on the same line."""
        self._listener(frame, self.model.instructions[index].line, False)

    def tested(self, frame: Frame, index: int, truth: bool) -> None:
        self.decided(index, truth)
        if self.place[1] > index:
            self._run(frame, self.model.instructions[index].owner, self.place[1])

    def _run(self, frame: Frame, owner: object, index: int) -> None:
        code = self.model.instructions
        while (instruction := code[index]).owner is owner:
            self._pass(frame, index)
            if instruction.skips_hook:
                self._stand(self.place[1], UNKNOWN)
            if instruction.waits or self.place[1] <= index:
                return
            index = self.place[1]

    def _pass(self, frame: Frame, index: int) -> None:
        instruction, (last, _, last_line) = self.model.instructions[index], self.place
        line, jumps = instruction.line, instruction.jumps
        self.place = index, UNKNOWN if jumps is None else instruction.target if jumps else index + 1, line
        if not instruction.is_silent:
            is_new = index <= last or (not last_line if self._is_stripped else line != last_line)
            self._listener(frame, line, is_new)
