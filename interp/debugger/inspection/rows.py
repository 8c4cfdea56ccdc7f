"""The rows of a tree of variables, and how many of them are split into pages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Final

from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.places import Place
from interp.debugger.inspection.snapshot import Snapshot
from interp.runtime.frames import Frame
from interp.runtime.values import Value

PAGE: Final = 500  # more entries than this are split into folders
_FOLDER: Final = 100


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    value: Value
    place: Place | None = None  # None where nothing can change it
    path: str | None = None  # an expression for it, in the frame that it was reached from
    snapshot: Snapshot | None = None  # of the watch that it came from
    key: Value = None  # of a table's entry


@dataclass(frozen=True, eq=False)
class Folder:
    """A row that is no Lua value, and only groups others."""

    name: str
    contents: Contents
    summary: str = ""


Row = Variable | Folder


class Contents:
    """What a row expands to: `length` items that can be read by range, then the named rows."""

    length = 0
    frame: Frame | None = None  # in which a new value for one of the rows is evaluated

    def items(self, start: int, end: int) -> list[Row]:
        """Counted from 0."""
        return []

    def named(self) -> list[Row]:
        return []

    def folded_items(self, start: int = 0) -> list[Row]:
        return in_folders(self.items, start, max(start, self.length), numbered("[{}..{}]"))

    def rows(self) -> list[Row]:
        """All of it, for a front end that does not page."""
        return [*self.folded_items(), *self.named()]

    def find(self, name: str) -> Variable:
        number = name.removeprefix("[").removesuffix("]")
        index = int(number) if number.isdecimal() and len(number) < 20 else 0
        for row in self.items(index - 1, index) if 0 < index <= self.length else self.named():
            if row.name == name and isinstance(row, Variable):
                return row
        raise DebuggerError(f"There is no variable '{name}' here")


class Rows(Contents):
    """Made anew at each look, since an evaluation may change them during a stop."""

    def __init__(self, make: Callable[[], Sequence[Row]], frame: Frame | None = None) -> None:
        self._make, self.frame = make, frame

    def named(self) -> list[Row]:
        return list(self._make())


def numbered(pattern: str) -> Callable[[int, int], str]:
    """Labels a folder by its first and last position, from 1."""
    return lambda start, end: pattern.format(start + 1, end)


def in_folders(
    read: Callable[[int, int], list[Row]], start: int, end: int, label: Callable[[int, int], str]
) -> list[Row]:
    if end - start <= PAGE:
        return read(start, end)
    size = _FOLDER
    while end - start > size * _FOLDER:
        size *= _FOLDER
    ranges = [(low, min(low + size, end)) for low in range(start, end, size)]
    return [
        Folder(label(low, high), Rows(partial(in_folders, read, low, high, label))) for low, high in ranges
    ]


class ValueList(Contents):
    """The results of a call or an evaluation."""

    def __init__(self, values: Sequence[Value], snapshot: Snapshot | None = None) -> None:
        self._values, self.length, self._after = values, len(values), snapshot

    def items(self, start: int, end: int) -> list[Row]:
        values = enumerate(self._values[start:end], start + 1)
        return [Variable(f"[{n}]", value, snapshot=self._after) for n, value in values]
