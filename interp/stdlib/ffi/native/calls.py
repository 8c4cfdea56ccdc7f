"""Real calls of C functions, and calls from C."""

from __future__ import annotations

from _thread import get_ident
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from interp.runtime.machine import Machine
from interp.runtime.values import Value
from interp.stdlib.ffi.calls import Calls, Run
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.native.libraries import Library
from interp.stdlib.ffi.native.memory import UINTPTR, address_of, backend, pointer_at
from interp.stdlib.ffi.native.signatures import Signatures
from interp.stdlib.ffi.native.userdata import userdata_address


class NativeCalls(Calls):
    def __init__(self, vm: Machine) -> None:
        super().__init__(vm)
        process = Library()
        self._libraries, self._signatures = [process], Signatures()
        self._closures: list[object] = []
        variable = process.standard_file("stdout")
        flush = backend.new_function_type((UINTPTR,), backend.new_primitive_type("int"))
        stdout = pointer_at(variable) if variable else 0
        self._flush = partial(backend.cast(flush, process.address_of("fflush")), stdout)

    def load(self, name: str, is_global: bool) -> int:
        self._libraries.append(Library(name, is_global))
        return len(self._libraries) - 1

    def symbol(self, library: int, name: str) -> int:
        return self._libraries[library].address_of(name)

    def userdata_address(self, value: Value) -> int:
        return userdata_address(self._vm, self._libraries[0], value)

    def errno(self, new: int | None = None) -> int:
        old: int = backend.get_errno()
        if new is not None:
            backend.set_errno(new)
        return old

    def check(self, function: CType) -> None:
        self._signatures.of(function)

    def _call(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any:
        """cffi gives up the GIL meanwhile."""
        signature = self._signatures.of
        callee, fixed = backend.cast(signature(function), address), len(function.parameters)
        for index, ctype in enumerate(types):
            if ctype.kind in AGGREGATES:
                holder = backend.newp(backend.new_pointer_type(signature(ctype)))
                backend.buffer(holder)[:] = arguments[index]
                arguments[index] = holder[0]
            elif index >= fixed:
                arguments[index] = backend.cast(signature(ctype), arguments[index])
        self._flush_lua_output()
        with self._vm.host.waiting:
            result = callee(*arguments)
            self._flush_c_output()
        if function.target.kind in AGGREGATES:
            pointer = backend.rawaddressof(backend.new_pointer_type(backend.typeof(result)), result, 0)
            return backend.buffer(pointer, function.target.size)[:]
        return result

    # In LuaJIT, `print` and `printf` share a buffer. Here each is flushed before the other side runs.

    def _flush_lua_output(self) -> None:
        with suppress(OSError, ValueError):
            self._vm.host.stdout.flush()

    def _flush_c_output(self) -> None:
        errno = backend.get_errno()
        self._flush()
        backend.set_errno(errno)

    # Callbacks

    def new_callback(self, function: CType, run: Run) -> int:
        zero = None if function.target.kind == "void" else 0
        enter = partial(self._enter, run, zero, get_ident())
        self._closures.append(backend.callback(self._signatures.of(function), enter))
        return address_of(self._closures[-1])

    def _enter(self, run: Run, zero: Any, thread: int, *arguments: Any) -> Any:
        host, call = self._vm.host, self._current
        if get_ident() != (thread if call is None else call.thread):
            host.stderr.write(b"ffi: a callback was called from another thread, and did not run\n")
            host.stderr.flush()
            return zero
        if call is None:
            result = self._call_back(run, arguments)
        elif call.failure is not None:
            return zero
        else:
            self._flush_c_output()
            host.waiting.__exit__()
            try:
                result = self._call_back(run, arguments)
            finally:
                self._flush_lua_output()
                host.waiting.__enter__()
        return zero if result is None else result
