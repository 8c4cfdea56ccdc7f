"""Hears of what C code does to the whole process: a crash, `exit` and `fork`. The last two need glibc."""

from __future__ import annotations

import ctypes
import signal
from collections.abc import Callable, Iterable
from ctypes import CFUNCTYPE, c_int, c_void_p
from typing import Any, Final

CRASHES: Final = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT")
_PATIENCE: Final = 10  # seconds for a crash's handler, since the crash may have left a lock held
_ACTION_SIZE: Final = 256  # room for any system's `struct sigaction`, which begins with the handler

libc: Final[Any] = ctypes.CDLL(None)


def take_default_action(number: int) -> None:
    """`signal.signal` works only on the main thread."""
    libc.signal(number, None)


def _action_of(number: int) -> Any:
    action = ctypes.create_string_buffer(_ACTION_SIZE)
    libc.sigaction(number, None, action)
    return action


def handler_of(number: int) -> int | None:
    """Its address, which `signal.getsignal` does not follow when C changes it."""
    return c_void_p.from_buffer(_action_of(number)).value


class CEvents:
    def __init__(self) -> None:
        self._callbacks: list[Any] = []  # C has only their addresses
        self._owner = c_void_p(id(self))  # glibc forgets handlers by their owner
        self._crashes: list[int] = []

    def _kept(self, function: Callable[..., None], *arguments: Any) -> Any:
        self._callbacks.append(CFUNCTYPE(None, *arguments)(function))
        return self._callbacks[-1]

    def on_crash(self, action: Callable[[int], None]) -> None:
        """The process then dies as it would have."""

        def handle(number: int) -> None:
            for each in (number, signal.SIGALRM):
                take_default_action(each)
            signal.alarm(_PATIENCE)
            try:
                action(number)
            finally:
                libc["raise"](number)

        handler = self._kept(handle, c_int)
        for number in [getattr(signal, name) for name in CRASHES]:
            if signal.getsignal(number) == signal.SIG_DFL:
                libc.signal(number, handler)
                self._crashes.append(number)

    def on_exit(self, action: Callable[[int], None]) -> None:
        if hasattr(libc, "__register_atfork"):
            handler = self._kept(lambda _, status: action(status & 0xFF), c_void_p, c_int)
            libc["__cxa_atexit"](handler, None, self._owner)

    def around_fork(self, before: Callable[[], None], after: Callable[[], None]) -> None:
        """Both are called in the parent. A child that only goes on to `exec` must need no Python."""
        if hasattr(libc, "__register_atfork"):
            libc["__register_atfork"](self._kept(before), self._kept(after), None, self._owner)

    def close(self) -> None:
        """Before Python is taken down. It calls the action for `exit`."""
        for number in self._crashes:
            take_default_action(number)
        if hasattr(libc, "__register_atfork"):
            libc["__cxa_finalize"](self._owner)


def lift_handlers(numbers: Iterable[int]) -> Callable[[], None]:
    """Gives the signals their default actions, until what this gives is called."""
    actions = {number: _action_of(number) for number in numbers}
    for number in actions:
        take_default_action(number)

    def put_back() -> None:
        for number, action in actions.items():
            libc.sigaction(number, action, None)

    return put_back
