"""Lends a machine to another thread while its own waits for the system."""

from __future__ import annotations

from _thread import RLock
from collections.abc import Callable


class Waiting:
    """Enter it around a call that may block, and that touches no Lua state. Leaving waits for a borrower."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._depth = 0
        self.is_lent = False

    def __enter__(self) -> None:
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._depth -= 1

    def borrow(self, job: Callable[[], None]) -> None:
        """From another thread. Runs the job only if the machine's own is waiting now."""
        with self._lock:
            if self._depth:
                self.is_lent = True
                try:
                    job()
                finally:
                    self.is_lent = False
