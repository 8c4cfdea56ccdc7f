"""The tree of what a value holds, read raw and one page at a time."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.frame_rows import GlobalPath, local_rows, upvalue_rows
from interp.debugger.inspection.places import FieldPlace, MetatablePlace
from interp.debugger.inspection.rows import Contents, Folder, Row, Rows, ValueList, Variable, in_folders
from interp.debugger.inspection.stack import StackEntry, entries_from
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import PARENT, Frame
from interp.runtime.table import BooleanKey, Table
from interp.runtime.values import Builtin, Function, Userdata, Value

__all__ = [
    "Contents", "Description", "Folder", "Row", "Rows", "TableContents", "ValueList", "Variable",
    "contents_of", "upvalue_rows",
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

    def field(self, key: Value, value: Value) -> Variable:
        display, table, path = self._display, self._table, self._path
        subscript = None if path is None else display.subscript(key)
        if path is None or subscript is None:
            reached = None
        else:
            reached = path + subscript if isinstance(path, str) else path.of(subscript)
        place = FieldPlace(table, key) if table is self._original else None
        return Variable(display.key(key), value, place, reached, display.snapshot)

    def items(self, start: int, end: int) -> list[Row]:
        values = self._table.array[start + 1 : end + 1]
        return [self.field(n, value) for n, value in enumerate(values, start + 1)]

    def named(self) -> list[Row]:
        table = self._table
        rows: list[Row] = [] if table.array[0] is None else [self.field(0, table.array[0])]
        rows += in_folders(self._fields, 0, len(table.hash), "(fields {} to {})")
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

    def _fields(self, start: int, end: int) -> list[Row]:
        fields = self._table.hash
        pairs = [(k.value if type(k) is BooleanKey else k, fields[k]) for k in _keys(fields, start, end)]
        return [
            self.field(key, value) for key, value in pairs if value is not None and not self.hides(key, value)
        ]

    def hides(self, key: Value, value: Value) -> bool:
        return False


def _keys(fields: dict[Any, Value], start: int, end: int) -> list[Any]:
    """A dict has no positions, so this walks from the nearer end."""
    size = len(fields)
    if start < size // 2:
        return list(islice(fields, start, end))
    return list(islice(reversed(fields), max(size - end, 0), max(size - start, 0)))[::-1]


def _meta_rows(display: Display, value: Table | Userdata, path: str | None) -> list[Row]:
    seen = display.seen(value)
    if seen.meta is None:
        return []
    fields, place = display.seen(seen.meta).hash, MetatablePlace(value) if seen is value else None
    path = f"getmetatable({path})" if path and fields.get("__metatable") is None else None
    rows: list[Row] = [Variable("(metatable)", seen.meta, place, path, display.snapshot)]
    if fields.get("__tostring") is not None:
        rows.append(Folder("(tostring)", Description(Variable("", value, snapshot=display.snapshot))))
    return rows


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

    return in_folders(read, 0, len(entries), "(frames {} to {})")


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
    if isinstance(value, Userdata) and value.meta is not None:
        return Rows(partial(_meta_rows, display, value, path))
    return None
