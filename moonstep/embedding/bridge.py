"""Calls and table operations from Python to Lua, and the closing of the machine."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from interp.runtime import errors
from interp.runtime.machine import Machine
from interp.runtime.protection import protected_call
from interp.runtime.values import Results, Value, Values
from moonstep.embedding.callbacks import Callback
from moonstep.embedding.conversion import ValueConverter
from moonstep.embedding.error_conversion import ErrorConverter
from moonstep.embedding.errors import LuaExit
from moonstep.embedding.lock import InterpreterLock
from moonstep.embedding.proxies import LuaTable
from moonstep.embedding.recursion import recursion_limit

if TYPE_CHECKING:
    from dap_server.debuggee.debug_port import DebugPort


class Bridge:
    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.lock = InterpreterLock(vm)
        self.values = ValueConverter(vm, self, self._new_callback)
        self._errors = ErrorConverter(vm, self.values)
        self.port: DebugPort | None = None
        self._closed = False

    def _new_callback(self, target: Callable[..., Any]) -> Callback:
        return Callback(target, self.values, self._errors.to_lua)

    def index(self, table: LuaTable, key: object) -> Any:
        raw = table._value
        with self.lock:
            if raw.meta is None:
                return self.values.to_python(raw.get(self.values.to_lua(key)))
            return self.operate(self.vm.index, table, key)

    def assign(self, table: LuaTable, key: object, value: object) -> None:
        with self.lock:
            stored = self.values.to_lua(value, key)
            self.operate(lambda raw, at: self.vm.assign(raw, at, stored), table, key)

    def length(self, table: LuaTable) -> int:
        length: int = self.operate(self.vm.length, table)
        return length

    def items(self, table: LuaTable) -> list[tuple[Any, Any]]:
        convert = self.values.to_python
        with self.lock:
            return [(convert(key), convert(value)) for key, value in table._value.items()]

    def operate(self, operation: Callable[..., Results], *operands: object) -> Any:
        """Runs one of the machine's operations as a builtin would, so that it may call Lua and fail."""
        return self.call(self.vm.builtin("?", operation), operands)

    def call(self, function: Value, arguments: Iterable[object]) -> Any:
        with self.lock:
            passed = tuple(map(self.values.to_lua, arguments))
            outermost = self.lock.is_idle
            if outermost and self.port is not None:
                self.port.host_calls()
            previous = recursion_limit.for_lua()
            try:
                return self._call(function, passed, outermost)
            except errors.ProgramExit as exit:
                if outermost and exit.close:
                    self.close(exit.status)
                raise _as_exception(exit) from None
            finally:
                recursion_limit.restore(previous)
                if outermost:
                    self._errors.forget()

    def _call(self, function: Value, arguments: Values, outermost: bool) -> Any:
        vm = self.vm
        thread, frame, nesting, pending = vm.thread, vm.frame, vm.nesting, len(vm.thread.closing)
        try:
            outcome = protected_call(vm, function, arguments, "uncaught" if outermost else "host")
            if isinstance(outcome, errors.LuaError):
                outcome = self._errors.to_python(outcome)
        except BaseException as passing:
            if not (isinstance(passing, errors.ProgramExit) and passing.close):
                del thread.closing[pending:]  # their frames are gone, and no later call may close them
            raise
        finally:
            vm.thread, vm.frame, vm.nesting, thread.status = thread, frame, nesting, "running"
        if isinstance(outcome, Exception):
            raise outcome
        if type(outcome) is not tuple:
            return self.values.to_python(outcome)
        results = tuple(map(self.values.to_python, outcome))
        return results if len(results) > 1 else results[0] if results else None

    def close(self, status: int = 0) -> None:
        if self._closed:
            return
        self.lock.acquire(may_resume=False)
        try:
            if not self.lock.is_idle:
                raise RuntimeError("the interpreter cannot be closed while it runs")
            self._shut_down(status)
        finally:
            self.lock.release()

    def _shut_down(self, status: int) -> None:
        self._closed = True
        previous = recursion_limit.for_lua()
        try:
            self.vm.close()
        except errors.ProgramExit as exit:
            status = exit.status
            raise _as_exception(exit) from None
        finally:
            recursion_limit.restore(previous)
            self.lock.refusal = "the interpreter is closed"
            for thread in list(self.vm.threads):
                thread.greenlet = None  # Python cannot free a cycle through a suspended greenlet
            if self.port is not None:
                self.port.close(status)


def _as_exception(exit: errors.ProgramExit) -> LuaExit:
    exception = LuaExit(exit.status)
    exception._closes = exit.close
    return exception
