"""Chooses the events to show. A filter stands between the tracer and any printer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from interp.recording.events import Event, Holes, Line, Output, Sink, Write

Predicate = Callable[[Event], bool]


def all_of(predicates: Sequence[Predicate]) -> Predicate:
    """The program's output always passes."""

    def passes(event: Event) -> bool:
        for predicate in predicates:
            if not predicate(event):
                return type(event) is Output
        return True

    return passes


def keeping(predicates: Sequence[Predicate], sink: Sink) -> Sink:
    if not predicates:
        return sink
    passes = all_of(predicates)

    def keep(event: Event) -> None:
        if passes(event):
            sink(event)

    return keep


def calls_only(event: Event) -> bool:
    return type(event) not in (Line, Write, Holes)


def in_code(include: Sequence[str], exclude: Sequence[str]) -> Predicate:
    """Each glob is tried on the function's name, on its file's path and on that file's name."""

    @lru_cache(maxsize=4096)
    def chosen(function: str, path: str) -> bool:
        # As for a breakpoint, a method's name may be written with a dot or a colon.
        as_method = ":".join(function.rsplit(".", 1)) if ":" not in function else function.replace(":", ".")
        names = function, as_method, path, path.replace("\\", "/").rpartition("/")[2]

        def matches(globs: Sequence[str]) -> bool:
            return function in globs or any(fnmatchcase(name, glob) for glob in globs for name in names)

        return (not include or matches(include)) and not matches(exclude)

    return lambda event: chosen(event.function_info.name, event.source)
