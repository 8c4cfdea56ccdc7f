"""The entries of the shown window as stops, and those among them at which a breakpoint stops.

Conditions hold as in the live run. Hits count from the start of the run. Logpoints print only when asked to.
"""

from __future__ import annotations

from bisect import bisect, bisect_left
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, Final

from interp.debugger.breakpoints.base import Breakpoint, BreakpointListener, Checker
from interp.debugger.breakpoints.functions import call_description
from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.stops import Stop
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.past.run import Run
from interp.debugger.past.search.histories import Histories
from interp.debugger.past.search.stops import Finder, PastChecker
from interp.engine.operations import Operation
from interp.recording.journal import RETURN, Mark
from interp.recording.timeline import is_write
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.table import Table, new_list
from interp.runtime.values import Cell, Value, raw_equal

_HANDLERS_SEARCHED: Final = 1000


def stop_at(run: Run, number: int, reason: str) -> Stop:
    """Before a statement, or just after any other entry."""
    window, live = run.shown, run.live
    timeline, display = window.timeline, run.view.display
    window.go(number)
    owner, key = timeline.entry(number)
    stop = Stop(reason, window.vm.thread, window.vm.frame, operation=key if type(key) is Operation else None)
    stop.in_past, stop.steps_back, stop.raised = True, timeline.steps_back, _raise_at(run, number)
    if window is not live:
        stop.steps_back += live.steps + live.start.tick - window.end.tick
        stop.steps_back_is_exact = window.end == live.start
    if is_write(owner, key) and isinstance(owner, list | Table | Cell):
        old, new = timeline.change(number)
        old = None if timeline.declares(number) else old
        stop.description = f"{display.value(old)} → {display.value(new)}"
    return stop


def _raise_at(run: Run, number: int) -> RaisedError | None:
    """The error that is raised at this entry, or whose message handler is running."""
    journal, mark = run.shown.journal, run.shown.timeline.entry(number)[0]
    if type(mark) is Mark and mark.kind == "error":
        return RaisedError(*mark.detail)
    caught, end = set(), bisect(journal.handled, journal.dropped + number, key=itemgetter(0))
    for _, mark in reversed(journal.handled[max(0, end - _HANDLERS_SEARCHED) : end]):
        if mark.kind == "catch":
            caught.add(mark.detail)
        elif mark.detail[1] not in caught and mark.detail[0].thread is run.shown.vm.thread:
            return RaisedError(*mark.detail)
    return None


class Hits:
    """For one look through the window that is shown."""

    def __init__(
        self,
        run: Run,
        breakpoints: BreakpointTable,
        histories: Histories,
        finder: Finder,
        listener: BreakpointListener,
    ) -> None:
        self._run, self._window, self._breakpoints, self._finder = run, run.shown, breakpoints, finder
        self._checker = Checker(run.view.evaluator, listener)
        self._from = run.shown.number
        self._watched = histories.watched_in(run.shown)
        self._reached: dict[Breakpoint, list[int]] = {}  # the entries at which its condition held

    def at(self, number: int, owner: Any, key: Any) -> Stop | None:
        if type(owner) is Mark and owner.kind == "error":
            return self._error(number)
        if not (candidates := self._candidates(owner, key)):
            return None
        self._attend(number)
        stop = stop_at(self._run, number, candidates[0].reason)
        stop.breakpoints = self.stopping(candidates, number, stop.frame, self._extra(number))
        if type(owner) is Mark:
            stop.description = call_description(self._run.view.display, owner.top[FUNCTION], owner.detail)
        elif (watched := getattr(candidates[0], "watched", None)) is not None:
            stop.description = f"{watched.name}: {stop.description}"
        return stop if stop.breakpoints else None

    def stopping(
        self, candidates: Sequence[Breakpoint], number: int, frame: Frame, extra: dict[str, Value]
    ) -> list[Breakpoint]:
        return [
            each for each in self._checker.holding(candidates, frame, extra) if self._counts(each, number)
        ]

    def _attend(self, number: int) -> None:
        """Conditions may be slow."""
        self._run.progress.report("Trying breakpoints", abs(number - self._from) / len(self._window.timeline))
        self._run.progress.check()

    def _candidates(self, owner: Any, key: Any) -> Sequence[Breakpoint]:
        if type(key) is Operation:
            return self._breakpoints.at(owner, key)
        if type(owner) is Mark:
            return self._breakpoints.functions.of_builtin(owner.top[FUNCTION]) if owner.kind == "call" else ()
        pairs = () if key is RETURN else self._watched.get(id(owner), ())
        return [each for watched, each in pairs if raw_equal(watched, key)]

    def _extra(self, number: int) -> dict[str, Value]:
        timeline = self._window.timeline
        owner, key = timeline.entry(number)
        if type(key) is Operation:
            return {}
        if type(owner) is Mark:
            return {"args": new_list(owner.detail)}
        return dict(zip(("old", "new"), timeline.change(number), strict=True))

    def _counts(self, breakpoint: Breakpoint, number: int) -> bool:
        if not breakpoint.trigger.hit_condition or breakpoint.rule is None:
            return True
        if (before := self._finder.hits_before(self._window, breakpoint)) is None:
            return True
        if breakpoint not in self._reached:
            checker = PastChecker(self._run.view.evaluator, None, {})
            reached = self._reached[breakpoint] = []
            checker.on_hit = lambda _: reached.append(self._window.number)
            self.go_through(checker, breakpoint)
        return breakpoint.rule.counts(before + bisect_left(self._reached[breakpoint], number) + 1)

    def go_through(self, checker: Checker, only: Breakpoint | None = None) -> None:
        """Tries the breakpoints at every entry, as a run would."""
        window = self._window
        with window.visiting(window.at):
            for number, owner, key in window.timeline.entries(range(window.first, len(window.timeline))):
                if candidates := [each for each in self._candidates(owner, key) if only in (None, each)]:
                    self._attend(number)
                    window.go(number)
                    checker.triggered(candidates, window.vm.frame, self._extra(number))

    def _error(self, number: int) -> Stop | None:
        exceptions = self._breakpoints.exceptions
        if not exceptions.may_stop(*self._window.timeline.entry(number)[0].detail):
            return None
        stop = stop_at(self._run, number, "exception")
        assert stop.raised is not None
        stop.description = exceptions.description_if_wanted(stop.raised)
        return None if stop.description is None else stop
