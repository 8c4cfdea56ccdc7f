"""Lua values as C's numbers and pointers."""

from __future__ import annotations

from collections.abc import Callable
from math import copysign, inf
from typing import Any, Final

from interp.runtime.cdata import CData
from interp.runtime.values import Value, is_function, type_name
from interp.stdlib.buffer_contents import buffer_text
from interp.stdlib.ffi.declarations.ctype import CONST, NUMBERS, SEQUENCES, CType, wrapped
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Block, Memory
from interp.stdlib.ffi.reading import Reader, referent

_SIGN: Final = 1 << 63


def cannot_convert(value: Value, ctype: CType) -> FfiError:
    source = {"boolean": "bool", "userdata": "void *"}.get(type_name(value), operand_name(value))
    return FfiError(f"cannot convert '{source}' to '{ctype}'")


def operand_name(value: Value) -> str:
    """The type that an error gives it: a function counts as a pointer, and an enum as its integer."""
    if type(value) is not CData:
        return type_name(value)
    ctype = referent(value)
    if ctype.kind == "enum":
        return "unsigned int" if ctype.is_unsigned else "int"
    return str(CType("pointer", target=ctype) if ctype.kind == "function" else ctype)


def truncated(number: float, size: int, is_unsigned: bool) -> int:
    """A float as an integer type. Where C leaves that undefined, this gives what LuaJIT does on x64."""
    edge = 1 << 31 if size < 4 or (size == 4 and not is_unsigned) else _SIGN
    if size == 8 and is_unsigned:
        return int(number) % (2 * edge) if -1 < number < 3 * edge else edge
    return wrapped(int(number) if -edge <= number < edge else edge, 8 * size, is_unsigned)


def as_number(ctype: CType, number: float) -> Any:
    """One of C's numbers as another type of number."""
    assert ctype.codec is not None
    if ctype.kind == "float":
        if ctype.size == 8:
            return float(number)
        try:
            return ctype.codec.unpack(ctype.codec.pack(number))[0]
        except OverflowError:
            return copysign(inf, number)
    if ctype.kind == "bool":
        return int(number != 0)
    if isinstance(number, int):
        return wrapped(number, 8 * ctype.codec.size, ctype.is_unsigned)
    return truncated(number, ctype.codec.size, ctype.is_unsigned)


def is_assignable(wanted: CType, given: CType) -> bool:
    """Whether a pointer to `given` may stand for a pointer to `wanted`."""
    if given.qualifiers & ~wanted.qualifiers:
        return False
    return wanted.kind == "void" or given.kind == "void" or is_alike(wanted, given)


def is_alike(a: CType, b: CType) -> bool:
    """But for signs and the outermost qualifiers."""
    if a.plain is b.plain:
        return True
    if a.size != b.size or a.kind == "struct" or (a.kind != b.kind and {a.kind, b.kind} != {"int", "enum"}):
        return False
    if a.kind == "pointer" or a.kind in SEQUENCES:
        return a.target.qualifiers == b.target.qualifiers and is_alike(a.target, b.target)
    return True


class Converter:
    """`userdata_address` gives what a userdata stands for as a pointer."""

    def __init__(
        self, types: TypeTable, memory: Memory, reader: Reader, userdata_address: Callable[[Value], int]
    ) -> None:
        self._types, self._memory, self._reader = types, memory, reader
        self._userdata_address = userdata_address
        self._chars = types.qualified(types.char, CONST)
        self.new_callback: Callable[[CType, Value], int | None] = lambda ctype, function: None

    def scalar(self, ctype: CType, value: Value) -> Any:
        """As for an assignment or an argument."""
        if ctype.kind in NUMBERS:
            return self.number(ctype, value)
        address, block = self.pointer(ctype, value)
        if block is not None:
            self._memory.hold(block)
        return address

    def number(self, ctype: CType, value: Value, is_cast: bool = False) -> Any:
        kind, number = type(value), None
        if kind is float or kind is bool or kind is int:
            number = value
        elif kind is CData and (ctype.kind != "bool" or referent(value).kind != "complex"):
            number = self._reader.number(value)
        if kind is str and ctype.kind == "enum":
            number = ctype.plain.constants.get(value)
        elif number is None and is_cast and ctype.kind in ("int", "enum"):
            found = self._pointee(value)
            if found is not None and (kind is not CData or referent(value).kind != "struct"):
                number = found[1]
                if found[2] is not None:
                    self._memory.hold(found[2])
        if number is None or ctype.codec is None:
            raise cannot_convert(value, ctype)
        return as_number(ctype, number)

    def pointer(self, ctype: CType, value: Value, is_cast: bool = False) -> tuple[int, Block | None]:
        if ctype.kind != "pointer" and ctype.kind != "reference":
            raise cannot_convert(value, ctype)
        if (found := self._pointee(value)) is not None:
            if is_cast or is_assignable(ctype.target, found[0]):
                return found[1] if ctype.size == 8 else found[1] & 0xFFFFFFFF, found[2]
        elif is_function(value):
            if ctype.target.kind == "function" and (address := self.new_callback(ctype.target, value)):
                return address, None
        elif is_cast and (
            type(value) is float or (type(value) is CData and referent(value).kind in ("int", "enum"))
        ):
            size = ctype.size or 8
            return wrapped(self.number(self._types.integer(size, False), value), 8 * size, True), None
        raise cannot_convert(value, ctype)

    def _pointee(self, value: Value) -> tuple[CType, int, Block | None] | None:
        """What the value would point to: its type, its address and its block."""
        if type(value) is CData:
            ctype, address = self._reader.resolve(value)
            if ctype.kind == "pointer" or ctype.kind == "array":
                return ctype.target, address, value.block
            return (ctype, address, value.block) if ctype.kind in ("struct", "function") else None
        if (text := value if type(value) is str else buffer_text(value)) is not None:
            block = self._memory.string(text)
            return self._chars, block.address, block
        if value is None:
            return self._types.void, 0, None
        if type_name(value) == "userdata":
            return self._types.void, self._userdata_address(value), None
        return None
