"""The moves that go back."""

from __future__ import annotations

from collections.abc import Callable

from interp.debugger.control.stops import Listener, Stop
from interp.debugger.past.moves.hits import Hits, stop_at
from interp.debugger.past.run import Run
from interp.debugger.past.search.stops import Finder, LastSwitch
from interp.debugger.past.windows import SPAN
from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.recording.journal import Mark
from interp.replay.errors import ReplayEnd
from interp.replay.points import Point, frames_of, thread_numbered
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, PARENT, Frame, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.values import Function


def _is_hosts_call(vm: Machine, frame: Frame) -> bool:
    """Before the first statement of such a call comes the last of the one before it."""
    below = frame[PARENT]
    while below[PARENT] is not None and type(below[FUNCTION]) is not Function:
        below = below[PARENT]
    return below is vm.main_thread.root


class Backward:
    """A move gives None where it ends at the present."""

    def __init__(
        self, run: Run, finder: Finder, hits: Callable[[], Hits], sources: Sources, listener: Listener
    ) -> None:
        self._run, self._finder, self._hits, self._sources, self._listener = (
            run,
            finder,
            hits,
            sources,
            listener,
        )

    def step(self, stop: Stop) -> Stop | None:
        """Step over, in reverse."""
        run, thread = self._run, stop.thread
        frames = {id(frame): frame for frame in lua_frames(stop.frame)}
        before = run.shown.number
        while True:
            window, inner = run.shown, None  # the first statement of a line is better than a later one
            for number, owner, key in window.timeline.entries(range(before - 1, -1, -1)):
                if type(key) is Operation and (
                    id(owner) in frames or (not thread.number and _is_hosts_call(window.vm, owner))
                ):
                    if self._sources.is_step(owner[FUNCTION].code, key, whole_lines=False):
                        if self._sources.is_step(owner[FUNCTION].code, key, whole_lines=True):
                            return stop_at(run, number, "step")
                        inner = number if inner is None else inner
                elif type(owner) is Mark and owner.kind == "switch" and owner.top is thread.root:
                    thread = owner.detail[1]  # the coroutine began here, so its resumer comes next
                    resumer = window.timeline.actor(number - 1)[0]
                    frames.update({id(frame): frame for frame in lua_frames(resumer)})
            if inner is not None:
                return stop_at(run, inner, "step")
            if not run.has_more_before(window):
                return self.start()
            window.go(window.first)
            stack = frames_of(window.vm, thread)
            ours = [n for n, each in enumerate(stack) if id(each) in frames or not (n or thread.number)]
            shown = [n for n in ours if not self._is_skipped(stack[n])]
            if stack and not shown and not thread.number:
                return self.start()
            level = shown[-1] + 1 if shown else 0
            thread = self._go_before(thread, stack[level - 1] if level else thread.root)
            frames = {id(frame): frame for frame in frames_of(run.shown.vm, thread)[:level]}
            before = len(run.shown.timeline)

    def _is_skipped(self, frame: Frame) -> bool:
        return self._sources.is_skipped(frame[FUNCTION].code.chunk)

    def _go_before(self, thread: Coroutine, waiting: Frame) -> Coroutine:
        """From a window's start to the end of an earlier one, where a frame waits in the same call."""
        run, window = self._run, self._run.shown
        end = window.start
        callee = window.vm.frame if thread is window.vm.thread else thread.frame
        while callee is not None and callee[PARENT] is not waiting:
            callee = callee[PARENT]
        seen = [tick for frame, tick in window.first_seen if frame is callee]
        if thread.status == "suspended" and window is not run.live:
            end = Point(min(self._last_switch(thread, end) + 1, end.tick))
        elif seen and seen[0] < end.tick:
            end = Point(seen[0])
        twin = thread_numbered(run.show_up_to(end).vm, thread.number)
        assert twin is not None
        return twin

    def _last_switch(self, thread: Coroutine, end: Point) -> int:
        assert self._run.replays is not None
        replay = self._run.replays.machine()
        try:
            replay.vm.probes.add(probe := LastSwitch(replay.vm, thread.number))
            self._run.replays.run(replay, end, "Searching the run for a coroutine's last yield")
            return probe.tick
        finally:
            replay.close()

    def began_here(self, thread: Coroutine, frame: Frame) -> bool:
        """Whether the window that is shown has a frame's first statement."""
        window = self._run.shown
        number = next(window.timeline.numbers_of(frame), None)
        key = None if number is None else window.timeline.entry(number)[1]
        if number is not None and (type(key) is not Operation or key.index != 1):
            return False
        operations = frame[FUNCTION].code.operations
        if number is not None and not any(1 in (each.next, each.other) for each in operations[1:]):
            return True
        with window.visiting(window.first):
            return not any(each is frame for each in frames_of(window.vm, thread))

    def restart(self, thread: Coroutine, frame: Frame) -> Stop | None:
        run = self._run
        while not self.began_here(thread, frame) and run.has_more_before(run.shown):
            run.shown.go(run.shown.first)
            level = len(lua_frames(frame))
            thread = self._go_before(thread, frame[PARENT])
            frame = frames_of(run.shown.vm, thread)[level - 1]
            if not any(run.shown.timeline.numbers_of(frame)) and self.began_here(thread, frame):
                return self._first_statement(run.shown.end)  # the window ends as it is entered
        number = next(run.shown.timeline.numbers_of(frame), None)
        return None if number is None else stop_at(run, number, "restart")

    def _first_statement(self, entry: Point) -> Stop | None:
        run = self._run
        if entry == run.live.start:
            run.show(run.live)
        else:
            run.show_tick(entry.tick)
        entries = run.shown.timeline.entries(run.shown.timeline.numbers_at(entry.tick))
        return next((stop_at(run, n, "restart") for n, _, key in entries if type(key) is Operation), None)

    def to_breakpoint(self, present: Stop) -> Stop | None:
        run = self._run
        # The write, the call or the error that the program has just stopped at is not the previous one.
        skips = run.shown is run.live and run.live.at is None and present.operation is None
        before = run.shown.number
        while True:
            window, hits = run.shown, self._hits()
            for number, owner, key in window.timeline.entries(range(before - 1, window.first - 1, -1)):
                skips = skips and type(key) is not Operation
                if (stop := hits.at(number, owner, key)) is not None:
                    if not skips or stop.reason != present.reason:
                        return stop
                    skips = False
            if not run.has_more_before(window):
                return self.start()
            end = window.start
            # A breakpoint that is hit all the time would make a search of the whole run slow.
            is_worth_a_look = window is run.live and self._finder.has_breakpoints()
            if not (is_worth_a_look and run.window(end.tick - SPAN, end, only_if_quick=True)):
                try:
                    tick = self._finder.last_before(end)
                except ReplayEnd as failure:
                    self._listener.on_message(str(failure), True)
                    tick = None
                if tick is None:
                    return self.start()
                if tick < end.tick:
                    end, skips = run.limited(tick + 1), False
            before = len(run.show_up_to(end).timeline)

    def start(self) -> Stop | None:
        run = self._run
        if run.has_more_before(run.shown):
            run.show_between(0, run.limited(SPAN))
        window = run.shown
        entries = window.timeline.entries(range(len(window.timeline)))
        number = next((n for n, _, key in entries if type(key) is Operation and key.stops), None)
        stop = None if number is None else stop_at(run, number, "entry")
        self._listener.on_message(self.start_description(), False)
        if stop is not None:
            stop.description = self.start_description()
        return stop

    def start_description(self) -> str:
        if self._run.shown.is_first:
            return "Start of the recording"
        why = f", and the run cannot be replayed since {self._run.why_not}" if self._run.why_not else ""
        return f"Start of the recording: what ran before was not recorded, or is no longer kept{why}"
