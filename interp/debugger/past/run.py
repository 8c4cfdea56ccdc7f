"""The run as a row of windows, of which one is shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.past.progress import Progress
from interp.debugger.past.replays import Replays
from interp.debugger.past.views import View, replayed_view
from interp.debugger.past.windows import SPAN, Window
from interp.engine.operations import Operation
from interp.replay.checks import checksum
from interp.replay.errors import Departure
from interp.replay.points import Point, frames_of, thread_numbered
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine


class Run:
    """`replays` is None where there is no going beyond the live window, and `why_not` may then say why."""

    def __init__(
        self, live: Window, view: View, breakpoints: BreakpointTable, encoding: str, progress: Progress
    ) -> None:
        self.live = self.shown = live
        self.view = self._live_view = view
        self._breakpoints, self.encoding = breakpoints, encoding
        self.progress = progress
        self.replays: Replays | None = None
        self.why_not = ""
        self.live_checksum: tuple[Point, int] | None = None  # at the start of the live window

    def view_of(self, window: Window) -> View:
        return self._live_view if window is self.live else replayed_view(window.vm, self.encoding)

    def show(self, window: Window) -> None:
        """The one that was shown goes back to its end."""
        if window is not self.shown:
            self.shown.go(None)
            self.shown, self.view = window, self.view_of(window)
            self._breakpoints.look_at(window.vm, self.view.display, self.view.evaluator)
            if window is not self.live:
                self.bind(window)

    def bind(self, window: Window) -> None:
        log = window.journal.log
        codes = {
            frame[FUNCTION].code
            for frame, key in zip(log[::3], log[1::3], strict=True)
            if type(key) is Operation
        }
        with self.live.vm.probes.lock:
            for chunk in {code.chunk for code in codes}:
                self._breakpoints.bind_to(chunk)

    def has_more_before(self, window: Window) -> bool:
        return self.replays is not None and not window.is_first

    def limited(self, tick: int) -> Point:
        """That tick, or the start of the live window if it comes first."""
        return self.live.start if tick >= self.live.start.tick else Point(tick)

    def window(self, start: int, end: Point, only_if_quick: bool = False) -> Window | None:
        assert self.replays is not None
        window = self.replays.window(max(0, start), end, only_if_quick)
        if window is not None and self.live_checksum is not None and self.live_checksum[0] == end:
            with window.visiting(None):
                if checksum(window.vm) != self.live_checksum[1]:
                    raise Departure(
                        "The replay departs from the run shortly before here, so it is not shown."
                    )
        return window

    def show_between(self, start: int, end: Point) -> Window:
        window = self.window(start, end)
        assert window is not None
        self.show(window)
        window.go(None)
        return window

    def show_up_to(self, end: Point) -> Window:
        return self.show_between(end.tick - SPAN, end)

    def show_tick(self, tick: int) -> Window:
        """A replayed window that holds all of it, or all that comes before the live window."""
        shown = self.shown
        if (
            shown is not self.live
            and shown.start.tick < tick
            and (tick < shown.end.tick or shown.end == self.live.start)
        ):
            return shown
        return self.show_between(tick - SPAN, self.limited(tick + SPAN // 8))


def twin_frames(threads: Iterable[int], one: Machine, other: Machine) -> Callable[[Frame], Frame | None]:
    """For two machines at the same point: from the frames of these threads in one to those in the other."""
    twins: dict[int, Any] = {}
    for number in threads:
        here, there = thread_numbered(one, number), thread_numbered(other, number)
        if here is not None and there is not None:
            twins.update(zip(map(id, frames_of(one, here)), frames_of(other, there), strict=False))
    return lambda frame: twins.get(id(frame))
