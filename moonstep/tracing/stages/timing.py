"""Gives events their times."""

from __future__ import annotations

from time import perf_counter_ns

from interp.recording.events import Event, Sink


def timed(sink: Sink) -> Sink:
    """The clock stands still while an event is being shown."""
    now, since = 0, None

    def stamp(event: Event) -> None:
        nonlocal now, since
        if since is not None:
            now += perf_counter_ns() - since
        event.time = now
        sink(event)
        since = perf_counter_ns()

    return stamp
