"""The serialization format of `string.buffer`: a tag for each value, and then its bytes, low ones first."""

from __future__ import annotations

import struct
from typing import Any, Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import LightUserdata, Value, type_name
from interp.stdlib import cdata
from interp.stdlib.debug.library import DebugLibrary

_NIL, _FALSE, _TRUE, _NULL, _POINTER_32, _POINTER_64, _INT, _NUMBER = range(8)
_TABLE: Final = 8  # with these added:
_HAS_FIELDS, _ITEMS_FROM_ZERO, _ITEMS_FROM_ONE = 1, 2, 4
_KNOWN_METATABLE, _KNOWN_STRING, _INT64, _UINT64, _COMPLEX = range(14, 19)
_STRING: Final = 0x20  # with its length added
_DEEPEST: Final = 100
_ONE_BYTE_END, _TWO_BYTES_END = 0xE0, 0x1FE0  # of the counts that take so many


class Encoder:
    """`strings` and `metatables` give the index of those that both sides know."""

    def __init__(self, vm: Machine, strings: Table | None, metatables: Table | None) -> None:
        self._vm, self._strings, self._metatables = vm, strings, metatables
        self._out = bytearray()

    def encode(self, value: Value) -> str:
        self._value(value, 0)
        return self._out.decode("latin-1")

    def _count(self, n: int) -> None:
        if n < _ONE_BYTE_END:
            self._out.append(n)
        elif n < _TWO_BYTES_END:
            self._out += ((_ONE_BYTE_END << 8) + n - _ONE_BYTE_END).to_bytes(2)
        else:
            self._out += struct.pack("<BI", 0xFF, n)

    def _value(self, value: Value, depth: int) -> None:
        if type(value) is str:
            self._count(_STRING + len(value))
            self._out += value.encode("latin-1")
        elif type(value) is float or type(value) is int:
            self._out += struct.pack("<Bd", _NUMBER, value)
        elif value is None or type(value) is bool:
            self._out.append(_NIL if value is None else _FALSE + value)
        elif type(value) is Table:
            self._table(value, depth + 1)
        elif type(value) is LightUserdata:
            tag, size = (
                (_POINTER_64, 8) if value.address >> 32 else (_POINTER_32, 4) if value.address else (_NULL, 0)
            )
            self._out += bytes([tag]) + value.address.to_bytes(size, "little")
        else:
            self._cdata(value)

    def _cdata(self, value: Value) -> None:
        vm = self._vm
        kind = vm.tostring(cdata.call(vm, "typeof", value)) if cdata.is_cdata(value) else None
        if kind == "ctype<complex>":
            self._out += struct.pack("<Bdd", _COMPLEX, vm.index(value, "re"), vm.index(value, "im"))
        elif kind in ("ctype<int64_t>", "ctype<uint64_t>") and (wide := cdata.int64_of(value)):
            self._out += struct.pack("<BQ" if wide[1] else "<Bq", _INT64 + wide[1], wide[0])
        else:
            raise vm.error(f"cannot serialize '{type_name(value)}'")

    def _known(self, tag: int, dictionary: Table | None, entry: Value) -> bool:
        index = None if dictionary is None else dictionary.get(entry)
        if type(index) is not float or not 0 <= index < 1 << 32:
            return False
        self._out.append(tag)
        self._count(int(index))
        return True

    def _table(self, table: Table, depth: int) -> None:
        if depth > _DEEPEST:
            raise self._vm.error("too deep to serialize")
        if table.meta is not None:
            self._known(_KNOWN_METATABLE, self._metatables, table.meta)
        first, last = self._vm.layouts.array_size(table)
        end, fields = 0, []
        for key, value in self._vm.layouts.traverse(table):
            if type(key) in (int, float) and first <= key <= last and key % 1 == 0:
                end = max(end, int(key) + 1)
            else:
                fields.append((key, value))
        start = int(table.get(0) is None)
        self._out.append(_TABLE + _HAS_FIELDS * bool(fields) + (_ITEMS_FROM_ZERO << start) * bool(end))
        for count in filter(None, (end, len(fields))):
            self._count(count)
        for index in range(start, end):
            self._value(table.get(index), depth)
        for key, value in reversed(fields):
            if type(key) is not str or not self._known(_KNOWN_STRING, self._strings, key):
                self._value(key, depth)
            self._value(value, depth)


