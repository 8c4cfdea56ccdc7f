"""Ends an evaluation that is cancelled or takes too long.

Lua code is stopped by a probe. A builtin that does not return gets an exception from another thread, but only
where the evaluation will be rolled back. Python's `re` lets no other thread run, so it takes a signal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from threading import Thread, get_ident
from time import monotonic, process_time, sleep
from typing import Any, Final, TypeVar

from interp.debugger.evaluation.alarm import set_alarm
from interp.engine.operations import Operation
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

T = TypeVar("T")

_TICK: Final = 0.04
_BRIEF_TICK: Final = 0.004
_MARGIN: Final = 0.4  # of a time limit, kept for stopping and rolling back
_IDLE_TICKS: Final = 50


class Interrupted(BaseException):
    """Passes every `pcall`."""


class _Interrupter(Probe):
    def operations(self, code: Any) -> Iterable[int]:
        return [each.index for each in code.operations if each.repeats or each.index == 1]

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        raise Interrupted


def _raise_in(thread: int, exception: type[BaseException] | None) -> None:
    """None takes back one that has not arrived yet."""
    import ctypes

    sent = None if exception is None else ctypes.py_object(exception)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), sent)


class TimeLimit:
    """Serves one evaluation at a time. Its state is guarded by `vm.probes.lock`."""

    def __init__(self, vm: Machine, is_brief: bool = False) -> None:
        """A brief limit is of milliseconds, so it does not count the time that other processes take."""
        self._is_brief = is_brief
        self._processor_deadline = 0.0
        self._probes, self._interrupter = vm.probes, _Interrupter()
        self._thread: int | None = None  # that evaluates
        self._seconds: float | None = None
        self._deadline = 0.0
        self._why: str | None = None  # set once the brake is on
        self._forced = self._watched = False
        self._cancel_alarm: Callable[[], None] | None = None

    def run(self, action: Callable[[], T], seconds: float | None) -> T:
        """Raises Interrupted. With `seconds`, `action` may be cut off at any point."""
        try:
            try:
                self._begin(seconds)
                return action()
            finally:
                self._end()
        except Interrupted as interruption:
            self._end()  # again, since it may have been what was cut off
            raise Interrupted(str(interruption) or self._why or self._too_long()) from None

    @property
    def has_expired(self) -> bool:
        """Whether the last evaluation was stopped from outside."""
        return self._why is not None or self._forced

    def interrupt(self, why: str) -> None:
        """From any thread."""
        with self._probes.lock:
            if self._thread is not None and self._why is None:
                self._why = why
                self._probes.add(self._interrupter)
                self._allow(_TICK)

    def _allow(self, seconds: float) -> None:
        self._deadline = monotonic() + seconds
        if self._is_brief:
            self._processor_deadline = process_time() + seconds

    def set_alarm(self) -> None:
        if self._seconds is not None and self._cancel_alarm is None:
            self._cancel_alarm = set_alarm(max(self._deadline - monotonic(), 0) + 3 * _TICK, self._on_alarm)

    def _on_alarm(self, *_: object) -> None:
        if self._thread is not None and not self._forced:
            self._forced = True
            raise Interrupted

    def _too_long(self) -> str:
        return f"The evaluation was stopped at its limit of {self._seconds:g} s"

    def _begin(self, seconds: float | None) -> None:
        with self._probes.lock:
            self._thread, self._seconds, self._why, self._forced = get_ident(), seconds, None, False
            if seconds is not None:
                self._allow(seconds if self._is_brief else seconds - _MARGIN)
                if not self._watched:
                    self._watched = True
                    Thread(target=self._watch, name="evaluation limit", daemon=True).start()

    def _end(self) -> None:
        with self._probes.lock:
            self._thread = None
            if self._forced:
                _raise_in(get_ident(), None)
            if self._cancel_alarm is not None:
                self._cancel_alarm()
                self._cancel_alarm = None
            if self._interrupter in self._probes.all:
                self._probes.remove(self._interrupter)

    def _watch(self) -> None:
        """It stays for a while, since a condition would otherwise start a thread at every hit."""
        idle = 0
        while True:
            sleep(_BRIEF_TICK if self._is_brief else _TICK)
            with self._probes.lock:
                if self._thread is None or self._seconds is None:
                    idle += 1
                    if idle > _IDLE_TICKS:
                        self._watched = False
                        return
                    continue
                idle = 0
                if monotonic() < self._deadline or process_time() < self._processor_deadline or self._forced:
                    continue
                if self._why is None:
                    self.interrupt(self._too_long())
                else:
                    self._forced = True
                    _raise_in(self._thread, Interrupted)
