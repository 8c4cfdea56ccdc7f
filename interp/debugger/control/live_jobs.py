"""Runs a job in a program that is not stopped, and leaves steps and pauses as they are.

The job goes to whichever comes first: the program's next statement, a stop, or a wait for the system, during
which the calling thread borrows the machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from threading import Event, Lock
from typing import Any, Final

from interp.engine.operations import Operation
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

_POLL: Final = 0.02  # seconds

Job = Callable[[], None]


class LiveJob(Probe):
    """`submit` offers a job to a stopped program, as `Debugger.submit` does."""

    def __init__(self, vm: Machine, job: Job, submit: Callable[[Job], bool]) -> None:
        self._vm, self._job, self._submit = vm, job, submit
        self._taken, self._done = Lock(), Event()

    def run(self, gives_up: Callable[[], bool]) -> bool:
        """On any thread but the program's. Returns when the job has run, or says that it never will."""
        self._offer()
        with self._vm.probes.lock:
            if not self._taken.locked():
                self._vm.probes.add(self)
        while not self._done.wait(_POLL):
            if gives_up() and self._take():
                return False
            self._offer()
        return True

    def _offer(self) -> None:
        if not self._taken.locked() and not self._submit(self._run_once):
            self._vm.host.waiting.borrow(self._run_once)

    def _take(self) -> bool:
        probes = self._vm.probes
        with probes.lock:
            if self in probes.all:
                probes.remove(self)
            return self._taken.acquire(blocking=False)

    def _run_once(self) -> None:
        # Not inside another evaluation, such as a breakpoint's condition.
        if not self._vm.probes.is_muted and self._take():
            try:
                self._job()
            finally:
                self._done.set()

    def operations(self, code: Any) -> Iterable[int]:
        return [each.index for each in code.operations if each.stops or each.repeats]

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        self._run_once()
