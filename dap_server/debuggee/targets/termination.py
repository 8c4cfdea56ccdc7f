"""Ends a program from outside, as `os.exit(code, true)` in its next statement would."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Final

from interp.debugger.debugger import Debugger
from interp.runtime.errors import ProgramExit
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

TERMINATED: Final = 143  # what a shell reports after SIGTERM


class _Exit(Probe):
    def __init__(self, vm: Machine, debugger: Debugger) -> None:
        self._vm, self._debugger = vm, debugger
        self._raised = False

    def operations(self, code: Any) -> Iterable[int]:
        return range(len(code.operations))

    def on_operation(self, frame: Frame, operation: Any) -> None:
        self.now()

    def now(self) -> None:
        """Only once, so that finalizers can run."""
        if self._raised:
            return
        self._raised = True
        self._vm.probes.remove(self)
        self._debugger.detach()
        raise ProgramExit(TERMINATED, True)


def end_program(vm: Machine, debugger: Debugger) -> Callable[[], None] | None:
    """From any thread. A builtin that is running returns first, unless it calls what this gives."""
    ending = _Exit(vm, debugger)
    debugger.interrupt()
    if debugger.submit(ending.now):
        return None
    vm.probes.add(ending)
    debugger.detach()
    return ending.now
