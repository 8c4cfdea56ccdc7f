"""Calls of C functions, and calls from C. Values are numbers here, and bytes for structs."""

from __future__ import annotations

import sys
from _thread import get_ident
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from interp.runtime.errors import LuaError
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Values
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.native.libraries import Library
from interp.stdlib.ffi.native.memory import UINTPTR, Memory, address_of, backend
from interp.stdlib.ffi.native.signatures import Signatures


class _Call:
    """One that is under way."""

    __slots__ = ("failure", "thread")

    def __init__(self) -> None:
        self.thread = get_ident()
        self.failure: tuple[BaseException, Frame] | None = None  # of a callback, and where it was raised


class Calls:
    def __init__(self, vm: Machine, memory: Memory, process: Library) -> None:
        self._vm, self.signatures = vm, Signatures()
        self.current: _Call | None = None  # while C runs, and not a callback
        variable = process.standard_file("stdout")
        stdout = int.from_bytes(memory.peek(variable or 0, 8) or b"", sys.byteorder)
        flush = backend.new_function_type((UINTPTR,), backend.new_primitive_type("int"))
        self._flush = partial(backend.cast(flush, process.address_of("fflush")), stdout)

    def errno(self, new: int | None = None) -> int:
        old: int = backend.get_errno()
        if new is not None:
            backend.set_errno(new)
        return old

    def call_c(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any:
        """`types` are those of all the arguments. cffi gives up the GIL meanwhile."""
        vm, signature = self._vm, self.signatures.of
        callee, fixed = backend.cast(signature(function), address), len(function.parameters)
        for index, ctype in enumerate(types):
            if ctype.kind in AGGREGATES:
                holder = backend.newp(backend.new_pointer_type(signature(ctype)))
                backend.buffer(holder)[:] = arguments[index]
                arguments[index] = holder[0]
            elif index >= fixed:
                arguments[index] = backend.cast(signature(ctype), arguments[index])
        outer, call = self.current, _Call()
        self.flush_lua_output()
        self.current = call
        try:
            with vm.host.waiting:
                result = callee(*arguments)
                self.flush_c_output()
        finally:
            self.current = outer
        if call.failure is not None:
            error, vm.frame = call.failure
            raise error
        if function.target.kind in AGGREGATES:
            pointer = backend.rawaddressof(backend.new_pointer_type(backend.typeof(result)), result, 0)
            return backend.buffer(pointer, function.target.size)[:]
        return result

    # In LuaJIT, `print` and `printf` share a buffer. Here each is flushed before the other side runs.

    def flush_lua_output(self) -> None:
        with suppress(OSError, ValueError):
            self._vm.host.stdout.flush()

    def flush_c_output(self) -> None:
        errno = backend.get_errno()
        self._flush()
        backend.set_errno(errno)


class Callbacks:
    """Python cannot unwind C's frames. So an error waits until C returns, and until then no callback runs."""

    def __init__(self, vm: Machine, calls: Calls) -> None:
        self._vm, self._calls = vm, calls
        self._closures: list[object] = []

    def create(self, function: CType, run: Callable[[Sequence[Any]], Any]) -> int:
        """The address of a C function that calls `run`."""
        zero = None if function.target.kind == "void" else 0
        enter = partial(self._enter, run, zero, get_ident())
        self._closures.append(backend.callback(self._calls.signatures.of(function), enter))
        return address_of(self._closures[-1])

    def _enter(self, run: Callable[[Sequence[Any]], Any], zero: Any, thread: int, *arguments: Any) -> Any:
        vm, calls = self._vm, self._calls
        call = calls.current
        if get_ident() != (thread if call is None else call.thread):
            self._report("a callback was called from another thread, and did not run")
            return zero
        if call is None:
            return self._enter_from_host(run, zero, arguments)
        if call.failure is not None:
            return zero
        calls.flush_c_output()
        vm.host.waiting.__exit__()
        calls.current = None
        try:
            return run(arguments)
        except BaseException as error:
            call.failure = error, vm.frame
            return zero
        finally:
            calls.current = call
            calls.flush_lua_output()
            vm.host.waiting.__enter__()

    def _enter_from_host(
        self, run: Callable[[Sequence[Any]], Any], zero: Any, arguments: Sequence[Any]
    ) -> Any:
        """From a C module or a host's event loop, where no call of ours waits to pass an error on."""
        vm, results = self._vm, [zero]

        def enter() -> Values:
            results.append(run(arguments))
            return ()

        try:
            vm.run(vm.builtin("callback", enter))
        except LuaError as error:
            self._report(f"error in a callback: {vm.raw_tostring(error.result)}")
        return results[-1]

    def _report(self, message: str) -> None:
        self._vm.host.stderr.write(f"ffi: {message}\n".encode("latin-1"))
        self._vm.host.stderr.flush()
