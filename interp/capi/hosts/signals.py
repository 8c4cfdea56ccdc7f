"""Signals in a host, whose handlers Python does not know of."""

from __future__ import annotations

import ctypes
import os
import signal
from _thread import start_new_thread
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

from interp.capi.stdio import libc

_ACTION_SIZE: Final = 256  # room for any system's `struct sigaction`


@contextmanager
def handlers_kept(*numbers: int) -> Iterator[None]:
    """Puts C's handlers back exactly, whatever Python code does to them meanwhile."""
    actions = {number: ctypes.create_string_buffer(_ACTION_SIZE) for number in numbers}
    for number, action in actions.items():
        libc.sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in actions.items():
            libc.sigaction(number, action, None)


def leave_to_host() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Python takes it unasked
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A write that returns from a broken pipe has survived its signal, so the io library must only fail.
    with handlers_kept(signal.SIGPIPE):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


def on_interrupt(native: Any, action: Callable[[], None]) -> None:
    """Until the host takes SIGINT, each one runs `action` on a thread of ours.

    A handler in Python would wait until the main thread ran Lua.
    """
    if signal.getsignal(signal.SIGINT) != signal.SIG_DFL:  # a background job goes on ignoring it
        return
    source, sink = os.pipe()
    os.set_blocking(sink, False)

    def watch() -> None:
        while os.read(source, 64):
            action()

    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # none may land on that thread
    start_new_thread(watch, ())
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    native.forward_interrupts(sink)
