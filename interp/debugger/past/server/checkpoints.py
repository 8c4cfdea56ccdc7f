"""Sleeping forks of a runner. They thin out as the run grows, least of all near where it was last."""

from __future__ import annotations

import os
import sys
from bisect import bisect
from collections.abc import Iterator
from functools import cache
from typing import Final

from interp.debugger.past.server.pace import Pace
from interp.debugger.past.server.remotes import Remote

# After a fork, the runner copies each page that it touches. So one that is larger than this forks less often.
_SMALL: Final = 75_000_000


@cache
def physical_memory() -> float:
    if sys.platform == "win32":
        return float("inf")
    else:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


class Checkpoints:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._all: list[Remote] = []  # in the order of the run

    def __iter__(self) -> Iterator[Remote]:
        return iter(self._all)

    def offer(self, runner: Remote) -> None:
        """Forks it, unless there is a checkpoint shortly before. Raises RunnerEnded."""
        pace = self._pace
        self._all = kept = [each for each in self._all if not each.has_ended]
        place = bisect(kept, runner.tick, key=lambda each: each.tick)
        gap = runner.seconds - (kept[place - 1].seconds if place else 0)
        if gap < pace.spacing * max(1, runner.memory / _SMALL):
            return
        # In the end a checkpoint may share no page with any other.
        budget = min(pace.memory, physical_memory() / 8)
        if runner.memory > budget:
            return
        kept.insert(place, runner.fork())
        while len(kept) > pace.checkpoints or sum(each.memory for each in kept) > budget:
            kept.pop(least_missed([each.seconds for each in kept], runner.seconds)).close()


def least_missed(times: list[float], focus: float) -> int:
    """The index of the one whose loss leaves the shortest gap. A gap near `focus` counts for more."""
    edges, span = [0.0, *times], max(times[-1], 1e-9)

    def loss(index: int) -> float:
        return (edges[index + 2] - edges[index]) / (abs(times[index] - focus) + span / 4)

    return min(range(len(times) - 1), key=loss, default=0)
