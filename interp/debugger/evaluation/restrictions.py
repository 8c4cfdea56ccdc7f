"""What the console may not do: in the past, and while the program waits for the system."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final

from interp.debugger.evaluation.time_limit import Interrupted
from interp.debugger.inspection.callbacks import is_callback
from interp.debugger.inspection.snapshot import Snapshot
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.marking import Marker
from interp.runtime.probes import Probe
from interp.runtime.values import Function, Values

# Coroutines are tied to the program's thread, and the file may be the one that it is reading.
_NEED_PROGRAMS_THREAD: Final = frozenset({
    "coroutine.close", "coroutine.resume", "coroutine.wrap()", "debug.debug", "file:close", "file:lines",
    "file:read", "file:seek", "io.close", "io.lines", "io.read", "io.lines iterator",
})  # fmt: skip


def wrote_to_program(vm: Machine, function: Function, snapshot: Snapshot) -> bool:
    """After a rollback, nothing leads to what the evaluation made itself. All else is the program's."""
    if any(cell in snapshot.cells for cell in function.upvalues):
        return True
    marker = _StrongMarker(vm)
    marker.mark([function, vm.registry, vm.metatables, vm.main_thread, vm.thread])
    cells = (cell for each in marker.reached if type(each) is Function for cell in each.upvalues)
    return not marker.reached.isdisjoint(snapshot.tables) or any(cell in snapshot.cells for cell in cells)


class _StrongMarker(Marker):
    def mark(self, pending: list[Any]) -> None:
        """Also follows weak references, since an evaluation can write through them."""
        while pending:
            super().mark(pending)
            weak = {*self.weak_keys, *self.weak_values}
            self.weak_keys, self.weak_values = [], []
            pending = [each for table in weak for pair in table.items() for each in pair]


class _BorrowerGuard(Probe):
    def __init__(self, vm: Machine) -> None:
        self._vm = vm

    def follows(self, code: Any) -> bool:
        return code is self._vm.natives

    def on_call(self, frame: Frame, arguments: Values) -> None:
        builtin = frame[FUNCTION]
        if builtin.name in _NEED_PROGRAMS_THREAD or is_callback(builtin):
            raise Interrupted(f"The console cannot call '{builtin.name}' while the program is waiting")


@contextmanager
def guarded_if_borrowed(vm: Machine) -> Iterator[None]:
    """Enter it after muting the other probes."""
    if not vm.host.waiting.is_lent:
        yield
        return
    guard = _BorrowerGuard(vm)
    vm.probes.add(guard, ())
    try:
        yield
    finally:
        vm.probes.remove(guard, ())
