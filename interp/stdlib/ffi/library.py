"""Joins the parts of `ffi` for one machine, and answers what the rest of Moonstep asks about a cdata."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.stdlib.ffi.arithmetic import Arithmetic
from interp.stdlib.ffi.calls import Calls
from interp.stdlib.ffi.conversion import Converter, as_number
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.descriptions import Descriptions
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.functions import Functions
from interp.stdlib.ffi.memory import Block, Memory
from interp.stdlib.ffi.metamethods import Metamethods
from interp.stdlib.ffi.module import Module
from interp.stdlib.ffi.namespaces import Namespaces
from interp.stdlib.ffi.objects import Objects
from interp.stdlib.ffi.platforms import Platform
from interp.stdlib.ffi.reading import Reader, referent
from interp.stdlib.ffi.writing import Writer


def _boundary(vm: Machine) -> tuple[Memory, Calls]:
    """Only the one that is needed is imported: a replay has no cffi."""
    if vm.outside.is_replay:
        from interp.replay.ffi.replayed import replayed

        return replayed(vm)
    if vm.outside.is_logged:
        from interp.replay.ffi.recorded import recorded

        return recorded(vm)
    from interp.stdlib.ffi.native.calls import NativeCalls
    from interp.stdlib.ffi.native.memory import NativeMemory

    return NativeMemory(vm), NativeCalls(vm)


class Ffi:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        platform = vm.part(Platform)
        types = self._types = TypeTable(platform.long_size, platform.char_is_unsigned)
        memory, calls = _boundary(vm)
        self._memory = memory
        reader = self._reader = Reader(self, types, memory, memory.read)
        converter = Converter(types, memory, reader, calls.userdata_address)
        writer = Writer(memory, reader, converter)
        objects = self._objects = Objects(vm, types, memory, reader, converter, writer)
        functions = Functions(vm, types, memory, calls, reader, converter, writer)
        converter.new_callback = functions.new_callback
        namespaces = Namespaces(vm, types, calls, reader, writer, functions)
        self.descriptions = Descriptions(self, vm, types, memory, reader)
        self.module = Module(vm, types, memory, calls, reader, converter, objects, namespaces).table()
        arithmetic = Arithmetic(types, memory, reader)
        shared = Metamethods(vm, reader, writer, objects, functions, arithmetic, self.descriptions.tostring)
        vm.metatables.set("cdata", shared.table())
        self._payloads: WeakKeyDictionary[CData, Block] = WeakKeyDictionary()

    def literal(self, kind: str, number: float) -> CData:
        if kind == "i":
            with self._vm.outside.pausing():  # each tier makes a literal at another time
                return self._objects.new(self._types.complex_double, (0.0, float(number)))
        ctype = self._types.uint64 if kind == "ULL" else self._types.int64
        return CData(self, ctype, as_number(ctype, number))

    def number_of(self, cdata: CData) -> float | None:
        """What `tonumber` gives."""
        number = self._exact_number(cdata)
        return None if number is None else float(number)

    def int64_of(self, cdata: CData) -> tuple[int, bool] | None:
        if (number := self._exact_number(cdata)) is None:
            return None
        ctype = self._types.uint64 if referent(cdata).plain is self._types.uint64 else self._types.int64
        return as_number(ctype, number), ctype.is_unsigned

    def _exact_number(self, cdata: CData) -> float | None:
        try:
            return self._reader.number(cdata)
        except FfiError as error:
            raise self._vm.error(error.message) from None

    def metatype_of(self, cdata: CData) -> Table | None:
        """None for a pointer, whose metamethods would follow it."""
        table: Table | None = referent(cdata).plain.metatable
        return table

    def payload_address(self, cdata: CData) -> int:
        """A number or a pointer gets memory only when someone asks where it is."""
        ctype = cdata.ctype
        codec = self._types.void_pointer.codec if ctype.kind == "function" else ctype.codec
        if codec is None:
            if cdata.block is not None:
                self._memory.hold(cdata.block)
            return int(cdata.value)
        data = codec.pack(self._types.number(cdata.value) if ctype.kind == "ctype" else cdata.value)
        block = self._payloads[cdata] = self._memory.boxed(data, self._payloads.get(cdata))
        return block.address
