"""Ctrl-C under the debugger: it pauses the program, ends an evaluation, or drops the line being typed."""

from __future__ import annotations

import signal
from _thread import start_new_thread
from collections.abc import Iterator
from contextlib import contextmanager
from time import sleep
from typing import Final

from interp.runtime.errors import ProgramExit
from moonstep.terminal.session import Session

_PATIENCE: Final = 1.0  # seconds
_INTERRUPTED: Final = 130


class _Handler:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._stuck_after: int | None = None  # the stop since which a pause has been waiting

    def __call__(self, *_: object) -> None:
        session = self._session
        if session.is_reading:
            raise KeyboardInterrupt
        if session.debugger.stop is None and self._stuck_after == session.stops:
            session.has_quit = True
            session.debugger.detach()
            raise ProgramExit(_INTERRUPTED, False)
        session.screen.mid_line = session.screen.file.isatty()  # it has echoed ^C
        # A handler runs between any two bytecodes, perhaps inside the debugger's lock. A thread waits for it.
        start_new_thread(self._pause, (session.stops,))

    def _pause(self, stops: int) -> None:
        session, debugger = self._session, self._session.debugger
        if debugger.stop is not None:
            debugger.interrupt()
            return
        debugger.pause()
        sleep(_PATIENCE)
        if session.stops == stops and debugger.attached and self._stuck_after != stops:
            self._stuck_after = stops
            hint = "The program pauses when its current builtin returns. Ctrl-C again ends it."
            session.screen.say(("yellow", hint))


@contextmanager
def pausing_on_ctrl_c(session: Session) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if usual in (signal.SIG_IGN, None):  # a background job goes on ignoring it
        yield
        return
    signal.signal(signal.SIGINT, _Handler(session))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
