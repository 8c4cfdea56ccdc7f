"""Calls, errors, coroutines and loading.

No coroutine is kept in a variable while it may yield: see `interp.runtime.coroutines`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from interp.capi.operations.base import Base
from interp.effects.calls import status_of
from interp.effects.vocabulary import CATCH, PANIC
from interp.engine import dumping
from interp.engine.loader import LoadError
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import ProgramExit
from interp.runtime.frames import PARENT, Frame
from interp.runtime.machine import Machine
from interp.runtime.protection import CATCHABLE
from interp.runtime.values import MISSING, Function, Results, Value, Values


class CallOperations(Base):
    _dumped = ""
    # For a host: it is about to run Lua with none beneath; and Lua ends the process.
    on_enter: Callable[[], None] | None = None
    on_program_exit: Callable[[Machine, ProgramExit], None] | None = None

    def _entering(self) -> None:
        if self.on_enter is not None and self.vm.frame is self.vm.main_thread.root:
            self.on_enter()

    def _other_thread(self, state: Any) -> Coroutine | None:
        """For a call that is about to be made on this stack."""
        if self.vm.frame[PARENT] is None:
            self._entering()
        return None if state is self.vm.thread.c_state else state.thread

    def call(self, state: Any, function: Value, arguments: Values, has_continuation: bool) -> Values:
        """Whether it has yielded, and then the results."""
        return self.do.call_on(self._other_thread(state), has_continuation, function, *arguments)

    def protected_call(
        self, state: Any, function: Value, arguments: Values, handler: Value, has_continuation: bool
    ) -> Values:
        """The status; whether the continuation is due, or an exception for later; and the results."""
        vm, thread, has_handler = self.vm, self._other_thread(state), handler is not MISSING
        frame, nesting = vm.frame, vm.nesting
        try:
            return self.do.protected_call(
                thread, has_continuation, has_handler, handler if has_handler else None, function, *arguments
            )
        except (KeyboardInterrupt, Exception) as raised:  # of a Python host, and none of C's business
            vm.outside.give_up(f"Python has raised {type(raised).__name__}")
            vm.frame, vm.nesting = frame, nesting
            is_interrupt = isinstance(raised, KeyboardInterrupt)
            return "run", raised, "interrupted!" if is_interrupt else f"Python has raised {raised!a}"

    def unprotected(self, raised: BaseException) -> Value:
        """The value for the panic function."""
        if isinstance(raised, ProgramExit) and self.on_program_exit is not None:
            self.on_program_exit(self.vm, raised)
        return self._recover(raised, PANIC, self.plain.panic)

    def _recover(
        self, raised: BaseException, number: int, effect: Callable[..., Results], *place: Any
    ) -> Any:
        if not isinstance(raised, CATCHABLE):
            raise raised
        if self.log is not None:
            self.log.fail(raised, number)
        results = effect(raised, *place)
        if self.log is not None:
            self.log.hold(results)
        return results

    # Coroutines

    def check_yieldable(self, is_in_function: bool) -> None:
        vm, traits = self.vm, self.vm.dialect.base
        if not is_in_function or not vm.coroutines.is_yieldable():
            message = traits.outside_message if vm.thread is vm.main_thread else traits.boundary_message
            self.do.raise_error(vm.faults.runtime(message).value)

    def is_yieldable(self, thread: Coroutine) -> bool:
        return (
            self.vm.coroutines.is_yieldable()
            if thread is self.vm.thread
            else thread is not self.vm.main_thread
        )

    def suspend(self, values: Values) -> Values:
        return self.do.suspend(*values)

    def resume(self, state: Any, arguments: Values) -> Values:
        """The status, whether the thread has ended, and the values."""
        vm, thread = self.vm, state.thread
        self._entering()
        is_idle_main = thread is vm.main_thread and vm.frame is thread.root
        if thread.status in ("running", "normal") and not is_idle_main:
            return "run", False, "cannot resume non-suspended coroutine"
        if thread.greenlet is None and (thread.error is not None or not state.size):
            return "run", False, "cannot resume dead coroutine"
        return self.do.resume(thread, *arguments)

    def status(self, thread: Coroutine) -> str:
        if thread.error is not None:
            return status_of(thread.error)
        return "yield" if thread.greenlet is not None and thread.caller is None else "ok"

    # Loading

    def load(self, state: Any, pieces: list[str], name: str, mode: str | None) -> Values:
        return _with_status(self.do.load(state.thread, "".join(pieces), name, mode or "bt"))

    def load_file(self, state: Any, path: str | None, mode: str | None) -> Values:
        return _with_status(self.do.load_file(state.thread, path, mode or "bt"))

    def place(self) -> tuple[Frame, int]:
        return self.vm.frame, self.vm.nesting

    def catch(self, raised: BaseException, place: tuple[Frame, int]) -> Values:
        """For the error of a reader, which was called at `place`."""
        outcome: Values = self._recover(raised, CATCH, self.plain.catch, *place)
        return outcome

    def dump(self, function: Function, strip: bool) -> str:
        self._dumped = dumping.dump(self.vm, function, strip)
        return self._dumped


def _with_status(loaded: Function | LoadError) -> Values:
    if not isinstance(loaded, LoadError):
        return "ok", loaded
    return "file" if loaded.message.startswith(("cannot open", "cannot read")) else "syntax", loaded.message
