"""A cdata as text and rows: for `tostring`, for the debugger and for traces.

The debugger and traces run no Lua here, and survive any address. Only the rows of a pointer follow it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Final, overload

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.values import Value
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Block, Memory
from interp.stdlib.ffi.reading import Reader, referent

_PREVIEWED: Final = 5
_STRING_ROOM: Final = 60


class Unreadable:
    """Stands in a row for what could not be read."""

    lua_type = "cdata"

    def __init__(self, reason: str) -> None:
        self._reason = reason

    def debugger_text(self) -> str:
        return f"<{self._reason}>"


class _Rows(Sequence[tuple[str, Value]]):
    """Each is read only when it is asked for."""

    def __init__(self, length: int, name: Callable[[int], str], read: Callable[[int], Value]) -> None:
        self._length, self._name, self._read = length, name, read
        self.suffix = ""

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> tuple[str, Value]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[str, Value]]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(self._length)[index]]
        index = range(self._length)[index]
        try:
            value = self._read(index)
        except FfiError as error:
            value = Unreadable(error.message)
        return self._name(index) + self.suffix, value


def pointer_text(address: int) -> str:
    digits = max(8, (address.bit_length() + 7) // 8 * 2)
    return f"0x{address:0{digits}x}" if address else "NULL"


class _CarefulReader(Reader):
    def __init__(self, ffi: object, vm: Machine, types: TypeTable, memory: Memory) -> None:
        super().__init__(ffi, types, memory, memory.peek)
        self._vm = vm

    def from_bytes(self, ctype: CType, data: bytes) -> CData:
        with self._vm.outside.pausing():  # the copy is no part of the run
            return super().from_bytes(ctype, data)


class Descriptions:
    def __init__(self, ffi: object, vm: Machine, types: TypeTable, memory: Memory, reader: Reader) -> None:
        self._vm, self._memory, self._reader = vm, memory, reader
        self._careful = _CarefulReader(ffi, vm, types, memory)

    def tostring(self, cdata: CData) -> str:
        if (text := self._literal(self._reader, cdata)) is not None:
            return text
        ctype, value = self._reader.resolve(cdata)
        if ctype.kind == "enum":
            return f"cdata<{cdata.ctype}>: {(value ^ 1 << 31) % (1 << 32) - (1 << 31)}"
        is_boxed = cdata.ctype.codec is not None and cdata.ctype.kind in ("int", "float", "bool")
        address = cdata.address if is_boxed else value if ctype.kind == "pointer" else cdata.value
        return f"cdata<{cdata.ctype}>: {pointer_text(address)}"

    def _literal(self, reader: Reader, cdata: CData) -> str | None:
        ctype, value = reader.resolve(cdata)
        if ctype.kind == "ctype":
            return f"ctype<{value}>"
        if ctype.kind == "int" and ctype.size == 8:
            return f"{value}{'ULL' if ctype.is_unsigned else 'LL'}"
        if ctype.kind != "complex":
            return None
        real, imaginary = [
            self._vm.raw_tostring(reader.load(ctype.target, value + offset, cdata.block)).replace(
                "-nan", "nan"
            )
            for offset in (0, ctype.target.size)
        ]
        return f"{real}{'' if imaginary[0] == '-' else '+'}{imaginary}{'I' if imaginary[-1] >= 'a' else 'i'}"

    # For the debugger

    def text(self, cdata: CData) -> str:
        is_mutable = cdata.ctype.kind in ("struct", "array", "reference")
        text = self._typed(cdata, pointer_text)
        return f"{mark} {text}" if is_mutable and (mark := self._caveat(cdata)) else text

    def _caveat(self, cdata: CData) -> str:
        ctype = referent(cdata)
        size = (ctype.target if cdata.ctype.kind == "pointer" else ctype).size
        return self._memory.caveat(cdata.value, size or 0, cdata.block)

    def rows(self, cdata: CData) -> Sequence[tuple[str, Value]] | None:
        ctype = referent(cdata)
        if ctype.kind == "pointer":
            rows = self._pointee_rows(cdata) if cdata.ctype is ctype and cdata.value else None
        else:
            rows = self._parts(ctype, cdata) if ctype.kind in ("struct", "array", "vector") else None
        if rows is not None and ctype.kind != "vector" and (mark := self._caveat(cdata)):
            rows.suffix = f" {mark}"
        return rows or None

    def _pointee_rows(self, cdata: CData) -> _Rows | None:
        target = cdata.ctype.target
        if target.kind == "struct":
            return self._parts(target, cdata)
        if target.size is None:
            return None
        names = ("[0]", "(string)") if _is_char(target) else ("[0]",)

        def read(index: int) -> Value:
            if index:
                return self._string(cdata.value, cdata.block, _STRING_ROOM * 4)
            return self._careful.load(target, cdata.value, cdata.block)

        return _Rows(len(names), names.__getitem__, read)

    def _parts(self, ctype: CType, cdata: CData) -> _Rows:
        address, block, reader = cdata.value, cdata.block, self._careful
        if ctype.kind == "struct":
            members = list(ctype.plain.members.items())

            def member(index: int) -> Value:
                field = members[index][1]
                if field.ctype.kind == "reference":  # a pointer in all but name
                    return reader.cdata(
                        field.ctype, reader.scalar(field.ctype, address + field.offset, block)
                    )
                return reader.field(field, ctype, address, block)

            return _Rows(len(members), lambda index: members[index][0], member)
        length, step = ctype.length, ctype.target.size
        if length is None:
            is_ours = block is not None and step and block.covers(address, 0)
            length = (block.address + block.size - address) // step if is_ours else 0
        return _Rows(length, "[{}]".format, lambda n: reader.load(ctype.target, address + n * step, block))

    def _string(self, address: int, block: Block | None, room: int) -> str:
        data = self._memory.peek(address, 1, block)
        with suppress(FfiError):
            while data[-1] and len(data) < room:
                data += self._memory.peek(address + len(data), 1, block)
        return data.rstrip(b"\0").decode("latin-1") + ("..." if data[-1] else "")

    def _typed(self, cdata: CData, pointer: Callable[[int], str]) -> str:
        try:
            return self._literal(self._careful, cdata) or f"{referent(cdata)} {self._content(cdata, pointer)}"
        except FfiError as error:
            return f"{referent(cdata)} <{error.message}>"

    def _content(self, cdata: CData, pointer: Callable[[int], str]) -> str:
        ctype, value = self._careful.resolve(cdata)
        if ctype.kind in AGGREGATES:
            rows = self._parts(ctype, cdata)
            shown = [
                ("" if ctype.kind != "struct" else f"{name} = ") + self._part(each, pointer)
                for name, each in rows[:_PREVIEWED]
            ]
            return "{" + ", ".join([*shown, "..."] if len(rows) > _PREVIEWED else shown) + "}"
        if ctype.kind == "enum":
            return next((name for name, each in ctype.plain.constants.items() if each == value), str(value))
        if ctype.kind in ("pointer", "function") or ctype.codec is None:
            return pointer(value)
        return self._vm.raw_tostring(self._careful.from_scalar(ctype, value))

    def _part(self, value: Value, pointer: Callable[[int], str]) -> str:
        if type(value) is not CData:
            return "?" if type(value) is Unreadable else self._vm.raw_tostring(value)
        if value.ctype.kind in ("reference", "vector"):
            return "{...}"
        return self._literal(self._careful, value) or self._content(value, pointer)

    # For traces

    def constant_text(self, cdata: CData) -> str | None:
        """The text of a number, a ctype or NULL, whose identity does not matter."""
        kind = cdata.ctype.kind
        is_constant = kind in ("int", "float", "bool", "enum", "complex", "ctype")
        return self._typed(cdata, _whether_null) if is_constant or not cdata.value else None

    def repeatable_text(self, cdata: CData) -> str:
        """With no address, and nothing from memory that C has allocated."""
        ctype, block = referent(cdata), cdata.block
        if ctype.kind in AGGREGATES and block is not None and block.covers(cdata.value, ctype.size or 0):
            mark = self._caveat(cdata) if self._vm.outside.is_replay and ctype.kind != "complex" else ""
            return f"{mark} {self._typed(cdata, _whether_null)}".lstrip()
        return str(ctype)


def _whether_null(address: int) -> str:
    return "pointer" if address else "NULL"


def _is_char(ctype: CType) -> bool:
    return ctype.kind == "int" and ctype.size == 1
