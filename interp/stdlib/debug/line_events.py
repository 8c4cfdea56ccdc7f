"""The line events of hooks (see `interp.engine.lines`). A running frame has its cursor in RESULT."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from interp.engine.lines import model_of
from interp.engine.lines.cursor import Cursor
from interp.engine.lines.instructions import Model
from interp.engine.lines.outcomes import outcomes_of
from interp.engine.lines.reporting import Reporting
from interp.engine.operations import Operation
from interp.engine.probing import run_as_now_placed
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import Step
from interp.runtime.coroutines import UNYIELDABLE, Coroutine
from interp.runtime.faults import Interruption, interrupted
from interp.runtime.frames import FUNCTION, RESULT, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Value
from interp.stdlib.debug.hooked_code import Hooking

Event = tuple[Interruption, Value]


class Trail:
    """What is known while a thread has a line hook without a break. It owns the cursors made meanwhile."""

    def __init__(self, frames: list[Frame]) -> None:
        # The frames that were under way at first, with their sites then, until they get a cursor.
        self.sites: dict[int, tuple[Frame, Any]] = {id(frame): (frame, frame[SITE]) for frame in frames}
        # Where lines repeat after calls: the latest instruction, by thread and by depth in calls from C.
        self.places: dict[int, dict[int, tuple[Model, int]]] = {}
        self.last_thread: Coroutine | None = None


class Passage:
    """What a cursor does at one operation."""

    __slots__ = ("is_static", "model", "moves", "outcomes")

    def __init__(self, vm: Machine, operation: Operation) -> None:
        self.model = model = model_of(operation.listing, vm.dialect)
        entry = model.entry_of(operation)
        self.outcomes = None if entry is None else outcomes_of(model, operation, entry)
        # All its events then come before it, and depend only on where the cursor is.
        self.is_static = (
            entry is None or bool(self.outcomes)
        ) and not vm.dialect.debug.lines_repeat_after_calls
        self.moves: dict[object, tuple[list[Event], object]] = {}  # the events and the new place, by the old


class LineEvents:
    def __init__(self, vm: Machine, fire: Callable[[Frame, Interruption, str, Value], None]) -> None:
        self._vm, self._fire = vm, fire
        self._repeats = vm.dialect.debug.lines_repeat_after_calls
        self.trail: Trail | None = None  # of the hook that may be called now, if that hears lines

    def ahead(
        self,
        code: Prototype,
        hooking: Hooking,
        operation: Operation,
        step: Step,
        on_unheard: Callable[[], None],
    ) -> Step:
        """`start` and then the step, with a short cut for a move that has been made before."""
        fire = self._fire
        moves: dict[object, tuple[list[Event], object]] = {}

        def announced(f: Frame) -> int:
            nonlocal moves
            trail, cursor, placements = self.trail, f[4], hooking.placements
            if trail is None:
                on_unheard()
                return step(f)
            if type(cursor) is not Cursor or cursor.owner is not trail:
                cursor = self._new_cursor(f, trail, self._passage(hooking, operation))
            move = moves.get(cursor.place)
            if move is None:
                moves = self._passage(hooking, operation).moves
                self.start(f, hooking, operation)
            else:
                events, cursor.place = move
                for interruption, line in events:
                    if self.trail is trail:
                        fire(f, interruption, "line", line)
            return step(f) if hooking.placements == placements else run_as_now_placed(code, operation, f)

        return announced

    def start(self, frame: Frame, hooking: Hooking, operation: Operation) -> None:
        """Reports the lines up to the operation's first."""
        trail = self.trail
        if trail is None:
            return
        passage = self._passage(hooking, operation)
        cursor = self._cursor(frame) or self._new_cursor(frame, trail, passage)
        if not passage.is_static:
            frame[SITE] = operation.site
            cursor.start(frame, operation)
            return
        if cursor.place not in passage.moves:
            passage.moves[cursor.place] = self._move(frame, operation, passage, cursor.place)
        events, cursor.place = passage.moves[cursor.place]
        for interruption, line in events:
            if self.trail is trail:
                self._fire(frame, interruption, "line", line)

    def rebuild(self, code: Prototype, hooking: Hooking, operation: Operation, step: Step) -> Step:
        """The step, made to report the lines within it if there can be any."""
        plain, index = code.plain, operation.index
        reporting: Step | None = None
        is_static = False

        def following(f: Frame) -> int:
            nonlocal reporting, is_static
            if is_static or self._cursor(f) is None:
                return plain[index](f)
            if reporting is None:
                is_static = self._passage(hooking, operation).is_static
                reporting = step if is_static else Reporting(code, self._cursor).step(operation)
            return reporting(f)

        return following

    def _passage(self, hooking: Hooking, operation: Operation) -> Passage:
        passage: Passage | None = hooking.passages.get(operation.index)
        if passage is None:
            passage = hooking.passages[operation.index] = Passage(self._vm, operation)
        return passage

    def _cursor(self, frame: Frame) -> Cursor | None:
        cursor = frame[RESULT]
        return cursor if type(cursor) is Cursor and cursor.owner is self.trail else None

    def _new_cursor(self, frame: Frame, trail: Trail, passage: Passage) -> Cursor:
        is_stripped = frame[FUNCTION].code.chunk.stripped
        cursor = frame[RESULT] = Cursor(passage.model, self._on_instruction, is_stripped, trail)
        if id(frame) in trail.sites:
            cursor.join(trail.sites.pop(id(frame))[1])
        return cursor

    def _move(
        self, frame: Frame, operation: Operation, passage: Passage, place: object
    ) -> tuple[list[Event], object]:
        events: list[Event] = []

        def note(frame: Frame, line: int, is_new: bool) -> None:
            if is_new:
                events.append(self._event(frame, operation.site, line))

        trial = Cursor(passage.model, note, frame[FUNCTION].code.chunk.stripped)
        trial.place = place
        trial.start(frame, operation)
        return events, passage.outcomes or trial.place

    def _event(self, frame: Frame, site: object, line: int) -> Event:
        shown = None if frame[FUNCTION].code.chunk.stripped else self._vm.number(line)
        return interrupted(self._vm, site, line), shown

    def _on_instruction(self, frame: Frame, line: int, is_new: bool) -> None:
        if self._repeats:
            is_new |= self._has_been_away(frame)
        if is_new and self._cursor(frame):
            interruption, shown = self._event(frame, frame[SITE], line)
            self._fire(frame, interruption, "line", shown)

    def _has_been_away(self, frame: Frame) -> bool:
        """Whether the frame has called Lua or yielded since its last instruction, as LuaJIT can tell."""
        vm, trail, cursor = self._vm, self.trail, frame[RESULT]
        if trail is None or cursor.owner is not trail or vm.collector.finalizing:
            return False
        thread, last = vm.thread, trail.last_thread
        if last is not None and last.status in ("suspended", "dead"):
            trail.places.pop(last.number, None)
        trail.last_thread, is_resumed = thread, last is not None and thread.number not in trail.places
        places, depth = trail.places.setdefault(thread.number, {}), vm.nesting // UNYIELDABLE
        before, places[depth] = places.get(depth), (cursor.model, cursor.place[0])
        if before is None:
            return is_resumed
        return before[0] is not cursor.model or before[1] > cursor.place[0]
