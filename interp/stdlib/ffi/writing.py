"""Lua values into C memory: assignments, and the initializers of new objects."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from interp.runtime.cdata import CData
from interp.runtime.table import Table
from interp.runtime.values import Value
from interp.stdlib.ffi.conversion import Converter, cannot_convert, is_assignable
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType, Field
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Block, Memory
from interp.stdlib.ffi.reading import Reader, referent


class Writer:
    def __init__(self, memory: Memory, reader: Reader, converter: Converter) -> None:
        self._memory, self._reader, self._converter = memory, reader, converter

    def store(self, ctype: CType, address: int, value: Value, block: Block | None) -> None:
        if ctype.codec is not None:
            self._memory.write(address, ctype.codec.pack(self._converter.scalar(ctype, value)), block)
        elif ctype.kind not in AGGREGATES:
            raise cannot_convert(value, ctype)
        elif type(value) is Table:
            self._from_table(ctype, address, value, block)
        elif type(value) is str and ctype.kind == "array" and ctype.target.kind == "int":
            if ctype.target.size != 1:
                raise cannot_convert(value, ctype)
            room = ctype.size or _room(address, block)
            self._memory.write(address, (value.encode("latin-1") + b"\0")[:room], block)
        elif type(value) is CData and _is_copyable(ctype, referent(value)):
            self._memory.write(address, self._memory.read(value.value, ctype.size or 0, value.block), block)
        elif ctype.kind in ("complex", "vector") and type(value) is not bool:
            self._from_number(ctype, address, value, block)
        else:
            raise cannot_convert(value, ctype)

    def field(self, field: Field, address: int, value: Value, block: Block | None) -> None:
        address += field.offset
        if field.bits is None:
            self.store(field.ctype, address, value, block)
            return
        number = self._converter.number(field.ctype, value)
        size, mask = (field.shift + field.bits + 7) // 8, (1 << field.bits) - 1 << field.shift
        word = int.from_bytes(self._memory.read(address, size, block), sys.byteorder)
        word = word & ~mask | number << field.shift & mask
        self._memory.write(address, word.to_bytes(size, sys.byteorder), block)

    def initialize(self, ctype: CType, block: Block, values: Sequence[Value]) -> None:
        """The block is new, and there is at least one value."""
        if len(values) == 1 and _is_whole(ctype, values[0]):
            if type(values[0]) is CData and ctype.is_variable:
                data = self._memory.read(values[0].value, block.size, values[0].block)
                self._memory.write(block.address, data, block)
            else:
                self.store(ctype, block.address, values[0], block)
        elif ctype.kind == "struct":
            fields = list(_initialized_fields(ctype, 0))
            for (offset, field), value in zip(fields, values, strict=False):
                self.field(field, block.address + offset, value, block)
            if len(values) > len(fields):
                raise too_many(ctype)
        else:
            self._elements(ctype, block.address, block.size, values, block)

    def _elements(
        self, ctype: CType, address: int, size: int | None, values: Sequence[Value], block: Block | None
    ) -> None:
        """A lone value is repeated, and otherwise the rest is zeroed, if `size` says how far."""
        step, room = ctype.target.size, _room(address, block) if size is None else size
        for index, value in enumerate(values):
            if room is not None and index * step >= room:
                raise too_many(ctype)
            self.store(ctype.target, address + index * step, value, block)
        if size and len(values) == 1:
            self._memory.write(address, self._memory.read(address, step, block) * (size // step), block)
        elif size:
            self._memory.write(address + len(values) * step, bytes(size - len(values) * step), block)

    def _from_number(self, ctype: CType, address: int, value: Value, block: Block | None) -> None:
        if type(value) is not float and (type(value) is not CData or self._reader.number(value) is None):
            raise cannot_convert(value, ctype)
        parts = [value]
        if ctype.kind == "complex":
            parts.append(0.0)
            if type(value) is CData and (source := referent(value)).kind == "complex":
                parts[1] = self._reader.load(source.target, value.value + source.target.size, value.block)
        self._elements(ctype, address, ctype.size, parts, block)

    def _from_table(self, ctype: CType, address: int, table: Table, block: Block | None) -> None:
        first = 0 if table.get(0) is not None else 1
        listed = takewhile(lambda value: value is not None, map(table.get, count(first)))
        if ctype.kind != "struct":
            self._elements(ctype, address, ctype.size, list(listed), block)
            return
        self._memory.write(address, bytes(ctype.size or 0), block)
        if table.get(first) is None:
            self._by_name(ctype, address, table, block)
            return
        for (offset, field), value in zip(_initialized_fields(ctype, 0), listed, strict=False):
            self.field(field, address + offset, value, block)

    def _by_name(self, struct: CType, address: int, table: Table, block: Block | None) -> None:
        for field in struct.plain.fields:
            if field.name is None:
                if field.ctype.kind == "struct":
                    self._by_name(field.ctype, address + field.offset, table, block)
            elif (value := table.get(field.name)) is not None:
                self.field(field, address, value, block)
                if struct.is_union:
                    return


def too_many(ctype: CType) -> FfiError:
    return FfiError(f"too many initializers for '{ctype.plain}'")


def _room(address: int, block: Block | None) -> int | None:
    return block.address + block.size - address if block is not None and block.covers(address, 0) else None


def _is_copyable(ctype: CType, source: CType) -> bool:
    if ctype.size is None or ctype.size != source.size or ctype.kind != source.kind:
        return False
    if ctype.kind == "array":
        return is_assignable(ctype.target, source.target)
    return ctype.kind == "vector" or ctype.plain is source.plain


def _is_whole(ctype: CType, value: Value) -> bool:
    """Whether a lone initializer stands for the object, and not for its first part."""
    if ctype.kind not in ("array", "struct") or type(value) is Table:
        return True
    if type(value) is str:
        return ctype.kind == "array"
    return type(value) is CData and referent(value).plain is ctype.plain


def _initialized_fields(struct: CType, offset: int) -> Iterator[tuple[int, Field]]:
    """Those that a list of values fills, each with the offset of the struct that it is in."""
    for field in struct.plain.fields:
        if field.name is not None:
            yield offset, field
        elif field.ctype.kind == "struct":
            yield from _initialized_fields(field.ctype, offset + field.offset)
        else:
            continue
        if struct.is_union:
            return
