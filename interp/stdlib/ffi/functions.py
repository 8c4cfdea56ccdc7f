"""Calls across the boundary, with Lua's values: C functions from Lua, and Lua functions from C."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from interp.engine.prototype import Prototype
from interp.runtime.cdata import CData
from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Builtin, Results, Value, Values, first
from interp.stdlib.ffi.builtins import builtin
from interp.stdlib.ffi.calls import Calls
from interp.stdlib.ffi.conversion import Converter
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Memory
from interp.stdlib.ffi.reading import Reader, referent
from interp.stdlib.ffi.writing import Writer


class _Callback:
    """C may hold on to its address, so it is never freed, only used again."""

    def __init__(self, ctype: CType) -> None:
        self.ctype, self.address = ctype, 0
        self.function: Value = None


class Functions:
    def __init__(
        self,
        vm: Machine,
        types: TypeTable,
        memory: Memory,
        calls: Calls,
        reader: Reader,
        converter: Converter,
        writer: Writer,
    ) -> None:
        self._vm, self._types, self._memory, self._calls = vm, types, memory, calls
        self._reader, self._converter, self._writer = reader, converter, writer
        self._callbacks: dict[int, _Callback] = {}  # by address
        self._freed: dict[CType, list[_Callback]] = {}
        self._named: WeakKeyDictionary[CData, Builtin] = WeakKeyDictionary()
        self.methods = {
            "free": builtin(vm, "callback:free", self._free),
            "set": builtin(vm, "callback:set", self._set),
        }
        vm.collector.root_sources.append(lambda: [each.function for each in self._callbacks.values()])

    def name(self, cdata: CData, name: str) -> None:
        """Stacks and traces then show its calls as `C.name`."""
        self._named[cdata] = builtin(self._vm, f"C.{name}", partial(self._call, cdata.ctype, cdata.value))

    def caller(self, cdata: CData, ctype: CType, address: int) -> Builtin:
        """A builtin that makes the call, so that it has a frame which probes see."""
        return self._named.get(cdata) or builtin(self._vm, "C function", partial(self._call, ctype, address))

    def _call(self, function: CType, address: int, *values: Value) -> Results:
        types: Sequence[CType] = function.parameters
        if len(values) != len(types):
            if len(values) < len(types) or not function.is_variadic:
                raise FfiError("wrong number of arguments for function call")
            types = [*types, *map(self._promoted, values[len(types) :])]
        if not address:
            raise FfiError("attempt to call a NULL pointer")
        if (callback := self._callbacks.get(address)) is not None and callback.function is None:
            raise FfiError("bad callback")
        self._calls.check(function)
        arguments: list[Any] = []
        try:
            for ctype, value in zip(types, values, strict=True):
                arguments.append(self._argument(ctype, value))
        except FfiError as error:
            raise FfiError(error.message, len(arguments) + 1) from None
        result, ctype = self._calls.call_c(function, address, types, arguments), function.target
        if ctype.kind in AGGREGATES:
            return self._reader.from_bytes(ctype, result)
        return () if ctype.kind == "void" else self._reader.from_scalar(ctype, result)

    def _argument(self, ctype: CType, value: Value) -> Any:
        if ctype.kind not in AGGREGATES:
            return self._converter.scalar(ctype, value)
        block = self._memory.allocate(ctype.size or 0)
        self._writer.store(ctype, block.address, value, block)
        return self._memory.read(block.address, block.size, block)

    def _promoted(self, value: Value) -> CType:
        """The type that a variable argument is passed as."""
        types = self._types
        if type(value) is not CData:
            return {float: types.double, bool: types.int32}.get(type(value), types.const_void_pointer)
        ctype = referent(value)
        if ctype.kind in ("struct", "function", "array", "pointer"):
            return types.pointer(ctype.target if ctype.kind in ("array", "pointer") else ctype)
        if ctype.kind == "float":
            return types.double
        return types.int32 if (ctype.size or 0) < 4 else ctype

    # Callbacks

    def new_callback(self, ctype: CType, function: Value) -> int | None:
        """Its address. None for a type that LuaJIT makes no callback of."""
        if ctype.is_variadic or any(each.kind in AGGREGATES for each in (ctype.target, *ctype.parameters)):
            return None
        if (refuse := self._vm.c_access.refuse) is not None:
            refuse("make a callback")
        if freed := self._freed.get(ctype):
            callback = freed.pop()
        else:
            callback = _Callback(ctype)
            callback.address = self._calls.new_callback(ctype, partial(self._run, callback))
            self._callbacks[callback.address] = callback
        callback.function = function
        return callback.address

    def _run(self, callback: _Callback, arguments: Sequence[Any]) -> Any:
        ctype, function = callback.ctype, callback.function
        if function is None:
            raise self._vm.error("bad callback")
        values: Values = tuple(map(self._reader.from_scalar, ctype.parameters, arguments))
        result = first(self._vm.call(function, *values))
        try:
            return None if ctype.target.kind == "void" else self._converter.scalar(ctype.target, result)
        except FfiError as error:
            if not isinstance(code := function.code, Prototype):
                raise self._vm.error(error.message) from None
            # Which `return` it was is no longer known, so its end is blamed.
            raise LuaError(f"{code.chunk.short_name}:{code.tree.end_line}: {error.message}") from None

    def _live(self, cdata: Value) -> _Callback:
        if type(cdata) is not CData:
            raise self._vm.check.expected("cdata", cdata, 1)
        callback = self._callbacks.get(cdata.value)
        if callback is None or callback.function is None:
            raise FfiError("bad callback")
        return callback

    def _free(self, cdata: Value = MISSING, *_: Value) -> Results:
        callback = self._live(cdata)
        callback.function = None
        self._freed.setdefault(callback.ctype, []).append(callback)
        return ()

    def _set(self, cdata: Value = MISSING, function: Value = MISSING, *_: Value) -> Results:
        self._live(cdata).function = self._vm.check.function(function, 2)
        return ()
