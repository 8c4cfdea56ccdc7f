"""The debugger's line to a keeper. Two threads serve it, so that the program never waits for the keeper."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, Final

from interp.debugger.past.server.launching import launch
from interp.debugger.past.server.pace import Pace
from interp.debugger.past.windows import SPAN
from interp.replay.log import Log, Tape

_REST: Final = 0.05  # seconds between two looks at the log, since each takes the interpreter from the program
_TRAIL: Final = 2 * SPAN


class Connection:
    """Raises OSError. `replies` ends with None."""

    def __init__(self, log: Tape, fusing: str, pace: Pace) -> None:
        self._log, self._offset = log, 0
        self._tick = 0
        self._orders: deque[tuple[Any, ...]] = deque()
        self._has_news, self._is_urgent = Event(), Event()
        self._is_closed = False
        self.replies: SimpleQueue[tuple[Any, ...] | None] = SimpleQueue()
        self._greeting = os.getpid(), log.header, log.is_growing, fusing, _TRAIL, tuple(pace)
        self._channel, self._process = launch("keeper", is_detached=True)
        self._writer = Thread(target=self._write, name="replay orders", daemon=True)
        _start_without_signals(self._writer, Thread(target=self._read, name="replay replies", daemon=True))

    def reached(self, tick: int) -> None:
        self._tick = tick
        if not self._has_news.is_set():
            self._has_news.set()

    def order(self, *message: Any) -> None:
        """It follows all that is in the log now."""
        self._orders.append(message)
        self._hurry()

    def close(self) -> None:
        self._is_closed = True
        self._hurry()

    def _hurry(self) -> None:
        self._is_urgent.set()
        self._has_news.set()

    def _write(self) -> None:
        with suppress(Exception):  # the keeper has gone, or a saved log is damaged
            self._channel.send(*self._greeting)
            while True:
                self._has_news.wait()
                self._has_news.clear()
                self._is_urgent.clear()
                if self._is_closed:
                    break
                self._send_news()
                self._is_urgent.wait(_REST)
        self._channel.finish()

    def _send_news(self) -> None:
        tick, orders = self._tick, len(self._orders)  # first, so that the log which is sent covers them
        size = self._log.size if isinstance(self._log, Log) else sys.maxsize  # a busy program never ends it
        while self._offset < size and (data := self._log.read(self._offset)):
            self._offset += len(data)
            self._channel.send("log", data)
            if self._is_closed:
                return
        self._channel.send("reached", tick)
        for _ in range(orders):
            self._channel.send(*self._orders.popleft())

    def _read(self) -> None:
        with suppress(OSError):
            while True:
                self.replies.put(self._channel.receive())
        self.replies.put(None)
        self.close()
        self._writer.join()
        self._channel.close()
        self._process.wait()


def _start_without_signals(*threads: Thread) -> None:
    """The program's signals are for its own threads."""
    if sys.platform != "win32":
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        for thread in threads:
            thread.start()
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
