"""Folds long loops: their first passes show, then a count, then their end.

Nobody knows that a pass is the last until it is over, so the latest events of a folded loop wait in a short
queue. Output never waits: it pushes out what came before it, which keeps the trace in order.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from typing import Final

from interp.recording.events import Call, Error, Event, Fold, Line, Loop, Output, Return, Sink, Write, Yield
from moonstep.tracing.stages.filters import Predicate

_LONGEST_END: Final = 200  # events
_LONGEST_SILENCE: Final = 200_000  # events; then the count so far shows, as a sign of life


@dataclass(slots=True)
class _Activation:
    """A call of a function that has loops, since its thread was last resumed."""

    latest: Line
    # For each loop under way: its passes that had something to show, and `LoopFolder._seen` after the last.
    passes: dict[Loop, tuple[int, int]] = field(default_factory=dict)

    def is_ended_by(self, event: Event) -> bool:
        latest = self.latest
        if event.thread_slice is not latest.thread_slice:
            return False
        if event.depth == latest.depth and (type(event) is Return or type(event) is Call):
            return not event.builtin
        return event.depth < latest.depth or type(event) is Yield


class _FoldedLoop:
    """The loop that is being folded."""

    def __init__(self, activation: _Activation, loop: Loop) -> None:
        self.activation, self.loop = activation, loop
        self.waiting: deque[Event] = deque()
        self.starts: deque[int] = deque()  # the steps at which the waiting passes begin
        at = activation.latest
        self.count = Fold(at.step, at.thread_slice, at.depth, at.function_info, loop.line, 0, 0, 0)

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


class LoopFolder:
    """It needs every event to follow the loops, so it applies the filters itself."""

    def __init__(self, passes_shown: int, wanted: Predicate | None, sink: Sink) -> None:
        self._passes_shown, self._wanted, self._sink = passes_shown, wanted, sink
        self._activations: list[_Activation] = []
        self._folded: _FoldedLoop | None = None
        self._seen = 0  # events that the filters have let through

    def take(self, event: Event) -> None:
        activations = self._activations
        while activations and activations[-1].is_ended_by(event):
            if self._folded is not None and self._folded.activation is activations[-1]:
                self.finish()
            activations.pop()
        if type(event) is Line:
            if event.function_info.loops:
                self._follow(event)
        elif type(event) is Error and event.catcher == "uncaught":
            self.finish()
        if self._wanted is not None and not self._wanted(event):
            return
        folded = self._folded
        self._seen += type(event) is not Output
        if folded is None:
            self._sink(event)
        elif type(event) is Output:
            folded.drop_before(event.step)
            folded.count.step, folded.count.time = event.step, event.time
            self._sink(event)
        else:
            folded.waiting.append(event)
            if len(folded.waiting) > _LONGEST_END:
                folded.drop_before(folded.waiting[1].step)
            if folded.count.events >= _LONGEST_SILENCE:
                count, folded.count = folded.count, replace(folded.count, passes=0, events=0, errors=0)
                self._sink(count)

    def finish(self) -> None:
        """Ends the fold, if there is one."""
        folded, self._folded = self._folded, None
        if folded is not None:
            if folded.count.events:
                self._sink(folded.count)
            for event in folded.waiting:
                self._sink(event)

    def _follow(self, event: Line) -> None:
        activations, here = self._activations, event.operation
        if (
            not activations
            or activations[-1].latest.depth != event.depth
            or activations[-1].latest.thread_slice is not event.thread_slice
        ):
            activations.append(_Activation(event))
            before = 0
        else:
            before, activations[-1].latest = activations[-1].latest.operation, event
        activation = activations[-1]
        for loop in [loop for loop in activation.passes if not loop.first <= here <= loop.last]:
            self._leave(activation, loop)
        for loop in event.function_info.loops:
            if loop.first != here:
                continue
            if here <= before <= loop.last:
                self._repeat(activation, loop, event)
                return
            self._leave(activation, loop)  # it begins afresh
            activation.passes[loop] = 0, self._seen

    def _leave(self, activation: _Activation, loop: Loop) -> None:
        activation.passes.pop(loop, None)
        if self._folded is not None and self._folded.activation is activation and self._folded.loop is loop:
            self.finish()

    def _repeat(self, activation: _Activation, loop: Loop, event: Line) -> None:
        passes, seen = activation.passes.get(loop, (0, self._seen))
        passes += seen != self._seen
        activation.passes[loop] = passes, self._seen
        if self._folded is None and passes >= self._passes_shown:
            self._folded = _FoldedLoop(activation, loop)
        if self._folded is not None and self._folded.activation is activation and self._folded.loop is loop:
            self._folded.begin_pass(event)
