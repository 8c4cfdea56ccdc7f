"""A thread that wakes a few times a second, and at once for a signal.

Python runs a signal's handler only when the main thread runs Python, which one that waits in C does not.
"""

from __future__ import annotations

import os
import select
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import Final

from interp.replay.saved.files import identity, set_aside

_INTERVAL: Final = 0.2  # seconds


class Wakeup:
    def __init__(self, action: Callable[[bytes], None]) -> None:
        """On the main thread. `action` gets the numbers of the signals that have come."""
        self._action = action
        self._thread: Thread | None = None
        self._stopping = Event()
        self._source = self._sink = -1
        self._identities: list[object] = []
        if sys.platform != "win32":  # where each signal comes on a thread of its own
            self._open_pipe()
            signal.set_wakeup_fd(self._sink, warn_on_full_buffer=False)

    def _open_pipe(self) -> None:
        """Again, if the program has closed it: Python goes on writing to the sink's number."""
        source, sink = os.pipe()
        os.set_blocking(sink, False)
        if self._sink < 0:
            self._sink = set_aside(sink)
        elif sink != self._sink:
            os.dup2(sink, self._sink, inheritable=False)
            os.close(sink)
        self._source = set_aside(source)
        self._identities = [identity(self._source), identity(self._sink)]

    def _has_pipe(self) -> bool:
        return self._identities == [identity(self._source), identity(self._sink)]

    def start(self) -> None:
        self._stopping.clear()
        self._thread = Thread(target=self._run, name="moonstep recording", daemon=True)
        if sys.platform == "win32":
            self._thread.start()
        else:
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # none may land on it
            try:
                self._thread.start()
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def stop(self) -> None:
        self._stopping.set()
        if self._has_pipe():
            with suppress(OSError):
                os.write(self._sink, b"\0")
        if self._thread is not None:
            self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._action(self._wait())

    def _wait(self) -> bytes:
        with suppress(OSError, ValueError):
            if self._sink >= 0 and identity(self._sink) is None:
                self._open_pipe()
            if self._has_pipe():
                is_ready = select.select([self._source], [], [], _INTERVAL)[0]
                if self._has_pipe():
                    return os.read(self._source, 256).replace(b"\0", b"") if is_ready else b""
        self._stopping.wait(_INTERVAL)  # also while a program that is closing descriptors opens its own
        return b""
