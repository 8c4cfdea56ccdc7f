"""The functions of the `ffi` table."""

from __future__ import annotations

from typing import Final

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Results, Value, Values, is_true
from interp.stdlib.ffi.builtins import builtin
from interp.stdlib.ffi.calls import PROCESS, Calls
from interp.stdlib.ffi.conversion import Converter, is_alike, truncated
from interp.stdlib.ffi.declarations.ctype import NUMBERS, SEQUENCES, CType
from interp.stdlib.ffi.declarations.parser import Parser
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Block, Memory
from interp.stdlib.ffi.namespaces import Namespaces
from interp.stdlib.ffi.objects import Objects
from interp.stdlib.ffi.platforms import Platform
from interp.stdlib.ffi.reading import Reader

_FUNCTIONS: Final = (
    "cdef", "new", "cast", "typeof", "istype", "sizeof", "alignof", "offsetof", "errno", "string", "copy",
    "fill", "abi", "metatype", "gc", "load", "typeinfo",
)  # fmt: skip


class Module:
    def __init__(
        self,
        vm: Machine,
        types: TypeTable,
        memory: Memory,
        calls: Calls,
        reader: Reader,
        converter: Converter,
        objects: Objects,
        namespaces: Namespaces,
    ) -> None:
        self._vm, self._types, self._memory, self._calls = vm, types, memory, calls
        self._reader, self._converter, self._objects, self._namespaces = (
            reader,
            converter,
            objects,
            namespaces,
        )
        self._parsed: dict[str, CType] = {}
        self._metatables: list[Table] = []
        vm.collector.root_sources.append(lambda: self._metatables)

    def table(self) -> Table:
        platform = self._vm.part(Platform)
        return new_table(
            {
                **{name: builtin(self._vm, f"ffi.{name}", getattr(self, name)) for name in _FUNCTIONS},
                "C": self._namespaces.new(PROCESS),
                "os": platform.system,
                "arch": platform.processor,
            }
        )

    # Arguments

    def _type(self, value: Value, parameters: Values | None = None) -> CType:
        if type(value) is CData:
            if parameters:
                raise FfiError("wrong number of type parameters", 1)
            ctype: CType = value.value if value.ctype.kind == "ctype" else value.ctype
            return ctype
        if type(value) is not str:
            raise self._vm.check.expected("C type", value, 1)
        if not parameters and (known := self._parsed.get(value)) is not None:
            return known
        if "{" in value and self._vm.c_access.refuse is not None:
            self._vm.c_access.refuse("declare a C type")
        ctype = Parser(self._types, value, self._parameters(parameters or ())).type_name()
        if not parameters and "{" not in value:  # each body makes a new type
            self._parsed[value] = ctype
        return ctype

    def _parameters(self, values: Values) -> list[str | int | CType]:
        for position, value in enumerate(values, 2):
            if type(value) not in (str, float, CData):
                raise self._vm.check.expected("type parameter", value, position)
        return [
            each
            if type(each) is str
            else truncated(each, 4, False)
            if type(each) is float
            else self._type(each)
            for each in values
        ]

    def _pointer(self, ctype: CType, value: Value, position: int) -> tuple[int, Block | None]:
        try:
            return self._converter.pointer(ctype, self._vm.check.any(value, position))
        except FfiError as error:
            raise FfiError(error.message, position) from None

    def _length(self, value: Value, position: int) -> int:
        length = self._objects.integer(self._vm.check.any(value, position), position)
        if length < 0:
            raise FfiError("negative length", position)
        return length

    # Types

    def cdef(self, source: Value = MISSING, *parameters: Value) -> Results:
        Parser(self._types, self._vm.check.string(source, 1), self._parameters(parameters)).declare_all()
        return ()

    def typeof(self, described: Value = MISSING, *parameters: Value) -> CData:
        return self._reader.cdata(self._types.ctype, self._type(described, parameters))

    def typeinfo(self, *_: Value) -> Results:
        raise FfiError("ffi.typeinfo is not supported: it shows LuaJIT's own table of types")

    def istype(self, described: Value = MISSING, value: Value = MISSING, *_: Value) -> bool:
        wanted = _past_reference(self._type(described))
        if type(self._vm.check.any(value, 2)) is not CData:
            return False
        given = _past_reference(self._type(value))
        if wanted.kind == "struct" and given.kind == "pointer":
            given = given.target
        if wanted.plain is given.plain or wanted.kind != given.kind or wanted.size != given.size:
            return wanted.plain is given.plain
        if wanted.kind == "pointer" or wanted.kind in SEQUENCES:
            return is_alike(wanted.target, given.target)
        return wanted.kind in NUMBERS - {"enum"} and wanted.is_unsigned == given.is_unsigned

    def sizeof(self, described: Value = MISSING, count: Value = MISSING, *_: Value) -> int | None:
        ctype = self._type(described)
        if type(described) is CData and described.ctype.is_variable:
            return int(described.block.size)
        if (ctype := _past_reference(ctype)).is_variable:
            return ctype.size_with(self._objects.integer(self._vm.check.any(count, 2), 2))
        return ctype.size

    def alignof(self, described: Value = MISSING, *_: Value) -> int:
        return self._type(described).align

    def offsetof(self, described: Value = MISSING, name: Value = MISSING, *_: Value) -> Results:
        field = _past_reference(self._type(described)).plain.members.get(self._vm.check.string(name, 2))
        if field is None:
            return ()
        return field.offset if field.bits is None else (field.offset, field.shift, field.bits)

    def metatype(self, described: Value = MISSING, table: Value = MISSING, *_: Value) -> CData:
        ctype = self._type(described)
        self._vm.check.table(table, 2)
        if ctype.kind not in ("struct", "complex", "vector"):
            raise FfiError("invalid C type", 1)
        if ctype.plain.metatable is not None:
            raise FfiError("cannot change a protected metatable")
        ctype.plain.metatable = table
        self._metatables.append(table)
        return self._reader.cdata(self._types.ctype, ctype)

    # Objects

    def new(self, described: Value = MISSING, *values: Value) -> CData:
        return self._objects.new(self._type(described), values)

    def cast(self, described: Value = MISSING, value: Value = MISSING, *_: Value) -> CData:
        return self._objects.cast(self._type(described), self._vm.check.any(value, 2))

    def gc(self, cdata: Value = MISSING, finalizer: Value = MISSING, *_: Value) -> Value:
        if type(cdata) is not CData:
            raise self._vm.check.expected("cdata", cdata, 1)
        self._vm.check.any(finalizer, 2)
        if cdata.ctype.kind not in ("pointer", "reference", "struct", "array"):
            raise FfiError("invalid C type", 1)
        self._objects.set_finalizer(cdata, finalizer)
        return cdata

    # Memory

    def string(self, source: Value = MISSING, length: Value = None, *_: Value) -> str:
        if length is None:
            return self._memory.read_string(*self._pointer(self._types.string, source, 1)).decode("latin-1")
        size = self._length(length, 2)
        address, block = self._pointer(self._types.const_void_pointer, source, 1)
        return self._memory.read(address, size, block).decode("latin-1")

    def copy(
        self, target: Value = MISSING, source: Value = MISSING, length: Value = MISSING, *_: Value
    ) -> Results:
        address, block = self._pointer(self._types.void_pointer, target, 1)
        if type(source) is str:
            size = len(source) + 1 if length is MISSING else self._length(length, 3)
            data = source[:size].encode("latin-1").ljust(size, b"\0")
        else:
            start, other = self._pointer(self._types.const_void_pointer, source, 2)
            data = self._memory.read(start, self._length(length, 3), other)
        self._memory.write(address, data, block)
        return ()

    def fill(
        self, target: Value = MISSING, length: Value = MISSING, byte: Value = None, *_: Value
    ) -> Results:
        address, block = self._pointer(self._types.void_pointer, target, 1)
        size, filler = self._length(length, 2), 0 if byte is None else self._objects.integer(byte, 3)
        self._memory.write(address, bytes([filler & 255]) * size, block)
        return ()

    # The system

    def errno(self, new: Value = MISSING, *_: Value) -> int:
        if new is not MISSING and self._vm.c_access.refuse is not None:
            self._vm.c_access.refuse("set errno")
        return self._calls.errno(None if new is MISSING else self._objects.integer(new, 1))

    def abi(self, name: Value = MISSING, *_: Value) -> bool:
        return self._vm.part(Platform).has(self._vm.check.string(name, 1))

    def load(self, name: Value = MISSING, is_global: Value = None, *_: Value) -> Value:
        return self._namespaces.new(self._calls.load(self._vm.check.string(name, 1), is_true(is_global)))


def _past_reference(ctype: CType) -> CType:
    target: CType = ctype.target if ctype.kind == "reference" else ctype
    return target
