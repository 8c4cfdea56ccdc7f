"""Values as short, printable text. It runs no Lua, takes bounded time and is the same on every run."""

from __future__ import annotations

from collections import Counter
from itertools import islice
from typing import Final
from weakref import WeakKeyDictionary

from interp.dialects import Dialect
from interp.recording.function_info import FunctionInfoCache
from interp.recording.spelling import is_name, quoted
from interp.runtime.cdata import CData
from interp.runtime.coroutines import Coroutine
from interp.runtime.numbers import format_number
from interp.runtime.table import BooleanKey, Table
from interp.runtime.values import Builtin, Function, Userdata, Value, Values, type_name

STRING_ROOM: Final = 60
MESSAGE_ROOM: Final = 400
_INNER_ROOM: Final = 20  # for a string inside a table
_TABLE_ROOM: Final = 44
_SLOTS_SEARCHED: Final = 24  # a table may have any number of empty ones
_VALUES_SHOWN: Final = 16


def _printable(text: str) -> str:
    """The names in a C type can be any bytes."""
    return text.encode("unicode_escape").decode("ascii")


class Previews:
    def __init__(self, dialect: Dialect, functions: FunctionInfoCache) -> None:
        self._dialect, self._functions = dialect, functions
        self.encoding = functions.encoding
        self._labels: WeakKeyDictionary[Value, str] = WeakKeyDictionary()
        self._counts: Counter[str] = Counter()

    def of(self, value: Value, room: int = STRING_ROOM) -> str:
        """With the first entries of a table, and the name of a function."""
        kind = type(value)
        if kind is int:
            return str(value)
        if kind is Table:
            return f"{self._label(value)} {{{self._entries(value)}}}"
        if kind is Function and (name := self._functions.given_name(value.code)):
            return f"{self._label(value)} {name}"
        if kind is CData and value.ffi.descriptions.constant_text(value) is None:
            return f"{self._label(value)} {_printable(value.ffi.descriptions.repeatable_text(value))}"
        return self.brief(value, room)

    def contents(self, table: Table) -> str:
        """For a table whose identity does not matter."""
        return f"{{{self._entries(table)}}}"

    def of_all(self, values: Values) -> list[str]:
        shown = [self.of(value) for value in values[:_VALUES_SHOWN]]
        if len(values) > _VALUES_SHOWN:
            shown.append(f"… {len(values) - _VALUES_SHOWN} more")
        return shown

    def brief(self, value: Value, room: int = _INNER_ROOM) -> str:
        kind = type(value)
        if kind is str:
            return quoted(value, room, self.encoding)
        if kind is int or kind is float:
            return format_number(value, self._dialect)
        if value is None:
            return "nil"
        if kind is bool:
            return "true" if value else "false"
        if kind is Builtin:
            return f"builtin {value.name}"
        if kind is Coroutine:
            return f"coroutine#{value.number}"
        if kind is Table or kind is Function or isinstance(value, Userdata):
            return self._label(value)
        if kind is CData:
            return _printable(value.ffi.descriptions.constant_text(value) or self._label(value))
        return f"light {type_name(value)}"  # it takes no weak reference, so it gets no number

    def subscript(self, key: Value) -> str:
        """What follows a table to name one of its fields."""
        return f".{key}" if is_name(key) else f"[{self.brief(key)}]"

    def _label(self, value: Value) -> str:
        label = self._labels.get(value)
        if label is None:
            kind = type_name(value)
            self._counts[kind] += 1
            label = self._labels[value] = f"{kind}#{self._counts[kind]}"
        return label

    def _entries(self, table: Table) -> str:
        array, fields = table.array, table.hash
        slots: list[tuple[Value, Value]] = list(enumerate(array[1:_SLOTS_SEARCHED], 1))
        slots.append((0, array[0]))
        # The items beyond a hole are among the fields, and belong before them.
        slots += sorted(islice(fields.items(), _SLOTS_SEARCHED), key=lambda slot: type(slot[0]) is not int)
        more = len(array) > _SLOTS_SEARCHED or len(fields) > _SLOTS_SEARCHED
        shown: list[str] = []
        room = _TABLE_ROOM
        for key, value in slots:
            if value is None:
                continue
            if room <= 0:
                more = True
                break
            if type(key) is int and key == len(shown) + 1 < len(array):
                entry = self.brief(value)
            else:
                name = self.subscript(key.value if type(key) is BooleanKey else key)
                entry = f"{name.removeprefix('.')} = {self.brief(value)}"
            shown.append(entry)
            room -= len(entry) + 2
        return ", ".join([*shown, "…"] if more else shown)
