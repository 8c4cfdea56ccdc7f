"""What the groups of operations share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.effects.boundary import Boundary
from interp.runtime.coroutines import Coroutine
from interp.runtime.machine import Machine
from interp.runtime.values import Value

# These operations are the effects of the same names.
_EFFECTS: Final = (
    "arithmetic", "assign", "close_from", "close_thread", "compare", "environment", "index", "join_upvalues",
    "length", "mark_for_closing", "metatable", "new_table", "new_thread", "next", "open_libraries",
    "open_library", "open_selected_libraries", "raise_argument_error", "raise_error", "raw_get", "raw_length",
    "raw_set", "set_environment", "set_hook", "set_threshold", "set_user_value", "store_size", "stored_size",
    "to_string", "user_value",
)  # fmt: skip


class Base:
    def __init__(
        self, vm: Machine, native: Any, builtin_names: list[str], on_close: Callable[[Machine], None]
    ) -> None:
        self.vm, self.native = vm, native
        self.runtime = native.Runtime(vm, self, vm.layouts.origin(0, 0))
        self._builtin_names, self._on_close = builtin_names, on_close
        self._texts: dict[str, str] = {}
        vm.coroutines.start_deeper = native.call_deeper
        self.boundary = vm.part(Boundary)
        self.plain = self.boundary.plain
        self.boundary.keepers.append(self._on_stacks)
        self.boundary.on_change.append(self._bind)
        self._bind()
        self._prepare()

    def _prepare(self) -> None:
        """Each group sets its own state up, and calls this on `super()`."""

    def _bind(self) -> None:
        self.do, self.log = self.boundary.do, self.boundary.log
        for name in _EFFECTS:
            setattr(self, name, getattr(self.do, name))
        self.traverse, self.end_traversal = self.plain.traverse, self.plain.end_traversal  # C logs these
        runtime, log = self.runtime, self.log
        if log is not None:
            runtime.row, runtime.held, runtime.handles = log.row, log.held, log.handles
            runtime.recorder, runtime.clock = self.vm.outside, self.vm.clock
            self.find_object, self.tidy_log = log.find, log.tidy
            self.send_effects, self.log_failure = log.send, log.fail
        runtime.logs = log is not None

    def _on_stacks(self) -> list[Value]:
        states = [thread.c_state for thread in (self.vm.main_thread, *self.vm.threads)]
        return [value for state in states if state is not None for value in state.values() + state.walks()]

    def _kept(self, text: str) -> str:
        """An equal string that lives as long as the state, for C to point into."""
        return self._texts.setdefault(text, text)

    def _fail(self, message: str) -> None:
        self.do.raise_error(self.vm.error(message).value)

    def give_state(self, thread: Coroutine) -> None:
        """A coroutine that has not started has its function on its stack."""
        function = None
        if thread.status == "suspended" and thread.greenlet is None:
            function = self.do.lend_thread(thread)
        values = () if function is None else (function,)
        thread.c_state = self.native.State(self.runtime, thread, values, self.vm.main_thread.c_state)

    def _running_state(self) -> Any:
        if self.vm.thread.c_state is None:
            self.give_state(self.vm.thread)
        return self.vm.thread.c_state
