"""Tells the user how a long search is going, and lets them cancel it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final

from interp.debugger.control.stops import Listener

_PATIENCE: Final = 0.5  # seconds before the first report
_INTERVAL: Final = 0.2


class Cancelled(BaseException):
    pass


class Progress:
    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self.is_cancelled = self._is_shown = False
        self._next_report = 0.0

    def cancel(self) -> None:
        """From any thread."""
        self.is_cancelled = True

    def forget_cancel(self) -> None:
        self.is_cancelled = False

    @contextmanager
    def task(self) -> Iterator[None]:
        self._next_report = monotonic() + _PATIENCE
        try:
            yield
        finally:
            if self._is_shown:
                self._is_shown = False
                self._listener.on_progress_end()

    def report(self, title: str, fraction: float) -> None:
        if monotonic() >= self._next_report:
            self._next_report, self._is_shown = monotonic() + _INTERVAL, True
            self._listener.on_progress(title, min(max(fraction, 0.0), 1.0))

    def check(self) -> None:
        if self.is_cancelled:
            raise Cancelled
