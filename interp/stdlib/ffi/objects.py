"""Makes cdata: `ffi.new` and `ffi.cast`."""

from __future__ import annotations

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.values import Value, Values
from interp.stdlib.ffi.conversion import Converter
from interp.stdlib.ffi.declarations.ctype import NUMBERS, CType
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError
from interp.stdlib.ffi.memory import Memory
from interp.stdlib.ffi.reading import Reader, metamethod
from interp.stdlib.ffi.writing import Writer, too_many


class Objects:
    def __init__(
        self,
        vm: Machine,
        types: TypeTable,
        memory: Memory,
        reader: Reader,
        converter: Converter,
        writer: Writer,
    ) -> None:
        self._vm, self._types, self._memory = vm, types, memory
        self._reader, self._converter, self._writer = reader, converter, writer

    def new(self, ctype: CType, values: Values) -> CData:
        if ctype.codec is not None:
            if len(values) > 1:
                raise too_many(ctype)
            return self._scalar(ctype, values[0], False) if values else self._reader.cdata(ctype, 0)
        size = ctype.size
        if ctype.is_variable:
            if not values:
                raise FfiError("value expected", 2)
            size, values = ctype.size_with(self.integer(values[0], 2)), values[1:]
        if size is None:
            raise FfiError(UNKNOWN_SIZE, 1)
        block = self._memory.allocate(size, max(ctype.align, 8))
        if values:
            self._writer.initialize(ctype, block, values)
        made = self._reader.cdata(ctype, block.address, block)
        if ctype.kind == "struct" and (finalizer := metamethod(ctype, "__gc")) is not None:
            self.set_finalizer(made, finalizer)
        return made

    def cast(self, ctype: CType, value: Value) -> CData:
        if ctype.codec is None:
            raise FfiError("invalid C type", 1)
        if type(value) is CData and value.ctype is ctype:
            return value
        return self._scalar(ctype, value, True)

    def _scalar(self, ctype: CType, value: Value, is_cast: bool) -> CData:
        if ctype.kind in NUMBERS:
            return self._reader.cdata(ctype, self._converter.number(ctype, value, is_cast))
        return self._reader.cdata(ctype, *self._converter.pointer(ctype, value, is_cast))

    def set_finalizer(self, cdata: CData, finalizer: Value) -> None:
        cdata.finalizer = finalizer
        if finalizer is not None:
            self._vm.collector.notice(cdata)

    def integer(self, value: Value, position: int) -> int:
        """A count or a length among a function's arguments."""
        try:
            return int(self._converter.number(self._types.int32, value))
        except FfiError as error:
            raise FfiError(error.message, position) from None
