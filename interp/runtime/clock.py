"""Counts a run's progress, the same in every tier, so that a replay can find a moment again.

It *ticks* when a Lua function is entered, and when a loop goes round: at each test of a `while` or an
`until`, at the end of each pass of a `for`, and at a `goto` that leads backwards.

`vm.ticks` is an iterator with an item for each tick before the alarm, since taking one is the cheapest count
that Python has. Code that finds it empty calls `ring`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from operator import length_hint
from typing import TYPE_CHECKING, Final

from interp.runtime.frames import Frame

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

NEVER: Final = 1 << 62


class Clock:
    __slots__ = ("_held_at", "_last", "_on_alarm", "_vm", "is_running")

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.is_running = False
        self._on_alarm: Callable[[], None] = lambda: None
        self._last = 0  # the reading once `vm.ticks` is empty
        self._held_at: int | None = None
        vm.ticks = repeat(None, 0)

    def start(self, on_alarm: Callable[[], None]) -> None:
        """Before any Lua has run. `on_alarm` sets the next alarm; it may also be called early."""
        self.is_running, self._on_alarm = True, on_alarm

    @property
    def now(self) -> int:
        return self._last - length_hint(self._vm.ticks) if self._held_at is None else self._held_at

    def set_alarm(self, reading: int) -> None:
        """It rings during the tick that makes this reading, or during the next if that is past."""
        now = self.now
        left = max(0, min(reading - now - 1, sys.maxsize - 1))
        ticks = repeat(None, left)
        self._last = now + left  # no call lies between the two, so another thread can read `now`
        if self._held_at is None:
            self._vm.ticks = ticks

    def ring(self, frame: Frame, site: object) -> None:
        if self._held_at is None:
            self._last += 1
            self._vm.at(frame, site)
            self._on_alarm()

    def refund(self) -> None:
        """For a pass that has ticked, and will begin again."""
        if self._held_at is None:
            self._vm.ticks = repeat(None, length_hint(self._vm.ticks) + 1)

    @contextmanager
    def held(self) -> Iterator[None]:
        """What runs inside takes no time."""
        if self._held_at is not None or not self.is_running:
            yield
            return
        now = self._held_at = self.now
        self._vm.ticks = repeat(None)
        try:
            yield
        finally:
            self._vm.ticks, self._held_at = repeat(None, self._last - now), None
