"""The lock that keeps an interpreter to one Python thread at a time."""

from __future__ import annotations

from threading import RLock, current_thread

from interp.runtime.machine import Machine


class InterpreterLock:
    """Entered for each use. It refuses at once, since a callback that waits for a thread would deadlock."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._lock = RLock()
        self._owner = current_thread()
        self.refusal: str | None = None  # why nobody may, for now or for good

    @property
    def is_idle(self) -> bool:
        return self._vm.frame is self._vm.main_thread.root

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def acquire(self, may_resume: bool = True) -> None:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(self._busy())
        thread = current_thread()
        refusal = self.refusal or (None if thread is self._owner else self._why_thread_bound(may_resume))
        if refusal is not None:
            self._lock.release()
            raise RuntimeError(refusal)
        self._owner = thread

    def release(self) -> None:
        self._lock.release()

    def _busy(self) -> str:
        return f"the interpreter is in use by the thread {self._owner.name!r}"

    def _why_thread_bound(self, may_resume: bool) -> str | None:
        if not self.is_idle:  # a command runs the machine, and takes no lock
            return self._busy()
        if may_resume and any(each.greenlet is not None for each in self._vm.threads):
            return (
                f"the interpreter has suspended coroutines, which tie it to the thread {self._owner.name!r}"
            )
        return None
