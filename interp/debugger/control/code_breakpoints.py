"""The stop that `require("moonstep").breakpoint()` asks for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from interp.debugger.control.stops import Stop
from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, Frame, lua_frames
from interp.runtime.machine import Machine
from interp.stdlib.modules.moonstep import DebuggerProbe


class CodeBreakpoints(DebuggerProbe):
    """It stops at the caller's next statement or its `end`, or further out if the caller is gone by then.

    Add it after the controller, whose own stop at that place then stands for both.
    """

    _vm: Machine

    def __init__(self, halt_before: Callable[[Stop], int | None]) -> None:
        self._halt_before = halt_before
        self._frames: dict[int, Frame] = {}
        self._codes: set[Any] = set()

    def attach(self, vm: Machine) -> None:
        self._vm, self._frames, self._codes = vm, {}, set()

    def on_breakpoint_call(self) -> None:
        frames = lua_frames(self._vm.frame)
        thread: Coroutine | None = self._vm.thread
        while thread is not None and (thread := thread.resumer) is not None:
            frames += lua_frames(thread.frame)
        self._wait_for(frames)

    def note_stop(self, stop: Stop) -> None:
        if id(stop.frame) in self._frames:
            self._wait_for([])

    def _wait_for(self, frames: list[Frame]) -> None:
        with self._vm.probes.lock:
            self._frames = {id(frame): frame for frame in frames}
            before, self._codes = self._codes, {frame[FUNCTION].code for frame in frames}
            self._vm.probes.refresh(before ^ self._codes)

    def operations(self, code: Any) -> Iterable[int]:
        if code not in self._codes:
            return ()
        return [each.index for each in code.operations if each.stops or each.kind == "return"]

    def on_operation(self, frame: Frame, operation: Operation) -> int | None:
        if id(frame) not in self._frames:
            return None
        return self._halt_before(Stop("breakpoint", self._vm.thread, frame, operation=operation))
