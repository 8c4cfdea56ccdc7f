"""Calls and table operations from Python to Lua, and the closing of the machine."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from interp.effects.boundary import Boundary
from interp.runtime import errors
from interp.runtime.machine import Machine
from interp.runtime.values import Value, Values
from moonstep.embedding.callbacks import Callback
from moonstep.embedding.conversion import ValueConverter
from moonstep.embedding.error_conversion import ErrorConverter
from moonstep.embedding.errors import LuaExit
from moonstep.embedding.lock import InterpreterLock
from moonstep.embedding.prelude import Prelude
from moonstep.embedding.proxies import LuaTable
from moonstep.embedding.recursion import recursion_limit

if TYPE_CHECKING:
    from dap_server.debuggee.debug_port import DebugPort


class Bridge:
    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.boundary = vm.part(Boundary)
        self.lock = InterpreterLock(vm)
        self.values = ValueConverter(vm, self, self._new_callback)
        self._errors = ErrorConverter(vm, self.values)
        self.port: DebugPort | None = None
        self.provided: dict[str, LuaTable] = {}  # the collector sees these modules only by their proxies
        self._closed = False

    def _new_callback(self, target: Callable[..., Any]) -> Callback:
        return Callback(target, self.boundary, self.values, self._errors.to_lua)

    def index(self, table: LuaTable, key: object) -> Any:
        raw = table._value
        with self.lock:
            if raw.meta is None:
                return self.values.to_python(self.boundary.do.raw_get(raw, self.values.to_lua(key)))
            return self._call_locked(self.boundary.do.operator("index", None), (table, key))

    def assign(self, table: LuaTable, key: object, value: object) -> None:
        with self.lock:
            stored = self.values.to_lua(value, key)
            self._call_locked(self.boundary.do.operator("assign", stored), (table, key))

    def length(self, table: LuaTable) -> int:
        with self.lock:
            length: int = self._call_locked(self.boundary.do.operator("length", None), (table,))
            return length

    def items(self, table: LuaTable) -> list[tuple[Any, Any]]:
        with self.lock:
            entries = map(self.values.to_python, self.boundary.do.entries(table._value))
            return list(zip(entries, entries, strict=True))

    def require(self, name: str) -> Any:
        with self.lock:
            return self.call(self.boundary.do.operator("require", None), (name,))

    def end_prelude(self) -> None:
        """Lua is about to run, after which it is too late to begin a recording."""
        if type(self.vm.outside) is Prelude:
            self.vm.outside.give_up("")

    def call(self, function: Value, arguments: Iterable[object]) -> Any:
        with self.lock:
            if self.boundary.log is not None:
                self.end_prelude()
            return self._call_locked(function, arguments)

    def _call_locked(self, function: Value, arguments: Iterable[object]) -> Any:
        self.values.at_hand.append(function)
        try:
            passed = tuple(map(self.values.to_lua, arguments))
        finally:
            self.values.at_hand.pop()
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
        outcome = self.boundary.do.enter("uncaught" if outermost else "host", function, *arguments)
        if outcome and isinstance(outcome[0], errors.LuaError):
            raise self._errors.to_python(outcome[0])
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
            self.end_prelude()
            self.boundary.do.close()
        except errors.ProgramExit as exit:
            status = exit.status
            raise _as_exception(exit) from None
        finally:
            recursion_limit.restore(previous)
            if self.boundary.log is not None:
                self.boundary.log.end(status)
            self.lock.refusal = "the interpreter is closed"
            for thread in list(self.vm.threads):
                thread.greenlet = None  # Python cannot free a cycle through a suspended greenlet
            if self.port is not None:
                self.port.close(status)


def _as_exception(exit: errors.ProgramExit) -> LuaExit:
    exception = LuaExit(exit.status)
    exception._closes = exit.close
    return exception
