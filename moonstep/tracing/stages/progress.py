"""A line on the terminal that shows how far a long trace has come."""

from __future__ import annotations

from contextlib import suppress
from time import monotonic
from typing import Final, TextIO

from interp.recording.events import Event, Output, Sink

_DELAY: Final = 0.5  # seconds before it first appears
_INTERVAL: Final = 0.1
_EVENTS_PER_POLL: Final = 256


class Progress:
    """It makes way for the program's output, and never overwrites a line that the program has begun."""

    def __init__(self, terminal: TextIO, shared: frozenset[str], sink: Sink) -> None:
        self._terminal, self._shared, self._sink = terminal, shared, sink
        self._start = monotonic()
        self._due = self._start + _DELAY
        self._drawn = 0  # columns
        self._line_is_free = True

    def take(self, event: Event) -> None:
        if type(event) is Output:
            if event.stream in self._shared:
                self.clear()
                self._line_is_free = event.text.endswith("\n")
        elif not event.step % _EVENTS_PER_POLL and self._line_is_free and (now := monotonic()) >= self._due:
            self._due = now + _INTERVAL
            text = f"tracing: {event.step:,} events in {now - self._start:.0f} s"
            self._drawn = len(text)
            self._write(f"{text}\r")
        self._sink(event)

    def clear(self) -> None:
        if self._drawn:
            self._write(" " * self._drawn + "\r")
            self._drawn = 0

    def _write(self, text: str) -> None:
        with suppress(OSError):
            self._terminal.write(text)
            self._terminal.flush()
