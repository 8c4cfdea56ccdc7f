"""Values as short text that reads like Lua literals. It reads little of a large value.

Only a `readable` display runs Lua: there an object is shown by its `__tostring`.
"""

from __future__ import annotations

import codecs
import sys
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from itertools import islice
from math import isfinite
from typing import Final

from interp.debugger.inspection.self_description import Metamethods, own_text
from interp.debugger.inspection.snapshot import Snapshot
from interp.debugger.inspection.sorted_keys import KeySorter
from interp.engine.prototype import Prototype
from interp.runtime.addresses import shown_address
from interp.runtime.cdata import CData
from interp.runtime.coroutines import Coroutine
from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MIN_INTEGER
from interp.runtime.table import BooleanKey, Table
from interp.runtime.text import from_text, to_message
from interp.runtime.values import Builtin, Function, Userdata, Value
from interp.syntax.lexer import keywords

STRING_ROOM: Final = 200  # in bytes
_NESTED_STRING_ROOM: Final = 24
_NESTED_TEXT_ROOM: Final = 40
_PREVIEW_ENTRIES: Final = 5
_PREVIEW_SEARCH: Final = 50  # fields, among which the numbers come first
_MEASURED_FIELDS: Final = 20_000  # to find `#` of a table with holes, its growth is replayed
_OBJECTS: Final = (Table, Userdata, CData)
_ESCAPES: Final = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


