"""The debugger's side. Until a run has lasted, it starts nothing and imports next to nothing."""

from __future__ import annotations

import os
import weakref
from collections.abc import Callable
from queue import Empty
from time import monotonic, process_time
from typing import TYPE_CHECKING, Final

from interp.debugger.past.server.pace import Pace

if TYPE_CHECKING:
    from interp.debugger.past.server.connection import Connection
    from interp.debugger.past.windows import Window
    from interp.replay.log import Tape
    from interp.replay.points import Point
    from interp.runtime.machine import Machine

_PROGRESS_INTERVAL: Final = 0.1
_SILENCE: Final = 20.0  # seconds, beyond the length of the run, after which the keeper is taken to hang


class ReplayServer:
    """It belongs to the program's thread, but any may `close` it."""

    def __init__(self, log: Tape, live_vm: Machine, pace: Pace = Pace()) -> None:  # noqa: B008 - it is frozen
        self._log, self._vm, self._pace = log, live_vm, pace
        self._began = process_time()
        self._connection: Connection | None = None
        self._is_closed = False
        self._process = 0  # that has the connection's threads: the program may fork
        self._requests = 0

    def reached(self, tick: int) -> None:
        """The run has come this far. Call it often."""
        if self._connection is None:
            if self._is_closed or process_time() - self._began < self._pace.delay:
                return
            self._connect()
        if (connection := self._connection) is not None:
            connection.reached(tick)

    def _connect(self) -> None:
        from interp.debugger.past.server.connection import Connection

        try:
            self._connection = Connection(self._log, self._vm.fusing, self._pace)
        except (OSError, RuntimeError):  # no more processes, or no more threads
            self._is_closed = True
            return
        self._process = os.getpid()
        weakref.finalize(self, self._connection.close).atexit = False
        if self._is_closed:
            self.close()

    def window(
        self, start: int, end: Point, on_progress: Callable[[float], None], size: int | None = None
    ) -> Window | None:
        """As `replay_window` would give, but with no replay. None where the caller had better make its own.

        `on_progress` gets a fraction a few times a second, and may raise to cancel.
        """
        if (connection := self._connection) is None or self._process != os.getpid():
            return None
        self._requests += 1
        connection.order("window", self._requests, start, tuple(end), size)
        try:
            return self._receive(connection, on_progress)
        finally:
            connection.order("cancel")

    def _receive(self, connection: Connection, on_progress: Callable[[float], None]) -> Window | None:
        from interp.debugger.past.server.unpacking import Unpacker, collector_at_rest

        unpacker, fraction = Unpacker(self._vm), 0.0
        told = heard = monotonic()
        with collector_at_rest():
            while monotonic() - heard < _SILENCE + process_time() - self._began:
                if monotonic() - told >= _PROGRESS_INTERVAL:
                    on_progress(fraction)
                    told = monotonic()
                try:
                    reply = connection.replies.get(timeout=_PROGRESS_INTERVAL)
                except Empty:
                    continue
                if reply is None:
                    break
                request, kind, *facts = reply
                heard = monotonic()
                if request != self._requests:
                    continue
                if kind == "refused":
                    return None
                fraction = max(fraction, facts[0])
                try:
                    if kind == "part" and (window := unpacker.feed(facts[1])) is not None:
                        return window
                except Exception:  # such as a lack of memory
                    return None
        self.close()
        return None

    def close(self) -> None:
        connection, self._connection, self._is_closed = self._connection, None, True
        if connection is not None and self._process == os.getpid():
            connection.close()
