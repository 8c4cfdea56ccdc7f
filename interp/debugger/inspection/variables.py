"""The tree of what a value holds, read one page at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.frame_rows import GlobalPath, local_rows, upvalue_rows
from interp.debugger.inspection.places import FieldPlace, MetatablePlace
from interp.debugger.inspection.proxies import PairsContents
from interp.debugger.inspection.rows import (
    Contents,
    Folder,
    Row,
    Rows,
    ValueList,
    Variable,
    in_folders,
    numbered,
)
from interp.debugger.inspection.self_description import own_rows
from interp.debugger.inspection.stack import StackEntry, entries_from
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import PARENT, Frame
from interp.runtime.table import BooleanKey, Table
from interp.runtime.values import Builtin, Function, Userdata, Value

__all__ = [
    "Contents", "Description", "Folder", "Row", "Rows", "TableContents", "ValueList", "Variable",
    "contents_of", "contents_of_row", "upvalue_rows",
]  # fmt: skip


class Description(Contents):
    """Stands for what a value's `__tostring` gives. That runs Lua: a front end asks `Evaluator.describe`."""

    def __init__(self, subject: Variable) -> None:
        self.subject = subject


class TableContents(Contents):
    def __init__(self, display: Display, table: Table, path: str | GlobalPath | None = None) -> None:
        self._display, self._path = display, path
        self._original, self._table = table, display.seen(table)
        self.length = len(self._table.array) - 1

    def field(self, key: Value, value: Value, name: str | None = None) -> Variable:
        display, table, path = self._display, self._table, self._path
        subscript = None if path is None else display.subscript(key)
        if path is None or subscript is None:
            reached = None
        else:
            reached = path + subscript if isinstance(path, str) else path.of(subscript)
        place = FieldPlace(table, key) if table is self._original else None
        return Variable(name or display.key(key), value, place, reached, display.snapshot, key)

    def items(self, start: int, end: int) -> list[Row]:
        values = self._table.array[start + 1 : end + 1]
        return [self.field(n, value) for n, value in enumerate(values, start + 1)]

    def named(self) -> list[Row]:
        keys = self._display.sorted_keys.of(self._table)

        def label(start: int, end: int) -> str:
            return self._display.key_range(_lua_key(keys[start]), _lua_key(keys[end - 1]))

        rows = in_folders(partial(self._fields, keys), 0, len(keys), label)
        path = self._path if isinstance(self._path, str) else None
        return rows + _meta_rows(self._display, self._original, path)

    def find(self, name: str) -> Variable:
        """Also a field that is in a folder, or nil, if its key is a name or an integer."""
        if self._display.is_name(name):
            return self.field(name, self._table.get(name))
        with suppress(ValueError):
            if name == f"[{(key := int(name[1:-1]))}]" and key.bit_length() < 64:
                return self.field(key, self._table.get(key))
        return super().find(name)

    def _fields(self, stored_keys: Sequence[Any], start: int, end: int) -> list[Row]:
        keys = [_lua_key(key) for key in stored_keys[start:end]]
        entries = zip(keys, map(self._table.get, keys), self._display.row_names(keys), strict=True)
        return [
            self.field(key, value, name)
            for key, value, name in entries
            if value is not None and not self.hides(key, value)
        ]

    def hides(self, key: Value, value: Value) -> bool:
        return False


def _lua_key(stored: Any) -> Value:
    return stored.value if type(stored) is BooleanKey else stored


def _meta_rows(display: Display, value: Table | Userdata, path: str | None) -> list[Row]:
    seen = display.seen(value)
    if seen.meta is None:
        return []
    fields, place = display.seen(seen.meta).hash, MetatablePlace(value) if seen is value else None
    path = f"getmetatable({path})" if path and fields.get("__metatable") is None else None
    rows: list[Row] = [Variable("(metatable)", seen.meta, place, path, display.snapshot)]
    if fields.get("__tostring") is not None:
        rows.append(Folder("(tostring)", Description(Variable("", value, snapshot=display.snapshot))))
    if fields.get("__pairs") is not None and display.metamethods is not None:
        rows.append(Folder("(pairs)", PairsContents(display, value)))
    return rows


