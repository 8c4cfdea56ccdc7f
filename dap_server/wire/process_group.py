"""Ties the processes that a program starts to the process that runs it, so that they can end together."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic, sleep
from typing import NoReturn


def kill_process_group(leader: int, grace: float = 0) -> None:
    """It has `grace` seconds to end by itself."""
    with suppress(OSError):
        if sys.platform == "win32":
            _kill_after(leader, grace)
        else:
            deadline = monotonic() + grace
            while monotonic() < deadline:
                os.killpg(leader, 0)  # raises once all are gone
                sleep(0.01)
            os.killpg(leader, signal.SIGKILL)


@contextmanager
def children_set_free() -> Iterator[None]:
    """Those started meanwhile stay out of the job. On POSIX a child leaves a group by itself."""
    if sys.platform == "win32":
        _kernel.CloseHandle(_own_job(_KILL_ON_CLOSE | _CHILDREN_BREAK_AWAY))
    try:
        yield
    finally:
        if sys.platform == "win32":
            _kernel.CloseHandle(_own_job(_KILL_ON_CLOSE))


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
    import _winapi
    import ctypes
    import struct

    _KILL_ON_CLOSE, _CHILDREN_BREAK_AWAY = 0x2000, 0x1000
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = ctypes.c_void_p

    def _own_job(flags: int) -> ctypes.c_void_p:
        """A new handle to the job that is named after this process, which gets these flags."""
        extended_limits, flags_offset = 9, 16
        job = ctypes.c_void_p(_kernel.CreateJobObjectW(None, f"moonstep-{os.getpid()}"))
        limits = ctypes.create_string_buffer(144 if struct.calcsize("P") == 8 else 112)
        struct.pack_into("I", limits, flags_offset, flags)
        _kernel.SetInformationJobObject(job, extended_limits, limits, len(limits))
        return job

    def _enter_job() -> None:
        """The job's handle closes with this process, and that ends every process in it."""
        _kernel.AssignProcessToJobObject(_own_job(_KILL_ON_CLOSE), ctypes.c_void_p(-1))

    def _kill_after(process: int, grace: float) -> None:
        may_wait_and_end = 0x100001
        handle = _winapi.OpenProcess(may_wait_and_end, False, process)
        try:
            if _winapi.WaitForSingleObject(handle, int(grace * 1000)) == _winapi.WAIT_TIMEOUT:
                _winapi.TerminateProcess(handle, signal.SIGTERM)
        finally:
            _winapi.CloseHandle(handle)

else:

    def _give_terminal(group: int) -> None:
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTOU])
        try:
            os.tcsetpgrp(0, group)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
