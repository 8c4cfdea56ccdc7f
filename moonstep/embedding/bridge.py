"""Calls from Python to Lua, and all that the Python objects of one machine share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from interp.runtime import errors
from interp.runtime.machine import Machine
from interp.runtime.protection import protected_call
from interp.runtime.values import Results, Value, Values
from moonstep.embedding.conversion import Converter
from moonstep.embedding.errors import LuaExit
from moonstep.embedding.failures import Failures
from moonstep.embedding.recursion import recursion_limit
from moonstep.embedding.turns import Turn

if TYPE_CHECKING:
    from dap_server.debuggee.debug_port import DebugPort


class Bridge:
    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.turn = Turn(vm)
        self.values = Converter(self)
        self.failures = Failures(self)
        self.port: DebugPort | None = None
        self._closed = False

    def operate(self, operation: Callable[..., Results], *operands: object) -> Any:
        """Runs one of the machine's operations as a builtin would, so that it may call Lua and fail."""
        return self.call(self.vm.builtin("?", operation), operands)

    def call(self, function: Value, arguments: Iterable[object]) -> Any:
        with self.turn:
            passed = tuple(map(self.values.to_lua, arguments))
            outermost = self.turn.is_idle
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
                    self.failures.forget()

    def _call(self, function: Value, arguments: Values, outermost: bool) -> Any:
        vm = self.vm
        thread, frame, nesting, pending = vm.thread, vm.frame, vm.nesting, len(vm.thread.closing)
        try:
            outcome = protected_call(vm, function, arguments, "uncaught" if outermost else "host")
            if isinstance(outcome, errors.LuaError):
                outcome = self.failures.for_python(outcome)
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
        self.turn.take(may_resume=False)
        try:
            if not self.turn.is_idle:
                raise RuntimeError("the interpreter cannot be closed while it runs")
            self._shut_down(status)
        finally:
            self.turn.give_back()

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
            self.turn.refusal = "the interpreter is closed"
            for thread in list(self.vm.threads):
                thread.greenlet = None  # Python cannot free a cycle through a suspended greenlet
            if self.port is not None:
                self.port.close(status)


def _as_exception(exit: errors.ProgramExit) -> LuaExit:
    exception = LuaExit(exit.status)
    exception._closes = exit.close
    return exception
