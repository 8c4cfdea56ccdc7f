"""Ctrl-C, as `lua` treats it: first an error in the program, then the end of the process."""

from __future__ import annotations

import signal
from collections.abc import Iterable
from types import FrameType
from typing import Any, Final

from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

# Python restarts a system call after a signal, so these functions, which wait for input or for time to pass,
# must be left by an exception. They change no state of the program meanwhile.
_WAITING: Final = {
    ("interp.stdlib.system.streams", "_fetch"),
    ("interp.stdlib.system.text_mode", "read"),
    ("interp.stdlib.system.text_mode", "readline"),
    ("interp.stdlib.loading.load", "_read"),
    ("interp.stdlib.modules.system_core", "_sleep"),
}


class Interrupts(Probe):
    """A context in which Ctrl-C raises "interrupted!" before the program's next operation."""

    def __init__(self, vm: Machine, second_handler: Any = signal.SIG_DFL) -> None:
        self._vm, self._second_handler = vm, second_handler
        self._usual: Any = None

    def __enter__(self) -> Interrupts:
        self._usual = signal.getsignal(signal.SIGINT)
        self.arm()
        return self

    def __exit__(self, *_: object) -> None:
        self._handle_with(self._usual)

    def arm(self) -> None:
        self._handle_with(self._on_signal)

    def leave_to_python(self) -> None:
        """Until `arm`, Ctrl-C raises KeyboardInterrupt."""
        if self in self._vm.probes.all:
            self._vm.probes.remove(self)
        self._handle_with(signal.default_int_handler)

    def _handle_with(self, handler: Any) -> None:
        if self._usual not in (signal.SIG_IGN, None):  # a background job goes on ignoring it
            signal.signal(signal.SIGINT, handler)

    def _on_signal(self, number: int, python_frame: FrameType | None) -> None:
        signal.signal(signal.SIGINT, self._second_handler)
        if python_frame and (python_frame.f_globals.get("__name__"), python_frame.f_code.co_name) in _WAITING:
            raise self._vm.error("interrupted!")
        self._vm.probes.add(self)

    def operations(self, code: Any) -> Iterable[int]:
        return range(1, len(code.operations))

    def on_operation(self, frame: Frame, operation: Any) -> None:
        vm = self._vm
        vm.probes.remove(self)
        if vm.outside.is_logged:
            from interp.replay.program import log_interrupt

            log_interrupt(vm, frame, operation)
        raise vm.error("interrupted!")
