"""Calls, errors, coroutines and loading.

No coroutine is kept in a variable while it may yield: see `interp.runtime.coroutines`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from interp.capi.operations.base import Base, status_of
from interp.engine import dumping
from interp.engine.loader import LoadError
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.faults import position
from interp.runtime.frames import PARENT, SITE, Frame, frame_at
from interp.runtime.machine import Machine
from interp.runtime.protection import (
    CATCHABLE,
    close_scope,
    current_handler,
    handle,
    lua_handler,
    mark_for_closing,
    protected_call,
)
from interp.runtime.values import MISSING, Function, Value, Values, as_tuple
from interp.stdlib.loading.load import load_file, load_text


class CallOperations(Base):
    _dumped = ""
    # For a host: it is about to run Lua with none beneath; and Lua ends the process.
    on_enter: Callable[[], None] | None = None
    on_program_exit: Callable[[Machine, ProgramExit], None] | None = None

    def _entering(self) -> None:
        if self.on_enter is not None and self.vm.frame is self.vm.main_thread.root:
            self.on_enter()

    def call(self, state: Any, function: Value, arguments: Values, has_continuation: bool) -> Values:
        """Whether it has yielded, and then the results."""
        vm = self.vm
        if vm.frame[PARENT] is None:
            self._entering()
        if state is not vm.thread.c_state:
            with vm.coroutines.borrowed(state.thread):
                return self.call(state, function, arguments, False)
        if not has_continuation:
            return False, *as_tuple(vm.call(function, *arguments))
        yields = vm.thread.yields
        results = as_tuple(vm.call_yieldable(function, arguments))
        return vm.thread.yields != yields, *results

    def protected_call(
        self, state: Any, function: Value, arguments: Values, handler: Value, has_continuation: bool
    ) -> Values:
        """The status; whether the continuation is due, or an exception for later; and the results."""
        vm = self.vm
        if vm.frame[PARENT] is None:
            self._entering()
        if state is not vm.thread.c_state:
            with vm.coroutines.borrowed(state.thread):
                return self.protected_call(state, function, arguments, handler, False)
        may_yield = has_continuation and vm.coroutines.is_yieldable()
        frame, nesting, yields = vm.frame, vm.nesting, vm.thread.yields
        on_error = None if handler is MISSING else lua_handler(vm, handler)
        site, frame[SITE] = (
            frame[SITE],
            Catcher("lua_pcall", frame, on_error),
        )  # for those who look down the stack
        try:
            outcome = protected_call(vm, function, arguments, "lua_pcall", on_error, may_yield)
        except (KeyboardInterrupt, Exception) as raised:  # of a Python host, and none of C's business
            vm.frame, vm.nesting = frame, nesting
            is_interrupt = isinstance(raised, KeyboardInterrupt)
            return "run", raised, "interrupted!" if is_interrupt else f"Python has raised {raised!a}"
        finally:
            frame[SITE] = site
        if isinstance(outcome, LuaError):
            return status_of(outcome), may_yield, outcome.result
        return "ok", vm.thread.yields != yields, *as_tuple(outcome)

    def raise_error(self, value: Value) -> None:
        error, caller = LuaError(value), frame_at(self.vm.frame, 1, False)
        if type(value) is str and (where := position(caller)) and value.startswith(where):
            error.blamed = caller
        raise error

    def raise_argument_error(self, number: int, reason: str) -> None:
        raise self.vm.faults.argument(number, reason)

    def unprotected(self, raised: BaseException) -> Value:
        """The value for the panic function."""
        vm = self.vm
        if isinstance(raised, ProgramExit) and self.on_program_exit is not None:
            self.on_program_exit(vm, raised)
        if not isinstance(raised, CATCHABLE):
            raise raised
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

    def check_yieldable(self, is_in_function: bool) -> None:
        vm, traits = self.vm, self.vm.dialect.base
        if not is_in_function or not vm.coroutines.is_yieldable():
            raise vm.faults.runtime(
                traits.outside_message if vm.thread is vm.main_thread else traits.boundary_message
            )

    def is_yieldable(self, thread: Coroutine) -> bool:
        return (
            self.vm.coroutines.is_yieldable()
            if thread is self.vm.thread
            else thread is not self.vm.main_thread
        )

    def suspend(self, values: Values) -> Values:
        return as_tuple(self.vm.coroutines.suspend(values))

    def resume(self, state: Any, arguments: Values) -> Values:
        """The status, whether the thread has ended, and the values."""
        vm, thread = self.vm, state.thread
        self._entering()
        is_idle_main = thread is vm.main_thread and vm.frame is thread.root
        if thread.status in ("running", "normal") and not is_idle_main:
            return "run", False, "cannot resume non-suspended coroutine"
        if thread.greenlet is None and (thread.error is not None or not state.size):
            return "run", False, "cannot resume dead coroutine"
        outcome = (
            vm.coroutines.resume_main(arguments) if is_idle_main else vm.coroutines.resume(thread, arguments)
        )
        if isinstance(outcome, LuaError):
            return status_of(outcome), True, outcome.result
        return ("ok", True, *outcome) if thread.greenlet is None else ("yield", False, *outcome)

    def status(self, thread: Coroutine) -> str:
        if thread.error is not None:
            return status_of(thread.error)
        return "yield" if thread.greenlet is not None and thread.caller is None else "ok"

    def close_thread(self, thread: Coroutine) -> Values:
        if thread is self.vm.main_thread:
            self.close_from(0)
            return ("ok",)
        error = self.vm.coroutines.close(thread)
        return ("ok",) if error is None else (status_of(error), error.result)

    # Loading

    def load(self, state: Any, pieces: list[str], name: str, mode: str | None) -> Values:
        return self._loaded(state, lambda env: load_text(self.vm, "".join(pieces), name, mode or "bt", env))

    def load_file(self, state: Any, path: str | None, mode: str | None) -> Values:
        return self._loaded(state, lambda env: load_file(self.vm, path, mode or "bt", env))

    def _loaded(self, state: Any, load: Callable[[Value], Function]) -> Values:
        vm = self.vm
        environment = state.thread.globals if vm.dialect.has_function_environments else vm.registry.get(2)
        try:
            return "ok", load(MISSING if environment is vm.globals else environment)
        except LoadError as error:
            return "file" if error.message.startswith(
                ("cannot open", "cannot read")
            ) else "syntax", error.message

    def place(self) -> tuple[Frame, int]:
        return self.vm.frame, self.vm.nesting

    def catch(self, raised: BaseException, place: tuple[Frame, int]) -> Values:
        """For the error of a reader, which was called at `place`."""
        if not isinstance(raised, CATCHABLE):
            raise raised
        vm, catcher = self.vm, Catcher("load", place[0], current_handler())
        error = handle(vm, raised, catcher, place[1])
        vm.frame, vm.nesting = place
        for probe in vm.probes.active():
            probe.on_catch(error, catcher)
        return status_of(error), error.result

    def dump(self, function: Function, strip: bool) -> str:
        self._dumped = dumping.dump(self.vm, function, strip)
        return self._dumped
