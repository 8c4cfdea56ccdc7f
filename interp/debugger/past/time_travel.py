"""Stepping backwards, and forwards again through what is recorded.

The program stays halted in the present all the while. A command only plans a move. The move runs once the
stop has ended, and gives the next stop, or None to let the program run on.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from typing import Any, Final, Literal

from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.controller import Controller
from interp.debugger.control.stepping import Step
from interp.debugger.control.stops import Listener, Return, Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.places import CellPlace, FieldPlace, Place, SlotPlace
from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.recording.journal import BYTES_KEPT, RETURN, STATEMENTS_KEPT, Journal, Mark
from interp.recording.timeline import Timeline, Write, is_write
from interp.runtime.frames import FUNCTION, PARENT, RESULT, Frame, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Cell, as_tuple

Mode = bool | Literal["auto"]

AUTO_STATEMENTS: Final = 250_000
_HANDLERS_SEARCHED: Final = 1000


class Past:
    journal: Journal
    _vm: Machine
    _display: Display
    _timeline: Timeline
    _present: Stop

    def __init__(
        self, controller: Controller, breakpoints: BreakpointTable, sources: Sources, listener: Listener
    ) -> None:
        self._controller, self._breakpoints = controller, breakpoints
        self._sources, self._listener = sources, listener
        self._mode: Mode = False
        self._limits = STATEMENTS_KEPT, BYTES_KEPT
        self._at: int | None = None  # the number of the entry that the stop is at, in the past
        self._move: Callable[[], Stop | None] | None = None
        self._unstopped = 0  # statements since the last stop

    @property
    def is_visited(self) -> bool:
        return self._at is not None

    def set_mode(self, mode: Mode, statements: int = STATEMENTS_KEPT, size: int = BYTES_KEPT) -> None:
        """Before the program runs, or before `attach`."""
        self._mode, self._limits = mode, (statements, size)
        if self._controller.attached:
            self._begin()

    # The debugger's part

    def attach(self, vm: Machine, display: Display) -> Probe:
        """Gives the probe that must also see what the user writes."""
        self._vm, self._display = vm, display
        self.journal = Journal(vm, self._on_page)
        self._timeline = Timeline(vm, self.journal)
        vm.c_access.is_past = lambda: self.is_visited
        vm.probes.add(self.journal)
        vm.probes.add(self.journal.writes)
        self._begin()
        return self.journal.writes

    def detach(self) -> None:
        self._vm.probes.remove(self.journal)
        self._vm.probes.remove(self.journal.writes)

    def _begin(self) -> None:
        vm, journal = self._vm, self.journal
        journal.statement_limit, journal.byte_limit = self._limits
        if self._mode and not journal.recording and vm.frame[PARENT] is None:  # else from the first stop on
            journal.start(vm.frame)

    def _on_page(self, statements: int) -> None:
        self._unstopped += statements
        if self._mode == "auto" and self._unstopped >= AUTO_STATEMENTS:
            self.journal.stop()

    def arrive(self, stop: Stop) -> None:
        """The program has halted."""
        self._present, self._unstopped = stop, 0
        if self.journal.recording:
            if stop.operation is not None:
                self.journal.settle(stop.frame)
        elif self._mode:
            self.journal.start(stop.frame, stop.operation is not None)

    def next_stop(self) -> Stop | None:
        move, self._move = self._move, None
        return move() if move is not None and self._controller.attached else None

    def leave(self) -> None:
        if self._at is not None:
            self._timeline.return_to_present()
            self._at = None
            self._vm.frame = self._present.frame
            self._breakpoints.data.note_writes_under_way(self._present.frame)

    # Commands

    def step_back(self) -> None:
        """Step over, in reverse."""
        stop = self._recorded_stop()
        self._plan(lambda: self._step_back(stop))

    def reverse_continue(self) -> None:
        self._recorded_stop()
        self._plan(self._reverse)

    def restart_frame(self, frame: Frame) -> None:
        self._recorded_stop()
        number = next(self._timeline.numbers_of(frame), None)
        key = None if number is None else self._timeline.entry(number)[1]
        if number is None or type(key) is not Operation or key.index != 1:
            raise DebuggerError("This call began before the recording does")
        self._plan(lambda: self._stop_at(number, "restart"))

    def go_to(self, position: int) -> None:
        """`position` is one that `history` or a Stop has given."""
        self._recorded_stop()
        number = position - self.journal.dropped
        if not 0 <= number <= len(self._timeline):
            raise DebuggerError(f"Step {position} is not in the recording")
        self._plan(lambda: self._stop_at(number, "goto"))

    def history(self, place: Place | None) -> list[Write]:
        self._recorded_stop()
        if isinstance(place, FieldPlace):
            return self._timeline.history(place.table, place.key)
        if isinstance(place, CellPlace):
            return self._timeline.history(place.cell, None)
        if isinstance(place, SlotPlace):
            return self._timeline.history(place.frame, place.variable)
        raise DebuggerError("Only a variable or a field has a history")

    @property
    def position(self) -> int:
        """Of the stop. It compares with those of writes."""
        return self.journal.dropped + self._number

    @property
    def present_position(self) -> int:
        return self.journal.dropped + len(self._timeline)

    def run_forward(self, step: Step | None, top: Frame | None) -> None:
        self._plan(lambda: self._forward(step, top))

    def _recorded_stop(self) -> Stop:
        stop = self._controller.current_stop()
        if not self._mode:
            raise DebuggerError("Nothing is recorded, since recording is off")
        return stop

    def _plan(self, move: Callable[[], Stop | None]) -> None:
        self._move = move
        self._controller.end_stop()

    @property
    def _number(self) -> int:
        return len(self._timeline) if self._at is None else self._at

    # Moves

    def _step_back(self, stop: Stop) -> Stop:
        thread = stop.thread
        frames = {id(frame) for frame in lua_frames(stop.frame)}
        inner = None  # the frame of the step after this one
        for number, owner, key in self._timeline.entries(range(self._number - 1, -1, -1)):
            if type(key) is Operation and id(owner) in frames:
                if self._sources.is_step(owner[FUNCTION].code, key, whole_lines=False):
                    if self._sources.is_step(owner[FUNCTION].code, key, whole_lines=True):
                        return self._stop_at(number, "step")
                    inner = number if inner is None else inner
            elif type(owner) is Mark and owner.kind == "switch" and owner.top is thread.root:
                thread = owner.detail[1]  # the coroutine began here, so its resumer comes next
                self._timeline.travel(number)
                frames.update(id(frame) for frame in lua_frames(self._timeline.actor(number - 1)[0]))
        return self._start() if inner is None else self._stop_at(inner, "step")

    def _reverse(self) -> Stop:
        # The write or the error that the program has just stopped at is not the previous one.
        skips = self._at is None and self._present.operation is None
        for number, owner, key in self._timeline.entries(range(self._number - 1, -1, -1)):
            skips = skips and type(key) is not Operation
            if (stop := self._hit(number, owner, key)) is not None:
                if not skips or stop.reason != self._present.reason:
                    return stop
                skips = False
        return self._start()

    def _start(self) -> Stop:
        entries = self._timeline.entries(range(len(self._timeline)))
        steps = (n for n, _, key in entries if type(key) is Operation and key.stops)
        stop = self._stop_at(next(steps, len(self._timeline)), "entry")
        stop.description = "Start of the recording"
        if self.journal.is_cut:
            stop.description += ": what ran before was not recorded, or is no longer kept"
        self._listener.on_message(stop.description, False)
        return stop

    def _forward(self, step: Step | None, top: Frame | None) -> Stop | None:
        timeline, present = self._timeline, self._present
        thread, returned = self._vm.thread, None
        for number, owner, key in timeline.entries(range(self._number + 1, len(timeline))):
            if (stop := self._hit(number, owner, key)) is not None:
                is_last = timeline.steps_back == 0 and stop.operation is None
                return self._again() if is_last and stop.reason == present.reason else stop
            if type(key) is Operation and key.stops and self._controller.pause_reason is not None:
                return self._stop_at(number, "pause")
            if step is None:
                continue
            if type(key) is Operation:
                if step.has_target:
                    self._stop_at(number, "step")
                if step.ends_at(thread, owner, key, self._sources):
                    return replace(self._stop_at(number, "step"), returned=returned)
            elif key is RETURN and step.returning is not None and owner is step.returning:
                returned = Return(owner, as_tuple(owner[RESULT]), timeline.present_site(owner))
            elif type(owner) is Mark and owner.kind == "catch":
                returned = None
            elif type(owner) is Mark and owner.kind == "switch":
                kind, left, thread = owner.detail
                step.switched(kind, left, thread, owner.top)
        self.leave()
        if present.operation is None:
            if present.breakpoints:  # at a builtin's call, which the log does not hold
                return self._again()
        elif hit := self._breakpoints.checker.holding(
            self._breakpoints.at(present.frame, present.operation), present.frame, {}
        ):
            return replace(present, reason=hit[0].reason, breakpoints=hit, returned=returned)
        elif step is not None and step.ends_at(
            present.thread, present.frame, present.operation, self._sources
        ):
            return replace(present, reason="step", breakpoints=(), returned=returned)
        self._controller.run_on(step, top, present.frame, returned)
        return None

    def _again(self) -> Stop:
        self.leave()
        return self._present

    def _stop_at(self, number: int, reason: str) -> Stop:
        """Before a statement, or just after any other entry."""
        timeline = self._timeline
        if number == len(timeline):
            return replace(self._again(), reason=reason, breakpoints=())
        owner, key = timeline.entry(number)
        operation = key if type(key) is Operation else None
        timeline.travel(number + (operation is None))
        self._at = number
        frame, site = timeline.actor(number)
        timeline.focus(frame, site)
        stop = Stop(reason, self._vm.thread, frame, operation=operation)
        stop.in_past, stop.steps_back, stop.raised = True, timeline.steps_back, self._raise_at(number)
        if is_write(owner, key) and isinstance(owner, list | Table | Cell):
            old, new = timeline.change(number)
            old = None if timeline.declares(number) else old
            stop.description = f"{self._display.value(old)} → {self._display.value(new)}"
        return stop

    def _raise_at(self, number: int) -> RaisedError | None:
        """The error that is raised at this entry, or whose message handler is running."""
        journal, mark = self.journal, self._timeline.entry(number)[0]
        if type(mark) is Mark and mark.kind == "error":
            return RaisedError(*mark.detail)
        caught, end = set(), bisect(journal.handled, journal.dropped + number, key=itemgetter(0))
        for _, mark in reversed(journal.handled[max(0, end - _HANDLERS_SEARCHED) : end]):
            if mark.kind == "catch":
                caught.add(mark.detail)
            elif mark.detail[1] not in caught and mark.detail[0].thread is self._vm.thread:
                return RaisedError(*mark.detail)
        return None

    # Breakpoints. Their conditions hold as in the live run; hit counts and log messages play no part.

    def _hit(self, number: int, owner: Any, key: Any) -> Stop | None:
        if type(owner) is Mark:
            return self._error_hit(number) if owner.kind == "error" else None
        if type(key) is Operation:
            candidates = self._breakpoints.at(owner, key)
        else:
            candidates = () if key is RETURN else self._breakpoints.data.at(owner, key)
        if not candidates:
            return None
        stop = self._stop_at(number, candidates[0].reason)
        extra = (
            {} if stop.operation else dict(zip(("old", "new"), self._timeline.change(number), strict=True))
        )
        stop.breakpoints = self._breakpoints.checker.holding(candidates, stop.frame, extra)
        if (watched := getattr(candidates[0], "watched", None)) is not None:
            stop.description = f"{watched.name}: {stop.description}"
        return stop if stop.breakpoints else None

    def _error_hit(self, number: int) -> Stop | None:
        exceptions = self._breakpoints.exceptions
        if not exceptions.may_stop(*self._timeline.entry(number)[0].detail):
            return None
        stop = self._stop_at(number, "exception")
        assert stop.raised is not None
        stop.description = exceptions.description_if_wanted(stop.raised)
        return None if stop.description is None else stop
