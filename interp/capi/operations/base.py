"""What the groups of operations share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine

UNNAMED: Final = "C function"


def status_of(error: LuaError) -> str:
    if error.result == "error in error handling":
        return "handler"
    return "memory" if error.skips_handler else "run"


class Base:
    def __init__(
        self, vm: Machine, native: Any, builtin_names: list[str], on_close: Callable[[Machine], None]
    ) -> None:
        self.vm, self.native = vm, native
        self.runtime = native.Runtime(vm, self, vm.layouts.origin(0, 0))
        self._builtin_names, self._on_close = builtin_names, on_close
        self._texts: dict[str, str] = {}
        vm.coroutines.start_deeper = native.call_deeper
        self._prepare()

    def _prepare(self) -> None:
        """Each group sets its own state up, and calls this on `super()`."""

    def _kept(self, text: str) -> str:
        """An equal string that lives as long as the state, for C to point into."""
        return self._texts.setdefault(text, text)

    def give_state(self, thread: Coroutine) -> None:
        """A coroutine that has not started has its function on its stack."""
        vm = self.vm
        waits = thread.status == "suspended" and thread.greenlet is None and thread.function is not None
        values = (thread.function,) if waits else ()
        thread.c_state = self.native.State(self.runtime, thread, values, vm.main_thread.c_state)
