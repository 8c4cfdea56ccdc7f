"""Makes windows and replaying machines from a log, and keeps a few for the next move."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from interp.debugger.past.changes import replay_changes
from interp.debugger.past.progress import Progress
from interp.debugger.past.server import ReplayServer
from interp.debugger.past.windows import FrameAges, Window, replay_window
from interp.replay.errors import ReplayEnd
from interp.replay.log import Tape
from interp.replay.points import Point
from interp.runtime.machine import Machine

if TYPE_CHECKING:
    from interp.replay.replay import Replay

_WINDOWS_KEPT: Final = 3
_MACHINES_KEPT: Final = 2
_REPLAYING: Final = "Replaying the run"


class Replays:
    """`in_use` says whether a window must stay as it is. `size` bounds each journal, in bytes."""

    def __init__(
        self, log: Tape, live: Machine, progress: Progress, size: int, in_use: Callable[[Window], bool]
    ) -> None:
        self._log, self._live, self._progress, self._size, self._in_use = log, live, progress, size, in_use
        self.server = ReplayServer(log, live)
        self._windows: list[Window] = []  # the most recently used last
        self._idle: list[Replay] = []
        self._task: tuple[str, int, int] = _REPLAYING, 0, 0  # with the ticks from which and to which it goes

    def close(self) -> None:
        """From any thread, so the machines are only dropped."""
        self.server.close()
        self._windows, self._idle = [], []

    # Machines

    def machine(self, before: int = 0) -> Replay:
        """One that has not reached this tick. Hand it to `keep` or close it."""
        spare = [each for each in self._windows if each.replay and not self._in_use(each)]
        machines = [*self._idle, *[each.replay for each in spare if each.replay]]
        ready = [each for each in machines if each.vm.clock.now < before and each.end is None]
        if not ready:
            return self._new_machine()
        replay = max(ready, key=lambda each: each.vm.clock.now)
        if replay in self._idle:
            self._idle.remove(replay)
        for window in spare:
            if window.replay is replay:
                self._windows.remove(window)
                window.release()
        return replay

    def _new_machine(self) -> Replay:
        from interp.replay.replay import Replay

        replay = Replay(self._log)
        vm = replay.vm
        vm.probes.lock = self._live.probes.lock  # the same breakpoints are bound to both
        vm.c_access.is_past = lambda: True
        vm.parts[FrameAges] = FrameAges(replay)
        replay_changes(replay)
        replay.player.on_check.append(lambda: self.attend(replay))
        return replay

    def attend(self, replay: Replay) -> None:
        """From inside a replay: shows how far it has come, and halts it if the user has cancelled."""
        title, start, end = self._task
        self._progress.report(title, (replay.vm.clock.now - start) / max(end - start, 1))
        if self._progress.is_cancelled and end:
            replay.halt()

    def keep(self, replay: Replay) -> None:
        self._idle.append(replay)
        if len(self._idle) > _MACHINES_KEPT:
            self._idle.pop(0).close()

    def run(self, replay: Replay, point: Point | None, title: str, last_tick: int | None = None) -> None:
        """As `Replay.run_to`, with progress. Raises Cancelled, and the replay can then still go on."""
        clock = replay.vm.clock
        if point is not None and point.kind == "tick" and clock.now >= point.tick:
            return
        self._progress.check()
        if last_tick is None and point is not None:
            self._task = title, clock.now, point.tick
        else:
            self._task = title, 0, last_tick or 1
        try:
            replay.run_to(point)
        finally:
            self._task = title, 0, 0
        if not replay.has_arrived:
            self._progress.check()

    # Windows

    def kept_after(self, tick: int) -> list[Window]:
        """The latest first."""
        later = [each for each in self._windows if each.start.tick > tick]
        return sorted(later, key=lambda each: -each.start.tick)

    def window(self, start: int, end: Point, only_if_quick: bool = False) -> Window | None:
        """It is at its end. Raises Cancelled and ReplayEnd."""
        window = next((each for each in self._windows if (each.start, each.end) == (Point(start), end)), None)
        if window is not None:
            self._windows.remove(window)
        elif (window := self._shipped(start, end)) is None:
            if only_if_quick:
                return None
            window = self._replayed(start, end)
        self._windows.append(window)
        for old in [each for each in self._windows[:-_WINDOWS_KEPT] if not self._in_use(each)]:
            self._windows.remove(old)
            if (replay := old.release()) is not None:
                self.keep(replay)
        return window

    def _shipped(self, start: int, end: Point) -> Window | None:
        def on_progress(fraction: float) -> None:
            self._progress.report(_REPLAYING, fraction)
            self._progress.check()

        window = self.server.window(start, end, on_progress, self._size)
        if window is not None:
            window.vm.probes.lock, window.vm.outside.is_replay = self._live.probes.lock, True
            window.vm.c_access.is_past = lambda: True
        return window

    def _replayed(self, start: int, end: Point) -> Window:
        replay = self.machine(start)
        try:
            self.run(replay, Point(start), _REPLAYING)
        except ReplayEnd:
            replay.close()
            raise
        except BaseException:
            self.keep(replay)
            raise
        return replay_window(replay, replay.vm.parts[FrameAges], start, end, self._size)
