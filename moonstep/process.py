"""Settings for a process whose one job is to run a Lua program."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

# Young garbage is cheapest to free while the processor still has it in its cache.
_THRESHOLDS: Final = (10_000, 100, 20)


@contextmanager
def starting_up() -> Iterator[None]:
    """Imports make many objects and no garbage, so the cycle collector rests."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def prepare_process() -> None:
    """Keeps Python's cycle collector off the interpreter's own objects, and makes it run less often."""
    if sys.platform != "win32":
        # The io library ends the program at a broken pipe unless this is ignored, as Python has it.
        signal.signal(signal.SIGPIPE, lambda number, frame: None)
    gc.freeze()
    gc.set_threshold(*_THRESHOLDS)


def release_output() -> None:
    """Drops output that cannot be written, of which Python would complain as it exits."""
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream is not None:
                stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # spares a last collection of all that the program built


def exit_as_c_does(status: int) -> None:
    """The exit handlers of C modules may still use Lua, so Python must not be taken down before them."""
    import atexit
    import ctypes

    atexit._run_exitfuncs()
    release_output()
    ctypes.CDLL(None).exit(status)
