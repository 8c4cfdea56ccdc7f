"""Questions about the process's standard streams."""

from __future__ import annotations

import os
import sys


def same_destination(one: int, other: int) -> bool:
    """Whether what is written to two descriptors ends up in one place."""
    try:
        if sys.platform == "win32" and not (os.fstat(one).st_ino and os.fstat(other).st_ino):
            return _same_device(one, other)
        return os.path.sameopenfile(one, other)
    except OSError:
        return False


if sys.platform == "win32":

    def _same_device(one: int, other: int) -> bool:
        """Pipes, consoles and NUL have no file number on Windows: `sameopenfile` takes them for one."""
        import ctypes
        import msvcrt

        handles = [ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)) for descriptor in (one, other)]
        system, mode = ctypes.WinDLL("kernelbase"), ctypes.c_ulong()
        if one == other or all(system.GetConsoleMode(handle, ctypes.byref(mode)) for handle in handles):
            return True  # a process has one console
        compare = getattr(system, "CompareObjectHandles", None)  # since Windows 10
        return compare is not None and bool(compare(*handles))
