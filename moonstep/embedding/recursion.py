"""Python's recursion limit, which Lua needs very high and the host's own code needs as it was.

Under the high limit, a callback that recursed for ever would overflow the C stack and end the process.
"""

from __future__ import annotations

import sys
from threading import RLock, get_ident
from typing import Final

from interp.runtime.python_stack import deep_recursion

_PYTHONS_DEFAULT: Final = 1000


def _depth() -> int | None:
    """Only this refusal tells the depth in constant time, and beneath us may be a million frames."""
    limit = sys.getrecursionlimit()
    try:
        sys.setrecursionlimit(1)
    except RecursionError as refusal:
        number = str(refusal).partition("depth ")[2].partition(":")[0]
        return int(number) if number.isdigit() else None
    sys.setrecursionlimit(limit)
    return None


class _SharedLimit:
    """The limit belongs to the process, so it is the highest that any thread wants."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._wanted: dict[int, int] = {}
        self._before = 0
        with deep_recursion:
            self._deep = sys.getrecursionlimit()

    def for_lua(self) -> int | None:
        """Gives what `restore` takes, as `for_python` does."""
        with self._lock:
            self._begin()
            return self._want(max(self._deep, self._before))

    def for_python(self) -> int | None:
        """Leaves as much room as the host's own code has when no Lua runs."""
        with self._lock:
            self._begin()
            depth, room = _depth(), self._before if self._before < self._deep else _PYTHONS_DEFAULT
            return self._want(self._deep if depth is None else depth + room)

    def restore(self, previous: int | None) -> None:
        with self._lock:
            self._want(previous)

    def _begin(self) -> None:
        if not self._wanted:
            self._before = sys.getrecursionlimit()

    def _want(self, limit: int | None) -> int | None:
        wanted, thread = self._wanted, get_ident()
        previous = wanted.pop(thread, None)
        if limit is not None:
            wanted[thread] = limit
        sys.setrecursionlimit(max(wanted.values()) if wanted else self._before)
        return previous


recursion_limit: Final = _SharedLimit()