class Decoder:
    def __init__(
        self,
        vm: Machine,
        data: bytes | bytearray,
        at: int,
        end: int,
        strings: Table | None,
        metatables: Table | None,
    ) -> None:
        self._vm, self._data, self.at, self._end = vm, data, at, end
        self._strings, self._metatables = strings, metatables

    def _take(self, size: int) -> bytes | bytearray:
        if self.at + size > self._end:
            raise self._vm.error("unexpected end of buffer")
        self.at += size
        return self._data[self.at - size : self.at]

    def _unpack(self, form: str) -> Any:
        return struct.unpack(form, self._take(struct.calcsize(form)))[0]

    def _count(self) -> int:
        n = self._take(1)[0]
        if n < _ONE_BYTE_END:
            return n
        return (
            int(self._unpack("<I"))
            if n == 0xFF
            else (n - _ONE_BYTE_END << 8) + self._take(1)[0] + _ONE_BYTE_END
        )

    def decode(self, depth: int = 0) -> Value:
        vm, tag = self._vm, self._count()
        if tag >= _STRING:
            return self._take(tag - _STRING).decode("latin-1")
        if tag <= _TRUE:
            return None if tag == _NIL else tag == _TRUE
        if tag <= _POINTER_64:
            return vm.part(DebugLibrary).light_userdata(
                int.from_bytes(self._take(4 * (tag - _NULL)), "little")
            )
        if tag <= _NUMBER:
            return float(self._unpack("<i" if tag == _INT else "<d"))
        if tag <= _KNOWN_METATABLE:
            return self._table(tag, depth + 1)
        if tag == _KNOWN_STRING:
            return self._known(self._strings, str)
        if tag <= _UINT64:
            return cdata.literal(
                vm, "LL" if tag == _INT64 else "ULL", self._unpack("<q" if tag == _INT64 else "<Q")
            )
        if tag == _COMPLEX:
            return cdata.call(vm, "new", "complex", self._unpack("<d"), self._unpack("<d"))
        raise self._bad_tag(tag)

    def _bad_tag(self, tag: int) -> Exception:
        return self._vm.error(f"cannot deserialize tag {tag:#04x}")

    def _known(self, dictionary: Table | None, kind: type) -> Value:
        index = self._count() + 1
        entry = None if dictionary is None else dictionary.get(index)
        if type(entry) is not kind:
            raise self._vm.error(f"cannot deserialize dictionary index {index}")
        return entry

    def _table(self, tag: int, depth: int) -> Table:
        vm, meta = self._vm, None
        if depth > _DEEPEST:
            raise vm.error("too deep to serialize")
        if tag == _KNOWN_METATABLE:
            meta, tag = self._known(self._metatables, Table), self._count()
            if not _TABLE <= tag < _KNOWN_METATABLE:
                raise self._bad_tag(tag)
        end = self._count() if tag & (_ITEMS_FROM_ZERO | _ITEMS_FROM_ONE) else 0
        fields = self._count() if tag & _HAS_FIELDS else 0
        table = new_table(None, vm.layouts.origin(max(end - 1, 0), fields))
        for index in range(bool(tag & _ITEMS_FROM_ONE), end):
            table.set(index, self.decode(depth))
        for _ in range(fields):
            vm.check_key(key := self.decode(depth))
            if table.get(key) is not None:
                raise vm.error("duplicate table key")
            table.set(key, self.decode(depth))
        if meta is not None:
            vm.set_metatable(table, meta)
        return table
