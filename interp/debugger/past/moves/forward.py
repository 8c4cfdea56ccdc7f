"""Continuing and stepping from a stop in the past, up to the present."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from interp.debugger.control.stepping import Step
from interp.debugger.control.stops import Return, Stop
from interp.debugger.past.moves.hits import Hits, stop_at
from interp.debugger.past.run import Run, twin_frames
from interp.debugger.past.search.stops import Finder, StepEnd
from interp.debugger.past.windows import SPAN, Window
from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.recording.journal import RETURN, Mark
from interp.replay.points import Point, frames_of, thread_numbered
from interp.runtime.frames import RESULT, Frame, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.values import as_tuple


class Forward:
    """One move. Without a `step` it goes to the next breakpoint. `top` is the stack that the step is on."""

    def __init__(
        self,
        run: Run,
        finder: Finder,
        hits: Callable[[], Hits],
        sources: Sources,
        is_paused: Callable[[], bool],
        step: Step | None,
        top: Frame | None,
    ) -> None:
        self._run, self._finder, self._hits = run, finder, hits
        self._sources, self._is_paused = sources, is_paused
        self._step, self.top = step, top
        self.returned: Return | None = None

    def go(self) -> Stop | None:
        """None where nothing ends it before the present."""
        run, step = self._run, self._step
        number, has_gone_on = run.shown.number + 1, False
        while (stop := self._through(range(number, len(run.shown.timeline)), step)) is None:
            window = run.shown
            if window is run.live:
                return None
            window.go(None)
            if window.end == run.live.start:
                number = self._cross(window.vm, run.live)
            elif not has_gone_on or (step is not None and step.enters_calls):
                number, has_gone_on = self._go_on(window), True
            elif step is not None and (later := self._still_in_the_call(window, step)) is not None:
                if (stop := self._next_hit(window.end.tick, later.start)) is not None:
                    break
                number = self._cross(window.vm, later)
            elif (stop := self._leap(window)) is not None:
                break
            else:
                number = run.live.first
        return stop

    def _through(self, numbers: range, step: Step | None) -> Stop | None:
        run, window, hits = self._run, self._run.shown, self._hits()
        thread = window.vm.thread
        for number, owner, key in window.timeline.entries(numbers):
            if (stop := hits.at(number, owner, key)) is not None:
                return stop
            if type(key) is Operation and key.stops and self._is_paused():
                return stop_at(run, number, "pause")
            if step is None:
                continue
            if type(key) is Operation:
                if step.has_target:
                    window.go(number)
                if step.ends_at(thread, owner, key, self._sources):
                    return replace(stop_at(run, number, "step"), returned=self.returned)
            elif key is RETURN and step.returning is not None and owner is step.returning:
                self.returned = Return(owner, as_tuple(owner[RESULT]), window.timeline.present_site(owner))
            elif type(owner) is Mark and owner.kind == "catch":
                self.returned = None
            elif type(owner) is Mark and owner.kind == "switch":
                kind, left, thread = owner.detail
                step.switched(kind, left, thread, owner.top)
        return None

    def _go_on(self, window: Window) -> int:
        """Shows what comes next, and gives the number at which that begins."""
        run, end = self._run, self._run.limited(window.end.tick + SPAN)
        if window.replay is None:
            following = run.window(window.end.tick, end)
            assert following is not None
            return self._cross(window.vm, following)
        length = window.journal.dropped + len(window.timeline)
        window.extend(end)
        run.bind(window)
        number = max(window.first, length - window.journal.dropped)
        window.go(number)
        return number

    def _cross(self, vm: Machine, window: Window) -> int:
        """From a machine to a window that begins where that is."""
        window.go(window.first)
        self._move_step(vm, window.vm)
        self._run.show(window)
        return window.first

    def _move_step(self, one: Machine, other: Machine) -> None:
        self.returned = None
        if self._step is not None:
            twin = twin_frames([self._step.thread], one, other)
            self._step.move(twin)
            self.top = next(filter(None, map(twin, lua_frames(self.top))), None) if self.top else None

    def _still_in_the_call(self, window: Window, step: Step) -> Window | None:
        """A later window that begins inside the very call which the step is now passing over."""
        assert self._run.replays is not None
        thread = thread_numbered(window.vm, step.thread)
        stack = [] if thread is None else frames_of(window.vm, thread)
        level = max((n + 1 for n, each in enumerate(stack) if any(each is f for f in step.frames)), default=0)
        for later in self._run.replays.kept_after(window.end.tick) if level else ():
            with later.visiting(later.first):
                twin = thread_numbered(later.vm, step.thread)
                callees = [] if twin is None else frames_of(later.vm, twin)[level : level + 1]
            if callees and any(
                each is callees[0] and seen <= window.end.tick for each, seen in later.first_seen
            ):
                return later
        return None

    def _leap(self, window: Window) -> Stop | None:
        """At full speed. Where nothing ends the move, the live window is then shown from its start."""
        run = self._run
        assert run.replays is not None
        if self._step is None:
            stop = self._next_hit(window.end.tick, run.live.start)
            if stop is None:
                self._cross(window.vm, run.live)
            return stop
        replay = run.replays.machine(window.end.tick)
        try:
            run.replays.run(replay, window.end, "Replaying the run")
            self._move_step(window.vm, replay.vm)
            replay.vm.probes.add(probe := StepEnd(replay, self._step, self._sources))
            run.replays.run(replay, run.live.start, "Stepping through the run")
            stop = self._next_hit(window.end.tick, probe.point or run.live.start)
            if stop is None and probe.point is None:
                self._cross(replay.vm, run.live)
            elif stop is None and probe.point is not None:
                number = run.show_tick(probe.point.tick).number_of(probe.point)
                assert number is not None
                stop = stop_at(run, number, "step")
            return stop
        finally:
            replay.close()

    def _next_hit(self, start: int, end: Point) -> Stop | None:
        """Up to and with the statement at `end`."""
        while (tick := self._finder.first_between(start, end)) is not None and Point(tick) != end:
            window = self._run.show_tick(tick)
            numbers = window.timeline.numbers_at(tick)
            last = window.number_of(end) if tick == end.tick and end.kind == "statement" else None
            if stop := self._through(numbers if last is None else range(numbers.start, last + 1), None):
                return stop
            start = tick + 1
        return None