class Display:
    """`encoding` says how the program's bytes are shown as text."""

    def __init__(self, vm: Machine, encoding: str) -> None:
        self.vm, self._encoding = vm, encoding
        self.metamethods: Metamethods | None = None
        self.sorted_keys = KeySorter()
        self._texts: dict[tuple[Value, Snapshot | None], str | None] | None = None  # if it is readable
        self._keywords = keywords(vm.dialect)
        self._hexadecimal = False
        self.snapshot: Snapshot | None = None

    def styled(self, snapshot: Snapshot | None = None, hexadecimal: bool = False) -> Display:
        """One that also shows tables as a watch left them, or whole numbers in hexadecimal."""
        if snapshot is None and not hexadecimal:
            return self
        other = copy(self)
        other.snapshot, other._hexadecimal = snapshot or self.snapshot, hexadecimal or self._hexadecimal
        return other

    def readable(self) -> Display:
        """One that calls `__tostring`, once for each object. Use it at a stop, and for one answer only."""
        other = copy(self)
        other._texts = {}
        return other

    def prepare(self, values: Iterable[Value]) -> None:
        """Calls every `__tostring` that showing these will need, which is quicker than one by one."""
        objects = [value for value in values if isinstance(value, _OBJECTS)]
        self._fetch_texts(objects)
        plain = [self.seen(each) for each in objects if type(each) is Table and not self.described(each)]
        self._fetch_texts([part for table in plain for entry in _previewed(table) for part in entry])

    def _fetch_texts(self, values: Iterable[Value]) -> None:
        texts, snapshot = self._texts, self.snapshot
        if texts is None or self.metamethods is None:
            return
        calls = {
            value: method
            for value in values
            if (method := self.metafield(value, "__tostring")) is not None and (value, snapshot) not in texts
        }
        if calls:
            found = self.metamethods.texts(list(calls.items()), snapshot)
            texts.update(zip([(value, snapshot) for value in calls], found, strict=True))

    def described(self, value: Value, room: int = STRING_ROOM) -> str | None:
        """What an object's `__tostring` says, if that is anything."""
        if self._texts is None or not isinstance(value, _OBJECTS):
            return None
        if (key := (value, self.snapshot)) not in self._texts:
            self._fetch_texts([value])
        text = self._texts.get(key)
        return self.line(text, room) if text else None

    def metafield(self, value: Value, name: str) -> Value:
        """Of a table, a userdata or a cdata's metatype."""
        if type(value) is CData:
            meta = value.ffi.metatype_of(value)
        else:
            meta = self.seen(value).meta if isinstance(value, _OBJECTS) else None
        return None if meta is None else self.seen(meta).hash.get(name)

    def seen(self, value: Value) -> Value:
        """What to read in place of a table."""
        if self.snapshot is None or type(value) is not Table:
            return value
        return self.snapshot.tables.get(value, value)

    def text(self, string: str) -> str:
        """A Lua string as it stands: a name, a message or source."""
        if sys.platform == "win32" and codecs.lookup(self._encoding).name == "utf-8":
            string = from_text(to_message(string))  # a file's name is in the system's code page
        return string.encode("latin-1").decode(self._encoding, "backslashreplace")

    def line(self, string: str, room: int = STRING_ROOM) -> str:
        """A Lua string on one line, without quotes. `room` is in characters."""
        text = string[: 4 * room + 4].encode("latin-1").decode(self._encoding, "surrogateescape")
        shown = text[:room]
        if not shown.isprintable():
            shown = "".join([c if c.isprintable() else _ESCAPES.get(c) or self._bytes(c) for c in shown])
        return shown + "…" * (len(text) > room)

    def string(self, text: str) -> str:
        """The Lua string for what the user typed. Raises UnicodeEncodeError."""
        return text.encode(self._encoding).decode("latin-1")

    def value(self, value: Value, room: int = STRING_ROOM) -> str:
        if text := self.described(value, room):
            return text
        return self._table(self.seen(value)) if type(value) is Table else self.atom(value, room)

    def atom(self, value: Value, room: int = STRING_ROOM) -> str:
        """Like `value`, but a table is only named."""
        if type(value) is str:
            shown = self._quoted(value[:room])
            return shown if len(value) <= room else f"{shown}… ({len(value)} bytes)"
        if self._hexadecimal and (text := self._hex(value)) is not None:
            return text
        if type(value) is int:
            return str(value)
        if type(value) is Builtin:
            return f"builtin {self.text(value.name)}"
        if type(value) is Function and isinstance(code := value.code, Prototype):
            name = f" {code.tree.name}" if code.tree.name else ""
            return self.text(f"function{name} <{code.chunk.short_name}:{code.tree.line}>")
        if type(value) is Coroutine:
            return f"{f'coroutine {value.number}' if value.number else 'main thread'} ({value.status})"
        if (text := own_text(value)) is not None:
            return self.line(text, room)
        if isinstance(value, Userdata) and type(kind := self.metafield(value, "__name")) is str:
            return f"{self.line(kind)}: {shown_address(self.vm, value)}"
        return self.text(self.vm.raw_tostring(value)[:STRING_ROOM])

    def key(self, key: Value, room: int = STRING_ROOM) -> str:
        """As in a table constructor: `name`, `[1]`, `["two words"]`."""
        if self.is_name(key) and len(key) <= room:
            return str(key)
        if type(key) is str and len(key) > room >= STRING_ROOM:  # keys that begin alike need names apart
            return f"[{self.atom(key, room)} #{hash(key) & 0xFFFFFFFF:08x}]"
        if type(key) in (Function, Builtin):
            return f"[{self.vm.raw_tostring(key)}]"
        return f"[{self.literal(key, room, decimal=True) or self.atom(key, room)}]"

    def row_names(self, keys: Sequence[Value]) -> list[str]:
        """An object that describes itself keeps its address, since two may say the same."""
        display = self.readable()
        display._fetch_texts(keys)
        texts = [display.described(key, _NESTED_TEXT_ROOM) for key in keys]
        return [
            f"[{text}: {shown_address(self.vm, key)}]" if text else self.key(key)
            for key, text in zip(keys, texts, strict=True)
        ]

    def key_range(self, first: Value, last: Value) -> str:
        return f"{self.key(first)} … {self.key(last)}"

    def subscript(self, key: Value) -> str | None:
        """What follows a table to reach a field. None where no short literal gives the key."""
        if self.is_name(key) and len(key) <= STRING_ROOM:
            return f".{key}"
        literal = self.literal(key, STRING_ROOM, decimal=True)
        return literal and f"[{literal}]"

    def literal(self, value: Value, room: int, decimal: bool = False) -> str | None:
        """Source for exactly this value. None for an object, and for a string longer than `room`."""
        if type(value) is str:
            return self._quoted(value) if len(value) <= room else None
        if self._hexadecimal and not decimal and (text := self._hex(value)) is not None:
            return text
        if type(value) is int:  # in decimal, the least integer would be read as a float
            return self._hex(value) if value == MIN_INTEGER and self.vm.dialect.has_integers else str(value)
        if type(value) is float:
            if not isfinite(value):
                return "0/0" if value != value else "1/0" if value > 0 else "-1/0"
            text = self.vm.raw_tostring(value)
            return text if float(text) == value else repr(value)
        return self.vm.raw_tostring(value) if value is None or type(value) is bool else None

    def _hex(self, value: Value) -> str | None:
        if self.vm.dialect.has_integers:
            return f"{value & MASK:#x}" if type(value) is int else None
        whole = type(value) in (int, float) and abs(value) <= 1 << 53 and value == int(value)
        return f"{int(value):#x}" if whole else None

    def is_name(self, key: Value) -> bool:
        return type(key) is str and key.isascii() and key.isidentifier() and key not in self._keywords

    def _quoted(self, string: str) -> str:
        text = string.encode("latin-1").decode(self._encoding, "surrogateescape")
        if text.isprintable():
            return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
        return (
            '"' + "".join([_ESCAPES.get(c) or (c if c.isprintable() else self._bytes(c)) for c in text]) + '"'
        )

    def _bytes(self, character: str) -> str:
        return "".join(f"\\{byte:03d}" for byte in character.encode(self._encoding, "surrogateescape"))

    def _is_proxy(self, table: Table) -> bool:
        return self.metafield(table, "__pairs") is not None

    def _table(self, table: Table) -> str:
        parts: list[str] = []
        for key, value in _previewed(table):
            if type(key) is int and 0 < key < len(table.array):
                parts.append(self._nested(value))
            else:
                text = self.described(key, _NESTED_TEXT_ROOM)
                name = f"[{text}]" if text else self.key(key, _NESTED_STRING_ROOM)
                parts.append(f"{name} = {self._nested(value)}")
        count = len(table.array) - (table.array[0] is None) + len(table.hash)
        if count > len(parts) or (not parts and self._is_proxy(table)):
            parts.append("…")
        return "{" + ", ".join(parts) + "}" + self.holes(table)

    def holes(self, table: Table) -> str:
        """A remark on a list with holes. A table of scattered numbers, whose `#` is 0, is not a list."""
        is_list = table.get(1) is not None or table.get(2) is not None
        if not (is_list or len(table.hash) <= _PREVIEW_SEARCH) or not table.has_holes():
            return ""
        if len(table.hash) > _MEASURED_FIELDS:
            return " (has holes)"
        length = self.vm.layouts.peek_length(table)
        return f" (has holes, # = {length})" if is_list or length else ""

    def _nested(self, value: Value) -> str:
        if text := self.described(value, _NESTED_TEXT_ROOM):
            return text
        if type(value) is Table:
            table = self.seen(value)
            return "{…}" if table.hash or table.array != [None] or self._is_proxy(table) else "{}"
        return "function" if type(value) in (Function, Builtin) else self.atom(value, _NESTED_STRING_ROOM)


def _previewed(table: Table) -> Iterator[tuple[Value, Value]]:
    """The list's first items, then number keys in order, then the rest in the order that they were given."""
    entries: list[tuple[Value, Value]] = list(enumerate(table.array[1 : _PREVIEW_ENTRIES + 1], 1))
    if len(entries) < _PREVIEW_ENTRIES:
        fields = list(islice(table.hash.items(), _PREVIEW_SEARCH))
        if table.array[0] is not None:
            fields.append((0, table.array[0]))
        entries += sorted(
            fields, key=lambda field: (0, field[0]) if type(field[0]) in (int, float) else (1, 0)
        )
    for key, value in entries[:_PREVIEW_ENTRIES]:
        yield (key.value if type(key) is BooleanKey else key), value
