"""Folds long loops: their first passes show, then a count, then their end.

Nobody knows that a pass is the last until it is over, so the latest events of a folded loop wait in a short
queue. Output never waits: it pushes out what came before it, which keeps the trace in order.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from typing import Final

from interp.recording.events import Call, Error, Event, Fold, Line, Loop, Output, Return, Sink, Write, Yield
from moonstep.tracing.filters import Test

_LONGEST_END: Final = 200  # events
_LONGEST_SILENCE: Final = 200_000  # events; then the count so far shows, as a sign of life


@dataclass(slots=True)
class _Visit:
    """A call of a function that has loops, since its thread was last resumed."""

    latest: Line
    # For each loop under way: its passes that had something to show, and `Folder._seen` after the last.
    passes: dict[Loop, tuple[int, int]] = field(default_factory=dict)

    def is_ended_by(self, event: Event) -> bool:
        latest = self.latest
        if event.lane is not latest.lane:
            return False
        if event.depth == latest.depth and (type(event) is Return or type(event) is Call):
            return not event.builtin
        return event.depth < latest.depth or type(event) is Yield


class _Crease:
    """The loop that is being folded."""

    def __init__(self, visit: _Visit, loop: Loop) -> None:
        self.visit, self.loop = visit, loop
        self.waiting: deque[Event] = deque()
        self.starts: deque[int] = deque()  # the steps at which the waiting passes begin
        at = visit.latest
        self.count = Fold(at.step, at.lane, at.depth, at.routine, loop.line, 0, 0, 0)

    def begin_pass(self, event: Line) -> None:
        if self.loop.tests_first:  # the test may fail, and then the pass before was the last
            self.drop_before(self.starts[-1] if self.starts else 0)
            self.starts.append(event.step)
            return
        start = event.step
        for earlier in reversed(self.waiting):  # a `for` has just set its variables
            if type(earlier) is not Write or earlier.old is not None or earlier.line != self.loop.line:
                break
            start = earlier.step
        self.drop_before(start)
        self.starts.append(start)

    def drop_before(self, step: int) -> None:
        count, waiting, starts = self.count, self.waiting, self.starts
        while waiting and waiting[0].step < step:
            dropped = waiting.popleft()
            count.step, count.time = dropped.step, dropped.time
            count.events += 1
            count.errors += type(dropped) is Error and not dropped.passed_on
        while starts and starts[0] < step:
            starts.popleft()
            count.passes += 1


class Folder:
    """It needs every event to follow the loops, so it applies the filters itself."""

    def __init__(self, passes_shown: int, wanted: Test | None, sink: Sink) -> None:
        self._passes_shown, self._wanted, self._sink = passes_shown, wanted, sink
        self._visits: list[_Visit] = []
        self._crease: _Crease | None = None
        self._seen = 0  # events that the filters have let through

    def take(self, event: Event) -> None:
        visits = self._visits
        while visits and visits[-1].is_ended_by(event):
            if self._crease is not None and self._crease.visit is visits[-1]:
                self.finish()
            visits.pop()
        if type(event) is Line:
            if event.routine.loops:
                self._follow(event)
        elif type(event) is Error and event.catcher == "uncaught":
            self.finish()
        if self._wanted is not None and not self._wanted(event):
            return
        crease = self._crease
        self._seen += type(event) is not Output
        if crease is None:
            self._sink(event)
        elif type(event) is Output:
            crease.drop_before(event.step)
            crease.count.step, crease.count.time = event.step, event.time
            self._sink(event)
        else:
            crease.waiting.append(event)
            if len(crease.waiting) > _LONGEST_END:
                crease.drop_before(crease.waiting[1].step)
            if crease.count.events >= _LONGEST_SILENCE:
                count, crease.count = crease.count, replace(crease.count, passes=0, events=0, errors=0)
                self._sink(count)

    def finish(self) -> None:
        """Ends the fold, if there is one."""
        crease, self._crease = self._crease, None
        if crease is not None:
            if crease.count.events:
                self._sink(crease.count)
            for event in crease.waiting:
                self._sink(event)

    def _follow(self, event: Line) -> None:
        visits, here = self._visits, event.operation
        if not visits or visits[-1].latest.depth != event.depth or visits[-1].latest.lane is not event.lane:
            visits.append(_Visit(event))
            before = 0
        else:
            before, visits[-1].latest = visits[-1].latest.operation, event
        visit = visits[-1]
        for loop in [loop for loop in visit.passes if not loop.first <= here <= loop.last]:
            self._leave(visit, loop)
        for loop in event.routine.loops:
            if loop.first != here:
                continue
            if here <= before <= loop.last:
                self._repeat(visit, loop, event)
                return
            self._leave(visit, loop)  # it begins afresh
            visit.passes[loop] = 0, self._seen

    def _leave(self, visit: _Visit, loop: Loop) -> None:
        visit.passes.pop(loop, None)
        if self._crease is not None and self._crease.visit is visit and self._crease.loop is loop:
            self.finish()

    def _repeat(self, visit: _Visit, loop: Loop, event: Line) -> None:
        passes, seen = visit.passes.get(loop, (0, self._seen))
        passes += seen != self._seen
        visit.passes[loop] = passes, self._seen
        if self._crease is None and passes >= self._passes_shown:
            self._crease = _Crease(visit, loop)
        if self._crease is not None and self._crease.visit is visit and self._crease.loop is loop:
            self._crease.begin_pass(event)
