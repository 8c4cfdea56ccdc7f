"""Keeps a journal's log within its limits, by dropping its oldest pages."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterable
from itertools import chain
from typing import Any, Final

from interp.runtime.table import Table

_ENTRY_BYTES: Final = 60  # three pointers, spare room in the list, and a number that only the log keeps
_FRAME_BYTES: Final = 260
_TABLE_BYTES: Final = 350
_LARGE: Final = 100  # items or characters
_WEIGHED_AT_ONCE: Final = 12  # pages, while there is room: all together would freeze a game


def _peak_memory() -> float:
    if sys.platform == "win32":
        return float("inf")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


class Page:
    __slots__ = ("end", "size", "start", "statements")

    def __init__(self, start: int, end: int, statements: int) -> None:
        self.start, self.end = start, end  # indexes into the log, as if nothing had been dropped
        self.statements = statements
        self.size = 0  # in bytes, once it is weighed


class Pages:
    def __init__(self, log: list[Any]) -> None:
        self._log = log
        self._pages: deque[Page] = deque()
        self._unweighed: deque[Page] = deque()
        self._dropped = self._statements = self._bytes = 0
        self._large: dict[int, tuple[int, int]] = {}  # by id: the end of the last page that has it, and bytes

    def turn(self, statements: int, statement_limit: int, byte_limit: int) -> int:
        """Ends a page at the end of the log. Gives the number of entries that this has dropped."""
        page = Page(self._pages[-1].end if self._pages else 0, self._dropped + len(self._log), statements)
        self._pages.append(page)
        self._unweighed.append(page)
        self._statements += statements
        # Weighing is slow, and needless while the whole process is within the limit.
        if (peak := _peak_memory()) > 0.9 * byte_limit:
            waiting = len(self._unweighed)
            for _ in range(waiting if peak > byte_limit else min(waiting, _WEIGHED_AT_ONCE)):
                self._weigh(self._unweighed.popleft())
        # Dropping moves the whole list, so it waits until there is a good deal to drop.
        if self._statements > 1.05 * statement_limit or self._bytes > byte_limit:
            return self._drop(statement_limit, 0.9 * byte_limit)
        return 0

    def _weigh(self, page: Page) -> None:
        """About how much memory it holds on to. A large value counts once, even if it is alive anyway."""
        entries = self._log[page.start - self._dropped : page.end - self._dropped]
        frames = {id(owner): owner for owner in entries[::3] if type(owner) is list}
        page.size = len(entries) // 3 * _ENTRY_BYTES + len(frames) * _FRAME_BYTES
        values: Iterable[Any] = chain(entries[2::3], *frames.values())
        held: dict[int, Any] = {id(v): v for v in values if type(v) is str or type(v) is Table}
        for key, value in held.items():
            is_text = type(value) is str
            items = len(value) if is_text else len(value.array) + 3 * len(value.hash)
            weight = 50 + items if is_text else _TABLE_BYTES + 16 * items
            if items < _LARGE:
                page.size += weight
            else:
                self._bytes += weight - self._large.get(key, (0, 0))[1]
                self._large[key] = page.end, weight
        self._bytes += page.size

    def _drop(self, statements: int, size: float) -> int:
        pages, end = self._pages, self._dropped
        by_age = deque(sorted(self._large, key=self._large.__getitem__))
        while len(pages) > 1 and (self._statements - pages[0].statements >= statements or self._bytes > size):
            page = pages.popleft()
            if self._unweighed and self._unweighed[0] is page:
                self._unweighed.popleft()
            end = page.end
            self._statements -= page.statements
            self._bytes -= page.size
            while by_age and self._large[by_age[0]][0] <= end:
                self._bytes -= self._large.pop(by_age.popleft())[1]
        count, self._dropped = end - self._dropped, end
        del self._log[:count]
        return count // 3
