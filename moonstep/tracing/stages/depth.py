"""The two filters by depth: `--depth` counts every call, and `--levels` those that are shown."""

from __future__ import annotations

from interp.recording.events import Call, Event, Output, Yield
from moonstep.tracing.stages.filters import Predicate


class DepthLimit:
    """Ask it after the other filters, so that it knows whether it alone has left the trace empty."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._has_shown = False
        self._shallowest: int | None = None  # of what it hid

    def passes(self, event: Event) -> bool:
        nesting = event.nesting
        if not self._has_shown and type(event) is not Output:
            self._has_shown = nesting <= self._limit
            self._shallowest = min(nesting, self._shallowest or nesting)
        return nesting <= self._limit

    def remarks(self) -> list[str]:
        if self._has_shown or self._shallowest is None:
            return []
        return [
            f"--depth {self._limit} hid everything, which is {self._shallowest} or more calls deep; "
            f"--levels {self._limit} counts only the calls that are shown"
        ]


class LevelLimit:
    """Ask it before the other filters, about every event in turn: that is how it sees calls end."""

    def __init__(self, limit: int, counts: Predicate) -> None:
        self._limit, self._counts = limit, counts
        self._depths: dict[int, list[int]] = {}  # for each thread, of the counted calls under way

    def passes(self, event: Event) -> bool:
        depths = self._depths.setdefault(event.thread, [])
        begins = type(event) is Call and not event.builtin
        while depths and depths[-1] > event.depth - begins:
            depths.pop()
        if begins and self._counts(event):
            depths.append(event.depth)
        level, resumer = len(depths), event.thread_slice.resumer
        while resumer is not None:
            level += len(self._depths.get(resumer.thread, ()))
            resumer = resumer.resumer
        if type(event) is Yield and event.status == "dead":
            del self._depths[event.thread]
        return level <= self._limit
