"""The tree of what a value holds, read raw and one page at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Final

from interp.debugger.display import Display
from interp.engine.prototype import Prototype
from interp.runtime.table import BooleanKey, Table
from interp.runtime.values import Function, Userdata, Value

PAGE: Final = 1000  # more entries than this are split into folders
_FOLDERS: Final = 100


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    value: Value


@dataclass(frozen=True, eq=False)
class Folder:
    """A row that is no Lua value, and only groups others."""

    name: str
    contents: Contents


Row = Variable | Folder


class Contents:
    """What a row expands to: `length` items that can be read by range, then the named rows."""

    length = 0

    def items(self, start: int, end: int) -> list[Row]:
        """Counted from 0."""
        return []

    def named(self) -> list[Row]:
        return []

    def rows(self) -> list[Row]:
        """All of it, for a front end that does not page."""
        return [*in_folders(self.items, 0, self.length, "[{}..{}]"), *self.named()]


class Rows(Contents):
    """Made anew at each look, since an evaluation may change them during a stop."""

    def __init__(self, make: Callable[[], Sequence[Row]]) -> None:
        self._make = make

    def named(self) -> list[Row]:
        return list(self._make())


def in_folders(read: Callable[[int, int], list[Row]], start: int, end: int, label: str) -> list[Row]:
    if end - start <= PAGE:
        return read(start, end)
    size = PAGE
    while end - start > size * _FOLDERS:
        size *= _FOLDERS
    ranges = [(low, min(low + size, end)) for low in range(start, end, size)]
    return [
        Folder(label.format(low + 1, high), Rows(partial(in_folders, read, low, high, label)))
        for low, high in ranges
    ]


class ValueList(Contents):
    """Varargs or results."""

    def __init__(self, values: Sequence[Value]) -> None:
        self._values, self.length = values, len(values)

    def items(self, start: int, end: int) -> list[Row]:
        return [Variable(f"[{n}]", value) for n, value in enumerate(self._values[start:end], start + 1)]


class TableContents(Contents):
    def __init__(self, display: Display, table: Table) -> None:
        self._display, self._table = display, table
        self.length = table.length()

    def items(self, start: int, end: int) -> list[Row]:
        values = self._table.array[start + 1 : end + 1]
        return [Variable(f"[{n}]", value) for n, value in enumerate(values, start + 1)]

    def named(self) -> list[Row]:
        table = self._table
        rows: list[Row] = [] if table.array[0] is None else [Variable("[0]", table.array[0])]
        rows += in_folders(self._fields, 0, len(table.hash), "(fields {} to {})")
        return rows + _metatable(table)

    def _fields(self, start: int, end: int) -> list[Row]:
        return [
            Variable(self._display.key(key.value if type(key) is BooleanKey else key), value)
            for key, value in islice(self._table.hash.items(), start, end)
            if value is not None and not self.hides(key, value)
        ]

    def hides(self, key: Value, value: Value) -> bool:
        return False


def _metatable(value: Table | Userdata) -> list[Row]:
    return [] if value.meta is None else [Variable("(metatable)", value.meta)]


def upvalue_rows(function: Function) -> list[Row]:
    assert isinstance(function.code, Prototype)
    # Not strict: where functions have environments, a last cell holds that.
    pairs = zip(function.code.tree.upvalues, function.upvalues, strict=False)
    return [Variable(upvalue.variable.name, cell.value) for upvalue, cell in pairs]


def contents_of(display: Display, value: Value) -> Contents | None:
    """None for a value that has nothing to expand."""
    if type(value) is Table:
        return TableContents(display, value)
    if type(value) is Function and upvalue_rows(value):
        return Rows(partial(upvalue_rows, value))
    if isinstance(value, Userdata) and value.meta is not None:
        return Rows(partial(_metatable, value))
    return None
