"""Gives events their times."""

from __future__ import annotations

from time import perf_counter_ns

from interp.recording.events import Event, Sink


class Clock:
    """It stands still while an event is being shown. The states of a host share one."""

    def __init__(self) -> None:
        self._now = 0
        self._since: int | None = None

    def timing(self, sink: Sink) -> Sink:
        def stamp(event: Event) -> None:
            if self._since is not None:
                self._now += perf_counter_ns() - self._since
            event.time = self._now
            sink(event)
            self._since = perf_counter_ns()

        return stamp
