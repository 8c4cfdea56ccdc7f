"""Chooses the events to show. A filter stands between the tracer and any printer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from interp.recording.events import Event, Line, Output, Sink, Write

Test = Callable[[Event], bool]


def all_of(tests: Sequence[Test]) -> Test:
    """The program's output always passes."""

    def passes(event: Event) -> bool:
        for test in tests:
            if not test(event):
                return type(event) is Output
        return True

    return passes


def keeping(tests: Sequence[Test], sink: Sink) -> Sink:
    if not tests:
        return sink
    passes = all_of(tests)

    def keep(event: Event) -> None:
        if passes(event):
            sink(event)

    return keep


def calls_only(event: Event) -> bool:
    return type(event) is not Line and type(event) is not Write


def within_depth(limit: int) -> Test:
    return lambda event: event.nesting <= limit


def in_code(include: Sequence[str], exclude: Sequence[str]) -> Test:
    """Each glob is tried on the function's name, on its file's path and on that file's name."""

    @lru_cache(maxsize=4096)
    def chosen(function: str, path: str) -> bool:
        names = function, path, path.replace("\\", "/").rpartition("/")[2]

        def matches(globs: Sequence[str]) -> bool:
            return any(fnmatchcase(name, glob) for glob in globs for name in names)

        return (not include or matches(include)) and not matches(exclude)

    return lambda event: chosen(event.routine.name, event.source)
