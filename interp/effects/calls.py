"""Calls, errors, coroutines and loading.

No coroutine is kept in a variable while it may yield: see `interp.runtime.coroutines`. So None stands for the
running one.
"""

from __future__ import annotations

from collections.abc import Callable

from interp.effects.base import Base
from interp.engine.loader import LoadError
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.faults import position
from interp.runtime.frames import SITE, Frame, frame_at
from interp.runtime.protection import (
    close_scope,
    current_handler,
    handle,
    lua_handler,
    mark_for_closing,
    protected_call,
)
from interp.runtime.values import MISSING, Function, Results, Value, Values, as_tuple
from interp.stdlib.loading.load import load_file, load_text


def status_of(error: LuaError) -> str:
    if error.result == "error in error handling":
        return "handler"
    return "memory" if error.skips_handler else "run"


class CallEffects(Base):
    def call(self, function: Value, *arguments: Value) -> Results:
        return self.vm.call(function, *arguments)

    def call_on(
        self, thread: Coroutine | None, has_continuation: bool, function: Value, *arguments: Value
    ) -> Values:
        """Whether it has yielded, and then the results."""
        vm = self.vm
        if thread is not None:
            with vm.coroutines.borrowed(thread):
                return self.call_on(None, False, function, *arguments)
        if not has_continuation:
            return False, *as_tuple(vm.call(function, *arguments))
        yields = vm.thread.yields
        results = as_tuple(vm.call_yieldable(function, arguments))
        return vm.thread.yields != yields, *results

    def protected_call(
        self,
        thread: Coroutine | None,
        has_continuation: bool,
        has_handler: bool,
        handler: Value,
        function: Value,
        *arguments: Value,
    ) -> Values:
        """The status, whether the continuation is due, and the results."""
        vm = self.vm
        if thread is not None:
            with vm.coroutines.borrowed(thread):
                return self.protected_call(None, False, has_handler, handler, function, *arguments)
        may_yield = has_continuation and vm.coroutines.is_yieldable()
        frame, yields = vm.frame, vm.thread.yields
        on_error = lua_handler(vm, handler) if has_handler else None
        site = frame[SITE]
        frame[SITE] = Catcher("lua_pcall", frame, on_error)  # for those who look down the stack
        try:
            outcome = protected_call(vm, function, arguments, "lua_pcall", on_error, may_yield)
        finally:
            frame[SITE] = site
        if isinstance(outcome, LuaError):
            return status_of(outcome), may_yield, outcome.result
        return "ok", vm.thread.yields != yields, *as_tuple(outcome)

    def enter(self, catcher: str, function: Value, *arguments: Value) -> Values:
        """A Python host's call. It gives the results, or else the error and its value."""
        vm = self.vm
        thread, frame, nesting, pending = vm.thread, vm.frame, vm.nesting, len(vm.thread.closing)
        try:
            outcome = protected_call(vm, function, arguments, str(catcher))
        except BaseException as passing:
            if not (isinstance(passing, ProgramExit) and passing.close):
                del thread.closing[pending:]  # their frames are gone, and no later call may close them
            raise
        finally:
            vm.thread, vm.frame, vm.nesting, thread.status = thread, frame, nesting, "running"
        return (outcome, outcome.result) if isinstance(outcome, LuaError) else as_tuple(outcome)

    # Errors

    def raise_error(self, value: Value) -> None:
        error, caller = LuaError(value), frame_at(self.vm.frame, 1, False)
        if type(value) is str and (where := position(caller)) and value.startswith(where):
            error.blamed = caller
        raise error

    def raise_argument_error(self, number: int, reason: str) -> None:
        raise self.vm.faults.argument(number, reason)

    def new_error(self, message: str) -> LuaError:
        return self.vm.error(message)

    def passed_error(self, value: Value, origin: LuaError | None) -> LuaError:
        error = LuaError(value)
        if origin is not None:
            error.origin, error.level, error.blamed = origin, origin.level, origin.blamed
            error.skips_handler = origin.skips_handler
        return error

    def memory_error(self) -> MemoryError:
        return MemoryError()

    def new_exit(self, status: int, closes: bool) -> ProgramExit:
        return ProgramExit(int(status), bool(closes))

    def catch(self, raised: Exception, frame: Frame, nesting: int) -> Values:
        """For the error of a reader, which was called there. It gives the status and the value."""
        vm, catcher = self.vm, Catcher("load", frame, current_handler())
        error = handle(vm, raised, catcher, nesting)
        vm.frame, vm.nesting = frame, nesting
        for probe in vm.probes.active():
            probe.on_catch(error, catcher)
        return status_of(error), error.result

    def panic(self, raised: Exception) -> Value:
        """For an error outside any protected call. It gives the value."""
        vm = self.vm
        value = handle(vm, raised, Catcher("uncaught", vm.thread.root, None), 0).result
        vm.frame, vm.nesting = vm.thread.root, 0
        return value

    def mark_for_closing(self, slot: int, value: Value) -> None:
        mark_for_closing(self.vm, self.vm.frame, None, slot, "(C temporary)", value)

    def close_from(self, slot: int) -> None:
        close_scope(self.vm, self.vm.frame, None, slot)

    # Coroutines

    def new_thread(self, parent: Coroutine) -> Coroutine:
        thread = self.vm.coroutines.create(None)
        thread.globals = parent.globals
        return thread

    def lend_thread(self, thread: Coroutine) -> Value:
        """From now on, foreign code says which function it starts with. This gives the one that it had."""
        thread.c_state = thread.c_state or self.stack_stand_in
        return thread.function

    def suspend(self, *values: Value) -> Values:
        return as_tuple(self.vm.coroutines.suspend(values))

    def resume(self, thread: Coroutine, *arguments: Value) -> Values:
        """The status, whether the thread has ended, and the values."""
        vm = self.vm
        thread.c_state = thread.c_state or self.stack_stand_in
        is_main = thread is vm.main_thread
        outcome = vm.coroutines.resume_main(arguments) if is_main else vm.coroutines.resume(thread, arguments)
        if isinstance(outcome, LuaError):
            return status_of(outcome), True, outcome.result
        return ("ok", True, *outcome) if thread.greenlet is None else ("yield", False, *outcome)

    def close_thread(self, thread: Coroutine) -> Values:
        if thread is self.vm.main_thread:
            self.close_from(0)
            return ("ok",)
        error = self.vm.coroutines.close(thread)
        return ("ok",) if error is None else (status_of(error), error.result)

    # Loading

    def load(self, thread: Coroutine | None, text: str, name: str, mode: str) -> Function | LoadError:
        return self._loaded(thread, lambda env: load_text(self.vm, text, name, mode, env))

    def load_file(self, thread: Coroutine | None, path: str | None, mode: str) -> Function | LoadError:
        return self._loaded(thread, lambda env: load_file(self.vm, path, mode, env))

    def _loaded(self, thread: Coroutine | None, load: Callable[[Value], Function]) -> Function | LoadError:
        """With a thread, the chunk gets the globals that C sees through that one."""
        vm = self.vm
        environment = vm.globals
        if thread is not None:
            environment = thread.globals if vm.dialect.has_function_environments else vm.registry.get(2)
        try:
            return load(MISSING if environment is vm.globals else environment)
        except LoadError as error:
            return error.with_traceback(None)
