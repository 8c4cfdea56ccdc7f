"""Which lines of one text are which lines of a later one."""

from __future__ import annotations

from bisect import bisect_left
from difflib import SequenceMatcher, get_close_matches
from typing import Final

_EXACT_UP_TO: Final = 2000  # lines; beyond that, lines as common as `end` no longer anchor a match
_LONGEST_COMPARED: Final = 200  # lines of one change, and characters of one line


class Edits:
    """Takes two `comparable` texts. A line whose indentation alone has changed is unchanged."""

    def __init__(self, old: str, new: str) -> None:
        self.new = new
        self.new_lines = new.split("\n")
        self._before, self._after = (
            [line.strip() for line in lines] for lines in (old.split("\n"), self.new_lines)
        )
        self._changes: list[tuple[range, range]] = []
        self._moved: dict[int, int] = {}
        a = b = 1
        for i, j, size in _matching_blocks(self._before, self._after):
            self._changes.append((range(a, i + 1), range(b, j + 1)))
            a, b = i + size + 1, j + size + 1
            self._moved.update(zip(range(i + 1, a), range(j + 1, b), strict=True))
        self._moved_from = {new: old for old, new in self._moved.items()}

    @property
    def is_revision(self) -> bool:
        """Whether the two have so much in common that they are versions of one file."""
        kept = sum(len(self._before[line - 1]) for line in self._moved)
        return 2 * kept >= max(1, min(sum(map(len, lines)) for lines in (self._before, self._after)))

    def unchanged(self, old_line: int) -> int | None:
        """Where an old line is now, if it reads the same."""
        return self._moved.get(old_line)

    def old_line(self, new_line: int) -> int | None:
        """The line that a new one was, before it was moved or changed. None if it was added."""
        if new_line in self._moved_from:
            return self._moved_from[new_line]
        changes = [(new, old) for old, new in self._changes]
        return _counterpart(new_line, changes, self._after, self._before)

    def new_line(self, old_line: int) -> int:
        """What has become of an old line. For one that was removed, it is the line that has its place."""
        found = self._moved.get(old_line) or _counterpart(old_line, self._changes, self._before, self._after)
        if found is not None:
            return found
        at = bisect_left(self._changes, old_line, key=lambda change: change[0].stop - 1)
        if at == len(self._changes):  # beyond the end
            return old_line + len(self._after) - len(self._before)
        return self._changes[at][1].start


def _matching_blocks(old: list[str], new: list[str]) -> list[tuple[int, int, int]]:
    """As difflib's. An edit is mostly small, so the common start and end are left out of the search."""
    most = min(len(old), len(new))
    head = next((n for n in range(most) if old[n] != new[n]), most)
    tail = next((n for n in range(most - head) if old[-1 - n] != new[-1 - n]), most - head)
    a, b = old[head : len(old) - tail], new[head : len(new) - tail]
    blocks = SequenceMatcher(None, a, b, autojunk=len(b) > _EXACT_UP_TO).get_matching_blocks()[:-1]
    middle = [(head + i, head + j, size) for i, j, size in blocks]
    return [(0, 0, head), *middle, (len(old) - tail, len(new) - tail, tail)]


def _counterpart(
    line: int, changes: list[tuple[range, range]], ours: list[str], theirs: list[str]
) -> int | None:
    for here, there in changes:
        if line in here:
            if len(here) == len(there):
                return there[here.index(line)]
            texts = [theirs[each - 1][:_LONGEST_COMPARED] for each in there[:_LONGEST_COMPARED]]
            alike = get_close_matches(ours[line - 1][:_LONGEST_COMPARED], texts, 1, 0.75)
            return there[texts.index(alike[0])] if alike else None
    return None
