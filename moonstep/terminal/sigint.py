"""Ctrl-C under the debugger: it pauses the program, ends an evaluation, or drops the line being typed."""

from __future__ import annotations

import signal
from _thread import start_new_thread
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import sleep
from typing import Final

from interp.debugger.debugger import Debugger
from interp.runtime.errors import ProgramExit
from moonstep.terminal.screen import Screen

HINT_DELAY: Final = 1.0  # seconds
INTERRUPTED: Final = 130


@dataclass
class SessionStatus:
    """What the session and the signal handler share."""

    stops: int = 0
    is_reading: bool = False  # at the prompt
    has_quit: bool = False


class _Handler:
    def __init__(self, debugger: Debugger, screen: Screen, status: SessionStatus) -> None:
        self._debugger, self._screen, self._status = debugger, screen, status
        self._stuck_after: int | None = None  # the stop since which a pause has been waiting

    def __call__(self, *_: object) -> None:
        status = self._status
        if status.is_reading:
            raise KeyboardInterrupt
        if self._debugger.stop is None and self._stuck_after == status.stops:
            status.has_quit = True
            self._debugger.detach()
            raise ProgramExit(INTERRUPTED, False)
        self._screen.mid_line = self._screen.file.isatty()  # it has echoed ^C
        # A handler runs between any two bytecodes, perhaps inside the debugger's lock. A thread waits for it.
        start_new_thread(self._pause, (status.stops,))

    def _pause(self, stops: int) -> None:
        status, debugger = self._status, self._debugger
        if debugger.stop is not None:
            debugger.interrupt()
            return
        debugger.pause()
        sleep(HINT_DELAY)
        if status.stops == stops and debugger.attached and self._stuck_after != stops:
            self._stuck_after = stops
            hint = "The program pauses when its current builtin returns. Ctrl-C again ends it."
            self._screen.say(("yellow", hint))


@contextmanager
def pause_on_sigint(debugger: Debugger, screen: Screen, status: SessionStatus) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if usual in (signal.SIG_IGN, None):  # a background job goes on ignoring it
        yield
        return
    signal.signal(signal.SIGINT, _Handler(debugger, screen, status))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
