"""C values as Lua values."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from interp.runtime.cdata import CData
from interp.runtime.values import Value
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, NUMBERS, CType, Field, wrapped
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError
from interp.stdlib.ffi.memory import Block, Memory


class Reader:
    """`read` is that of the memory, or a debugger's careful one. `ffi` is only handed on to each cdata."""

    def __init__(
        self, ffi: object, types: TypeTable, memory: Memory, read: Callable[[int, int, Block | None], bytes]
    ) -> None:
        self._ffi, self._types, self._memory, self._read = ffi, types, memory, read

    def cdata(self, ctype: CType, value: Any, block: Block | None = None) -> CData:
        return CData(self._ffi, ctype, value, block)

    def scalar(self, ctype: CType, address: int, block: Block | None) -> Any:
        """As a Python number."""
        codec = ctype.codec
        if codec is None:
            raise FfiError(UNKNOWN_SIZE if ctype.size is None else f"cannot convert '{ctype}' to 'double'")
        return codec.unpack(self._read(address, codec.size, block))[0]

    def from_scalar(self, ctype: CType, number: Any) -> Value:
        kind = ctype.kind
        if kind == "float" or (kind == "int" and ctype.size != 8):
            return float(number)
        return bool(number) if kind == "bool" else CData(self._ffi, ctype.plain, number)

    def from_bytes(self, ctype: CType, data: bytes) -> CData:
        block = self._memory.allocate(len(data), ctype.align)
        self._memory.write(block.address, data, block)
        return CData(self._ffi, ctype.plain, block.address, block)

    def load(self, ctype: CType, address: int, block: Block | None) -> Value:
        """An array or a struct gives a reference, and all else a copy."""
        kind = ctype.kind
        if kind == "struct" or kind == "array":
            return CData(self._ffi, self._types.reference(ctype), address, block)
        if kind in AGGREGATES:
            return self.from_bytes(ctype, self._read(address, ctype.size or 0, block))
        number = self.scalar(ctype, address, block)
        return (
            self.load(ctype.target, number, None) if kind == "reference" else self.from_scalar(ctype, number)
        )

    def field(self, field: Field, struct: CType, address: int, block: Block | None) -> Value:
        ctype, address = field.ctype, address + field.offset
        if field.bits is None:
            if struct.qualifiers:
                ctype = self._types.qualified(ctype, struct.qualifiers)
            return self.load(ctype, address, block)
        word = int.from_bytes(self._read(address, (field.shift + field.bits + 7) // 8, block), sys.byteorder)
        number = wrapped(word >> field.shift, field.bits, ctype.is_unsigned)
        return bool(number) if ctype.kind == "bool" else float(number)

    def resolve(self, cdata: CData) -> tuple[CType, Any]:
        """Its type and value, past a reference."""
        ctype = cdata.ctype
        if ctype.kind != "reference":
            return ctype, cdata.value
        ctype = ctype.target
        return ctype, cdata.value if ctype.codec is None else self.scalar(ctype, cdata.value, cdata.block)

    def number(self, cdata: CData) -> float | None:
        """An integer stays one, and a complex number gives its real part."""
        ctype, value = self.resolve(cdata)
        if ctype.kind == "complex":
            return float(self.scalar(ctype.target, value, cdata.block))
        if ctype.kind == "ctype":
            return self._types.number(value)
        return value if ctype.kind in NUMBERS and ctype.codec is not None else None


def referent(cdata: CData) -> CType:
    """Its type, past a reference."""
    ctype: CType = cdata.ctype
    return ctype.target if ctype.kind == "reference" else ctype


def metamethod(ctype: CType, event: str) -> Value:
    """What `ffi.metatype` gave the type, or the one that it points to."""
    table = (ctype.target if ctype.kind == "pointer" else ctype).plain.metatable
    return None if table is None else table.hash.get(event)
