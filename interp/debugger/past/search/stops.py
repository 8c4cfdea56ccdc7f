"""Runs a replay at full speed with the breakpoints on it, to learn at which ticks it would stop."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from interp.debugger.breakpoints.base import Breakpoint, BreakpointListener, Checker
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import lua_frame
from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.stepping import Step
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.past.run import Run
from interp.debugger.past.search.histories import Histories
from interp.debugger.past.search.subjects import Writes
from interp.debugger.past.search.trails import Trail
from interp.debugger.past.views import replayed_view
from interp.debugger.past.windows import Window
from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.replay.errors import EndOfLog
from interp.replay.points import Point, point_before
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import Value, Values

if TYPE_CHECKING:
    from interp.replay.replay import Replay

_TITLE: Final = "Searching the run for breakpoints"


class PastChecker(Checker):
    """Counts hits apart from the live run's. It tries either the logpoints or all but them."""

    def __init__(
        self, evaluator: Evaluator, listener: BreakpointListener | None, hits: dict[int, int]
    ) -> None:
        super().__init__(evaluator, listener or BreakpointListener())
        self._logs, self.hits = listener is not None, hits
        self.on_hit: Callable[[Breakpoint], None] = lambda breakpoint: None

    def triggered(
        self, candidates: Iterable[Breakpoint], frame: Frame, extra: dict[str, Value]
    ) -> list[Breakpoint]:
        wanted = [each for each in candidates if bool(each.trigger.message) == self._logs]
        return super().triggered(wanted, frame, extra)

    def count(self, breakpoint: Breakpoint) -> int:
        hits = self.hits[breakpoint.id] = self.hits.get(breakpoint.id, 0) + 1
        self.on_hit(breakpoint)
        return hits


class Search(Probe):
    """It goes from the start of the run, and only as far as it has been asked about."""

    def __init__(
        self,
        run: Run,
        breakpoints: BreakpointTable,
        trails: Sequence[tuple[DataBreakpoint, Trail]],
        logs_to: BreakpointListener | None = None,
    ) -> None:
        assert run.replays is not None
        self._replays = run.replays
        self.replay = run.replays.machine()
        self._vm = vm = self.replay.vm
        view = replayed_view(vm, run.encoding)
        self.ticks = array("q")
        self.counted: dict[int, array[int]] = defaultdict(partial(array, "q"))  # the hits, by breakpoint
        self.checker = PastChecker(view.evaluator, logs_to, {})
        self.checker.on_hit = self._note_hit
        self._table = breakpoints.for_replay(vm, view.display, view.evaluator, self.checker, self._found)
        self._reached: Point | None = None
        self._halts_from: int | None = None
        hearers = [(trail.subject, partial(self._written, each, trail)) for each, trail in trails]
        for probe in (
            self,
            self._table.functions,
            *[self._table.exceptions] * (not logs_to),
            Writes(vm, hearers),
        ):
            vm.probes.add(probe)

    def run_to(self, point: Point, halts_from: int | None = None, title: str = _TITLE) -> None:
        """It ends early at a stop in the tick `halts_from` or later."""
        if point != self._reached and self._vm.clock.now <= point.tick:
            self._halts_from = halts_from
            self._replays.run(self.replay, point, title, point.tick)
            self._reached = point if self.replay.has_arrived else self._reached

    def run_to_end(self, title: str, last_tick: int) -> None:
        try:
            self._replays.run(self.replay, None, title, last_tick)
        except EndOfLog:
            return

    def _found(self, *_: object) -> None:
        now = self._vm.clock.now
        if not self.ticks or self.ticks[-1] != now:
            self.ticks.append(now)
        if self._halts_from is not None and now >= self._halts_from:
            self.replay.halt()

    def _note_hit(self, breakpoint: Breakpoint) -> None:
        if breakpoint.trigger.hit_condition:
            self.counted[breakpoint.id].append(self._vm.clock.now)

    def _written(
        self, each: Breakpoint, trail: Trail, mark: int, _: Any, __: Any, old: Value, new: Value
    ) -> None:
        at = bisect_left(trail.marks, mark)
        is_watched = at < len(trail.marks) and trail.marks[at] == mark
        if is_watched and self.checker.triggered([each], lua_frame(self._vm.frame), {"old": old, "new": new}):
            self._found()

    def on_load(self, chunk: Any) -> None:
        with self._vm.probes.lock:
            self._table.bind_to(chunk)
        self._table.functions.look_for_builtins()

    def operations(self, code: Any) -> Iterable[int]:
        return self._table.operations(code)

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        if self._table.hit(frame, operation):
            self._found()
        else:  # with slow conditions, the checks are minutes apart
            self._replays.attend(self.replay)


