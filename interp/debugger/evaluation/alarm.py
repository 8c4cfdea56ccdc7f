"""A timer that runs a signal handler, even while no other Python thread can run."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from threading import current_thread, main_thread


def set_alarm(seconds: float, handler: Callable[..., None]) -> Callable[[], None] | None:
    """Gives what cancels it. Signals reach only the main thread, and a timer of the host's is left alone."""
    if current_thread() is not main_thread():
        return None
    if sys.platform == "win32":
        return _set_windows_timer(seconds, handler)
    if signal.getitimer(signal.ITIMER_REAL)[0] or _is_handled_in_c():
        return None
    usual = signal.signal(signal.SIGALRM, handler) or signal.SIG_DFL
    signal.setitimer(signal.ITIMER_REAL, seconds)

    def cancel() -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)

    return cancel


def _is_handled_in_c() -> bool:
    """Python could not put such a handler back. C code comes in only through ctypes."""
    ctypes = sys.modules.get("ctypes")
    if ctypes is None or callable(signal.getsignal(signal.SIGALRM)):
        return False
    handler = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    return bool(handler(signal.SIGALRM) != signal.getsignal(signal.SIGALRM))


if sys.platform == "win32":

    def _set_windows_timer(seconds: float, handler: Callable[..., None]) -> Callable[[], None] | None:
        """The timer calls Python's C function that feigns a signal. Nothing else sends SIGTERM on Windows."""
        from ctypes import byref, c_void_p, pythonapi, sizeof, windll

        if sizeof(c_void_p) != 8:  # there a timer calls by another convention
            return None
        timer, kernel = c_void_p(), windll.kernel32
        usual = signal.signal(signal.SIGTERM, handler) or signal.SIG_DFL
        feign, number = pythonapi.PyErr_SetInterruptEx, c_void_p(signal.SIGTERM)
        kernel.CreateTimerQueueTimer(byref(timer), None, feign, number, int(seconds * 1000), 0, 0)

        def cancel() -> None:
            if timer:
                kernel.DeleteTimerQueueTimer(None, timer, c_void_p(-1))  # waits for a call that has begun
                timer.value = None
            signal.signal(signal.SIGTERM, usual)

        return cancel
