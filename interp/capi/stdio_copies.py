"""Gets a copy of what C code prints through `stdout` and `stderr`. It needs glibc, and else does nothing.

Those two variables get streams of ours, which pass each write on to the real ones. The descriptors stay as
they are, so a terminal is still a terminal.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from contextlib import AbstractContextManager
from ctypes import CFUNCTYPE, Structure, c_char_p, c_int, c_size_t, c_ssize_t, c_void_p
from functools import partial
from typing import Final

from interp.capi import stdio
from interp.capi.stdio import libc

_UNBUFFERED: Final = 2
_Write: Final = CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, c_size_t)


class _Functions(Structure):
    _fields_ = (("read", c_void_p), ("write", _Write), ("seek", c_void_p), ("close", c_void_p))


class _File(Structure):
    """The start of glibc's FILE, which is part of its binary interface."""

    _fields_ = (("flags", c_int), ("pointers", c_void_p * 13), ("descriptor", c_int))


class StdioCopies:
    def __init__(self, hear: Callable[[str, bytes], None], turn: AbstractContextManager[object]) -> None:
        """`hear` gets the stream's name, on the thread that prints. `turn` is held around each write."""
        self._hear, self._turn = hear, turn
        self._streams: dict[str, tuple[int, int]] = {}  # the real one and ours
        if hasattr(libc, "gnu_get_libc_version"):
            libc.fopencookie.restype, libc.fopencookie.argtypes = c_void_p, [c_void_p, c_char_p, _Functions]
            for name in ("stdout", "stderr"):
                self._open(name, stdio.standard_file(name))

    def _open(self, name: str, real: int) -> None:
        write = _Write(partial(self._write, name, real))
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(write))  # C may keep the stream for ever
        if ours := libc.fopencookie(None, b"w", _Functions(write=write)):
            libc.setvbuf(c_void_p(ours), None, _UNBUFFERED, c_size_t(0))
            _File.from_address(ours).descriptor = libc.fileno(real)
            self._streams[name] = real, ours
            stdio.REAL_FILES[ours] = real

    def _write(self, name: str, real: int, _: object, address: int, size: int) -> int:
        data = ctypes.string_at(address, size)
        try:
            with self._turn:
                self._hear(name, data)
                stdio.write(real, data)
            stdio.flush(real)  # since we would not hear of C's own `fflush`
        except OSError:
            return 0
        return size

    def install(self) -> None:
        for name, (real, ours) in self._streams.items():
            _replace(name, real, ours)

    def remove(self) -> None:
        for name, (real, ours) in self._streams.items():
            libc.fflush(ours)
            _replace(name, ours, real)


def _replace(name: str, old: int, new: int) -> None:
    variable = c_void_p.in_dll(libc, name)
    if variable.value == old:
        variable.value = new
