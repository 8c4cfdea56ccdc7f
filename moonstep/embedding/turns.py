"""Who may use an interpreter now."""

from __future__ import annotations

from threading import RLock, current_thread

from interp.runtime.machine import Machine


class Turn:
    """Entered for each use. It refuses at once, since a callback that waits for a thread would deadlock."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._lock = RLock()
        self._user = current_thread()
        self.refusal: str | None = None  # why nobody may, for now or for good

    @property
    def is_idle(self) -> bool:
        return self._vm.frame is self._vm.main_thread.root

    def __enter__(self) -> None:
        self.take()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def take(self, may_resume: bool = True) -> None:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(self._busy())
        user = current_thread()
        refusal = self.refusal or (None if user is self._user else self._why_it_stays(may_resume))
        if refusal is not None:
            self._lock.release()
            raise RuntimeError(refusal)
        self._user = user

    def give_back(self) -> None:
        self._lock.release()

    def _busy(self) -> str:
        return f"the interpreter is in use by the thread {self._user.name!r}"

    def _why_it_stays(self, may_resume: bool) -> str | None:
        if not self.is_idle:  # a command runs the machine, and takes no turns
            return self._busy()
        if may_resume and any(thread.greenlet is not None for thread in self._vm.threads):
            return f"the interpreter has suspended coroutines, which tie it to the thread {self._user.name!r}"
        return None
