"""Ties the processes that a program starts to the process that runs it, so that they can end together."""

from __future__ import annotations

import os
import signal
import sys
from contextlib import suppress
from time import monotonic, sleep
from typing import NoReturn


def kill_process_group(leader: int, grace: float = 0) -> None:
    """It has `grace` seconds to end by itself."""
    deadline = monotonic() + grace
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            while monotonic() < deadline:
                os.killpg(leader, 0)  # raises once all are gone
                sleep(0.01)
            os.killpg(leader, signal.SIGKILL)


class ProcessGroup:
    """Makes this process the leader of a process group, or on Windows the owner of a job."""

    def __init__(self) -> None:
        self._former_foreground: int | None = None
        if sys.platform == "win32":
            _enter_job()
        elif (group := os.getpgrp()) != os.getpid():  # started by a script, which must not end with us
            os.setpgid(0, 0)
            with suppress(OSError):
                if os.tcgetpgrp(0) == group:
                    _give_terminal(os.getpid())
                    self._former_foreground = group

    def end(self, status: int | None = None) -> NoReturn:
        """Without a status, all are killed. With one this process exits, and the relay ends the rest."""
        if sys.platform != "win32":
            if self._former_foreground is not None:
                with suppress(OSError):
                    _give_terminal(self._former_foreground)
            if status is None:
                kill_process_group(os.getpid())
        os._exit(status or 0)


if sys.platform == "win32":

    def _enter_job() -> None:
        """The job's only handle closes with this process, and that ends every process in it."""
        import ctypes
        import struct

        kill_on_close, extended_limits, flags_offset = 0x2000, 9, 16
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        limits = ctypes.create_string_buffer(144 if struct.calcsize("P") == 8 else 112)
        struct.pack_into("I", limits, flags_offset, kill_on_close)
        kernel.SetInformationJobObject(job, extended_limits, limits, len(limits))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))

else:

    def _give_terminal(group: int) -> None:
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTOU])
        try:
            os.tcsetpgrp(0, group)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
