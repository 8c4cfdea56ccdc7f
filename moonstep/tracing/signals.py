"""Lets a trace be finished when a signal ends the process.

Python runs a handler between any two bytecodes, where a printer may have written a record and not yet noted
it. So a signal that finds the pipeline at work is deferred until that work is done. Anywhere else, also in
a wait or a long builtin, the handler finishes the trace itself. It raises nothing, since a weak reference's
callback would swallow that.
"""

from __future__ import annotations

import os
import signal
import sys
from _thread import start_new_thread
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import sleep
from typing import Final, NoReturn

from interp.recording.events import Event, Sink

_GRACE: Final = 5  # seconds to finish in; a reader that has stalled must not keep the process alive
_NAMES: Final = (
    "SIGHUP", "SIGINT", "SIGQUIT", "SIGABRT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGVTALRM",
    "SIGPROF", "SIGXCPU", "SIGPOLL", "SIGPWR", "SIGSTKFLT", "SIGBREAK",
)  # fmt: skip


def fatal_signals() -> list[int]:
    """Those of this system that come from outside, end a process and can be caught."""
    real_time = range(getattr(signal, "SIGRTMIN", 1), getattr(signal, "SIGRTMAX", 0) + 1)
    return [*(getattr(signal, name) for name in _NAMES if hasattr(signal, name)), *real_time]


class FatalSignals:
    def __init__(self) -> None:
        self.before_exit: Callable[[], object] = lambda: None
        self._deferrals = 0
        self._pending: int | None = None

    @contextmanager
    def caught(self) -> Iterator[None]:
        """A signal that is ignored, as under `nohup`, or that has a handler, is left alone."""
        defaults = signal.SIG_DFL, signal.default_int_handler
        numbers = [number for number in fatal_signals() if signal.getsignal(number) in defaults]
        usual = {number: signal.signal(number, self.handle) for number in numbers}
        try:
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler)

    def handle(self, number: int, _: object) -> None:
        if self._pending is None:
            self._pending = number
            start_new_thread(_exit_after_grace, (number,))  # `threading` takes locks that we may be holding
            self._deliver()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        self._deferrals += 1
        try:
            yield
        finally:
            self._deferrals -= 1
            self._deliver()

    def deferring(self, sink: Sink) -> Sink:
        """Like `deferred`, but quick enough for every event."""

        def take(event: Event) -> None:
            self._deferrals += 1
            try:
                sink(event)
            finally:
                self._deferrals -= 1
                if self._pending is not None:
                    self._deliver()

        return take

    def _deliver(self) -> None:
        if self._pending is not None and not self._deferrals:
            self._deferrals += 1
            try:
                self.before_exit()
            finally:
                _exit_by(self._pending)


def _exit_by(number: int) -> NoReturn:
    """The parent sees the signal itself, so a shell's loop stops at Ctrl-C. SIGTERM gives status 143."""
    if sys.platform != "win32" and number != signal.SIGTERM:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)


def _exit_after_grace(number: int) -> None:
    sleep(_GRACE)
    os._exit(128 + number)