def _userdata_rows(display: Display, value: Userdata, path: str | None) -> list[Row]:
    traits, values = display.vm.dialect, value.user_values
    names = ["(environment)"] if traits.has_function_environments else ["(user value)"]
    if len(values) > 1:
        names = [f"(user value {number})" for number in range(1, len(values) + 1)]
    held = [
        Variable(name, each, snapshot=display.snapshot) for name, each in zip(names, values, strict=False)
    ]
    return [*_own_rows(display, value), *held, *_meta_rows(display, value, path)]


def _own_rows(display: Display, value: Value) -> list[Row]:
    rows = own_rows(value) or ()

    def read(start: int, end: int) -> list[Row]:
        return [
            Variable(display.line(name), each, snapshot=display.snapshot) for name, each in rows[start:end]
        ]

    return in_folders(
        read,
        0,
        len(rows),
        lambda low, high: f"{display.line(rows[low][0])} … {display.line(rows[high - 1][0])}",
    )


def _function_rows(display: Display, function: Function) -> list[Row]:
    rows = upvalue_rows(function, snapshot=display.snapshot)
    if display.vm.dialect.has_function_environments:
        rows.append(Variable("(environment)", function.upvalues[-1].value, snapshot=display.snapshot))
    return rows


def _coroutine_rows(display: Display, thread: Coroutine) -> list[Row]:
    rows: list[Row] = [Variable("(status)", thread.status)]
    if thread.error is not None:
        rows.append(Variable("(error)", thread.error.result))
    if thread.function is not None:
        rows.append(Variable("(function)", thread.function))
    if thread.resumer is not None:
        rows.append(Variable("(resumed by)", thread.resumer))
    if _top(display, thread)[PARENT] is not None:
        rows.append(Folder("(stack)", Rows(partial(_stack_rows, display, thread))))
    return rows


def _top(display: Display, thread: Coroutine) -> Frame:
    return display.vm.frame if thread is display.vm.thread else thread.frame


def _stack_rows(display: Display, thread: Coroutine) -> list[Row]:
    entries = list(entries_from(thread, _top(display, thread)))

    def read(start: int, end: int) -> list[Row]:
        return [_frame_row(display, n, each) for n, each in enumerate(entries[start:end], start + 1)]

    return in_folders(read, 0, len(entries), numbered("(frames {} to {})"))


def _frame_row(display: Display, number: int, entry: StackEntry) -> Folder:
    name, code, frame = f"#{number} {display.text(entry.name)}", entry.code, entry.frame
    if code is None:
        return Folder(name, Contents())
    where = display.text(f"{code.chunk.short_name}:{entry.line}")
    return Folder(name, Rows(partial(local_rows, display.vm, frame, with_paths=False), frame), where)


def contents_of(display: Display, value: Value, path: str | None = None) -> Contents | None:
    """None for a value that has nothing to expand. `path` is an expression for the value."""
    if type(value) is Table:
        return TableContents(display, value, path)
    if type(value) is Function and value.upvalues:
        return Rows(partial(_function_rows, display, value))
    if type(value) is Builtin and value.holds and type(value.holds[0]) is Coroutine:
        return Rows(lambda: [Variable("(coroutine)", value.holds[0])])
    if type(value) is Coroutine:
        return Rows(partial(_coroutine_rows, display, value))
    has_own = own_rows(value) is not None
    if isinstance(value, Userdata) and (has_own or value.meta is not None or value.user_values):
        return Rows(partial(_userdata_rows, display, value, path))
    return Rows(partial(_own_rows, display, value)) if has_own else None


class _Entry(Contents):
    """An entry whose key can be opened: that key, and then what the value holds."""

    def __init__(self, key: Variable, value: Contents) -> None:
        self._key, self._value, self.length = key, value, value.length

    def items(self, start: int, end: int) -> list[Row]:
        return self._value.items(start, end)

    def named(self) -> list[Row]:
        return [self._key, *self._value.named()]

    def find(self, name: str) -> Variable:
        return self._key if name == self._key.name else self._value.find(name)


def contents_of_row(display: Display, row: Variable) -> Contents | None:
    contents = contents_of(display, row.value, row.path)
    if type(row.key) in (type(None), str, int) or contents_of(display, row.key) is None:
        return contents
    return _Entry(Variable("(key)", row.key, snapshot=row.snapshot), contents or Contents())
