"""Matches any pattern, with no cost to set up.

It backtracks over a list of choices, so it needs no Python stack. A pattern has no alternatives or repeated
groups, so every match passes each item once, and a capture needs no undoing: the next try overwrites it.
`depth` counts how deep Lua's recursive matcher would be, to refuse the same matches as too complex.
"""

from __future__ import annotations

from collections.abc import Callable

from interp.runtime.errors import LuaError
from interp.stdlib.strings.patterns.syntax import (
    BALANCE,
    CLOSE,
    END,
    FRONTIER,
    LAZY,
    ONE,
    OPEN,
    OPTIONAL,
    PLUS,
    POSITION,
    REFERENCE,
    STAR,
    TEXT,
    Syntax,
)


class Found:
    """A match, read like one of `re`."""

    __slots__ = ("_ends", "_error", "_starts", "_subject")

    def __init__(
        self, subject: str, starts: list[int], ends: list[int], error: Callable[[str], LuaError]
    ) -> None:
        self._subject, self._starts, self._ends, self._error = subject, starts, ends, error

    def __getitem__(self, number: int) -> str:
        if self._ends[number] < 0:
            raise self._error("unfinished capture")
        return self._subject[self._starts[number] : self._ends[number]]

    def start(self, number: int = 0) -> int:
        return self._starts[number]

    def end(self) -> int:
        return self._ends[0]

    def span(self) -> tuple[int, int]:
        return self._starts[0], self._ends[0]


def _run_end(subject: str, at: int, members: str) -> int:
    """Where a run of members ends. It looks at growing pieces, so as to copy little more than the run."""
    if len(members) == 256:
        return len(subject)
    size = 32
    while True:
        piece = subject[at : at + size]
        run = len(piece) - len(piece.lstrip(members))
        at += run
        if run < size:
            return at
        size *= 2


def _balance_end(subject: str, at: int, pair: str) -> int:
    opener, closer = pair[0], pair[1]
    if not subject.startswith(opener, at):
        return -1
    at += 1
    level = 1
    while level:
        close = subject.find(closer, at)
        if close < 0:
            return -1
        level += subject.count(opener, at, close) - 1
        at = close + 1
    return at


class Matcher:
    __slots__ = ("_depth_limit", "_error", "_first", "_syntax")

    def __init__(self, syntax: Syntax, depth_limit: int, error: Callable[[str], LuaError]) -> None:
        self._syntax = syntax
        self._depth_limit = depth_limit
        self._error = error
        # What a match must start with, where that is known.
        self._first = next((item for item in syntax.items if item[0] not in (OPEN, POSITION)), (END, "", 0))

    def search(self, subject: str, at: int) -> Found | None:
        """The first match from `at` on, or for an anchored pattern the one just there."""
        syntax = self._syntax
        starts, ends = [0] * (syntax.captures + 1), [-1] * (syntax.captures + 1)
        kind, text, _ = self._first
        size = len(subject)
        while at <= size:
            if syntax.anchored:
                pass
            elif kind in (TEXT, BALANCE):
                at = subject.find(text if kind == TEXT else text[0], at)
                if at < 0:
                    break
            elif kind in (ONE, PLUS):
                while at < size and subject[at] not in text:
                    at += 1
            end = self._match(subject, at, starts, ends)
            if end >= 0:
                starts[0], ends[0] = at, end
                return Found(subject, starts, ends, self._error)
            if syntax.anchored:
                break
            at += 1
        return None

    def _match(self, subject: str, at: int, starts: list[int], ends: list[int]) -> int:
        """The end of the match at `at`, or -1."""
        items, size, limit = self._syntax.items, len(subject), self._depth_limit
        count = len(items)
        choices: list[tuple[int, int, int, int]] = []  # item after, position tried, least position, depth
        index, depth = 0, 1
        while True:
            while depth <= limit:
                if index == count:
                    return at
                kind, text, number = items[index]
                index += 1
                if kind == TEXT:
                    if not subject.startswith(text, at):
                        break
                    at += len(text)
                elif kind <= OPTIONAL:
                    if at == size or subject[at] not in text:
                        if kind in (ONE, PLUS):
                            break
                    elif kind == ONE:
                        at += 1
                    else:
                        least = at + (kind == PLUS)
                        if kind in (STAR, PLUS):
                            at = _run_end(subject, at, text)
                        elif kind == OPTIONAL:
                            at += 1
                        depth += 1
                        choices.append((index, at, least, depth))
                elif kind <= POSITION:
                    (ends if kind == CLOSE else starts)[number] = at
                    depth += 1
                elif kind == REFERENCE:
                    length = ends[number] - starts[number]
                    if at + length > size or not subject.startswith(
                        subject[starts[number] : ends[number]], at
                    ):
                        break
                    at += length
                elif kind == FRONTIER:
                    before = subject[at - 1] if at else "\0"
                    if before in text or (subject[at] if at < size else "\0") not in text:
                        break
                elif kind == BALANCE:
                    at = _balance_end(subject, at, text)
                    if at < 0:
                        break
                elif kind == END:
                    if at != size:
                        break
                else:
                    raise self._error(text)
            else:
                raise self._error("pattern too complex")

            while choices:
                index, at, least, depth = choices.pop()
                kind, text, _ = items[index - 1]
                if kind == OPTIONAL:
                    at, depth = least, depth - 1
                    break
                if (at < size and subject[at] in text) if kind == LAZY else at > least:
                    at += 1 if kind == LAZY else -1
                    choices.append((index, at, least, depth))
                    break
            else:
                return -1