class ErrorTicks(Probe):
    """Notes the live run's first error for each kind of catcher, which often spares a search.

    Add it after the probe that stops at errors: the error of the present stop is in the live window.
    """

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.first: dict[str, int] | None = None if vm.clock.now else {}  # None where some were missed

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        if self.first is not None:
            self.first.setdefault(catcher.kind, self._vm.clock.now)


class Finder:
    """Says where before the live window the breakpoints stop. It searches anew when they have changed."""

    def __init__(
        self, run: Run, breakpoints: BreakpointTable, histories: Histories, errors: ErrorTicks
    ) -> None:
        self._run, self._breakpoints, self._histories, self._errors = run, breakpoints, histories, errors
        self._search: Search | None = None
        self._made_for: Hashable = None

    def forget(self) -> None:
        if self._search is not None:
            self._search.replay.close()
        self._search = None

    def _stopping(self) -> list[Breakpoint]:
        return [each for each in self._breakpoints.all() if each.rule and not each.rule.template]

    def has_breakpoints(self) -> bool:
        return bool(self._stopping())

    def _needs_search(self, end: Point) -> bool:
        if any(
            not isinstance(each, DataBreakpoint) or each.trigger != Trigger() for each in self._stopping()
        ):
            return True
        first, exceptions = self._errors.first, self._breakpoints.exceptions
        if first is None:
            return bool(exceptions.filters)
        return any(tick <= end.tick and exceptions.may_stop_in(kind) for kind, tick in first.items())

    def _current(self) -> Search:
        key = tuple(each.id for each in self._stopping()), tuple(self._breakpoints.exceptions.filters.items())
        trails = [(each, trail) for each, trail in self._histories.trails() if each.trigger != Trigger()]
        made_for = key, tuple(trail for _, trail in trails)
        if self._search is None or self._made_for != made_for or self._search.replay.end is not None:
            self.forget()
            self._search, self._made_for = Search(self._run, self._breakpoints, trails), made_for
        return self._search

    def _plain_trails(self) -> list[Trail]:
        return [trail for each, trail in self._histories.trails() if each.trigger == Trigger()]

    def last_before(self, end: Point) -> int | None:
        limit = end.tick + (end.kind != "tick")
        found = [tick for trail in self._plain_trails() if (tick := trail.last_before(limit)) is not None]
        if self._needs_search(end):
            search = self._current()
            search.run_to(end)
            at = bisect_left(search.ticks, limit)
            found += search.ticks[at - 1 : at] if at else ()
        return max(found, default=None)

    def first_between(self, start: int, end: Point) -> int | None:
        found = [tick for trail in self._plain_trails() if (tick := trail.first_from(start)) is not None]
        if self._needs_search(end):
            search = self._current()
            if not search.ticks or search.ticks[-1] < start:
                search.run_to(Point(min(found)) if found and min(found) < end.tick else end, start)
            at = bisect_left(search.ticks, start)
            found += search.ticks[at : at + 1]
        return min([tick for tick in found if tick <= end.tick], default=None)

    def hits_before(self, window: Window, breakpoint: Breakpoint) -> int | None:
        """None where nobody can know."""
        if window.is_first:
            return 0
        if self._run.replays is None:
            return None
        search, start = self._current(), window.start
        search.run_to(start)
        return bisect_left(search.counted[breakpoint.id], start.tick + (start.kind != "tick"))


class StepEnd(Probe):
    """Halts a replay where a step over or out ends."""

    def __init__(self, replay: Replay, step: Step, sources: Sources) -> None:
        self._replay, self._step, self._sources = replay, step, sources
        self._codes = {frame[FUNCTION].code for frame in step.frames}
        self.point: Point | None = None

    def operations(self, code: Any) -> Iterable[int]:
        return [each.index for each in code.operations if each.stops] if code in self._codes else ()

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        vm = self._replay.vm
        if self._step.ends_at(vm.thread, frame, operation, self._sources):
            self.point = point_before(vm.clock.now, vm.thread, frame, operation)
            self._replay.halt()

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        if self._step.switched(kind, left, entered, self._replay.vm.frame):
            self._codes = {frame[FUNCTION].code for frame in self._step.frames}
            self._replay.vm.probes.refresh(self._codes)


class LastSwitch(Probe):
    """Notes when a thread has last given up control."""

    def __init__(self, vm: Machine, thread: int) -> None:
        self._vm, self._thread = vm, thread
        self.tick = 0

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        if left.number == self._thread:
            self.tick = self._vm.clock.now
