"""Room on Python's stack for Lua's deep recursion."""

from __future__ import annotations

import sys
from _thread import allocate_lock
from collections.abc import Callable
from typing import Final, TypeVar

T = TypeVar("T")

_PYTHON_FRAMES: Final = 3_000_000


class _RecursionLimit:
    """Raises the limit while any machine runs. It belongs to the process, so its users are counted here."""

    def __init__(self) -> None:
        self._lock = allocate_lock()
        self._users = 0
        self._usual = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._usual = sys.getrecursionlimit()
            if sys.getrecursionlimit() < _PYTHON_FRAMES:  # a host may have lowered it while a replay waited
                sys.setrecursionlimit(_PYTHON_FRAMES)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                sys.setrecursionlimit(self._usual)


deep_recursion: Final = _RecursionLimit()


def with_roomy_stack(action: Callable[[], T]) -> T:
    """CPython keeps frames in 16 KB chunks, and maps and unmaps one each time that a call crosses an edge.

    A hot call on such an edge runs several times slower. This function claims a frame of just over 1 MB,
    which it never touches: that makes the chunk 2 MB, with the second half free for `action`.
    """
    return action()


with_roomy_stack.__code__ = with_roomy_stack.__code__.replace(co_stacksize=1 << 17)
