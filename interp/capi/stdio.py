"""C's stdio, through which Lua and C code share files and the standard output."""

from __future__ import annotations

import ctypes
import io
import os
import sys
from ctypes import c_char_p, c_int, c_int64, c_size_t, c_void_p
from typing import IO, Any, Final, cast

from interp.runtime.machine import Machine

libc: Final[Any] = ctypes.CDLL(None, use_errno=True)
_SIGNATURES: Final[tuple[Any, ...]] = (
    ("getenv", c_char_p, c_char_p),
    ("fdopen", c_void_p, c_int, c_char_p),
    ("fread", c_size_t, c_char_p, c_size_t, c_size_t, c_void_p),
    ("fwrite", c_size_t, c_char_p, c_size_t, c_size_t, c_void_p),
    ("getline", ctypes.c_ssize_t, c_void_p, c_void_p, c_void_p),
    *[(each, c_int, c_void_p) for each in ("ftrylockfile", "funlockfile")],
    ("ungetc", c_int, c_int, c_void_p),
    ("fseeko", c_int, c_void_p, c_int64, c_int),
    ("ftello", c_int64, c_void_p),
    *[(each, c_int, c_void_p) for each in ("fflush", "fclose", "ferror", "fileno", "clearerr", "free")],
)
for _name, _result, *_arguments in _SIGNATURES:
    getattr(libc, _name).restype, getattr(libc, _name).argtypes = _result, _arguments

REAL_FILES: Final[dict[int, int]] = {}  # behind those that `stdio_copies` has put in their place


def standard_file(name: str) -> int:
    return c_void_p.in_dll(libc, f"__{name}p" if sys.platform == "darwin" else name).value or 0


def last_error() -> OSError:
    code = ctypes.get_errno()
    return OSError(code, os.strerror(code))


def read(file: int, count: int | None) -> bytes:
    """With no count, a line."""
    libc.clearerr(file)
    if count is None:
        line, room = c_void_p(), c_size_t()
        size = libc.getline(ctypes.byref(line), ctypes.byref(room), file)
        data = ctypes.string_at(line, size) if size > 0 else b""
        libc.free(line)
    else:
        buffer = ctypes.create_string_buffer(count)
        data = ctypes.string_at(buffer, libc.fread(buffer, 1, count, file))
    if not data and libc.ferror(file):
        raise last_error()
    return data


def getenv(name: str) -> str | None:
    """C code may have changed the environment, which Python reads only as it starts."""
    value = libc.getenv(os.fsencode(name))
    return None if value is None else os.fsdecode(value)


def write(file: int, data: bytes) -> int:
    if libc.fwrite(data, 1, len(data), file) != len(data):
        raise last_error()
    return len(data)


def flush(file: int) -> None:
    if libc.fflush(file):
        raise last_error()


class Output(io.RawIOBase):
    """C's stdout or stderr, as one of a machine's streams."""

    def __init__(self, name: str) -> None:
        file = standard_file(name)
        self._file, self._stand_in = REAL_FILES.get(file, file), file if file in REAL_FILES else None

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if self._stand_in and not libc.ftrylockfile(self._stand_in):  # C may have given it a buffer
            libc.fflush(self._stand_in)
            libc.funlockfile(self._stand_in)
        return write(self._file, bytes(data))

    def flush(self) -> None:
        flush(self._file)

    def close(self) -> None:
        """The file is the process's."""

    def fileno(self) -> int:
        return int(libc.fileno(self._file))

    def isatty(self) -> bool:
        return os.isatty(self.fileno())


class Input(io.RawIOBase):
    """C's stdin."""

    def __init__(self) -> None:
        self._file = standard_file("stdin")

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return read(self._file, size) if size >= 0 else b"".join(iter(self.readline, b""))

    def readline(self, size: int | None = -1) -> bytes:
        return read(self._file, None)

    def fileno(self) -> int:
        return int(libc.fileno(self._file))

    def isatty(self) -> bool:
        return os.isatty(self.fileno())


def share_stdout(vm: Machine) -> bool:
    """Where Lua writes straight to the process's output, it takes C's buffer, to keep their order."""
    host = vm.host
    if sys.stdout is sys.__stdout__ and host.stdout is getattr(sys.stdout, "buffer", None):
        host.stdout.flush()
        host.stdout = cast(IO[bytes], Output("stdout"))
    return isinstance(host.stdout, Output)
