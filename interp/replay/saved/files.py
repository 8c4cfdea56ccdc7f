"""The file that a recording is written to, in a process whose program may do anything."""

from __future__ import annotations

import errno
import os
import sys
from contextlib import suppress
from typing import Final

_FLAGS: Final = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
_OUT_OF_THE_WAY: Final = 200  # a program may count on the low descriptors


def set_aside(descriptor: int) -> int:
    """Gives it a high number, if it can."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            low, descriptor = descriptor, fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, _OUT_OF_THE_WAY)
            os.close(low)
    return descriptor


def identity(file: int | str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_dev, status.st_ino


class PrivateFile:
    """A new file that only its owner can read. What is at `path` stays until `publish`. Raises OSError."""

    def __init__(self, path: str) -> None:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            self._path = self._target = os.path.abspath(path)
            self._descriptor = set_aside(os.open(path, _FLAGS))
        else:
            self._target = os.path.realpath(path)
            self._path = os.path.join(os.path.dirname(self._target), f".moonrec-{os.urandom(6).hex()}")
            self._descriptor = set_aside(os.open(self._path, _FLAGS | os.O_CREAT | os.O_EXCL, 0o600))
        self._identity = identity(self._descriptor)

    def publish(self) -> None:
        if self._path != self._target:
            if sys.platform == "win32":  # which renames no open file
                self.close()
            os.replace(self._path, self._target)
            self._path = self._target

    def write(self, data: bytes) -> None:
        if not self._is_open():
            if identity(self._path) != self._identity:
                raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
            self._descriptor = set_aside(os.open(self._path, _FLAGS))
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(self._descriptor, rest) :]

    def _is_open(self) -> bool:
        """The program may have closed the descriptor, and have got its number for another file."""
        return self._descriptor >= 0 and identity(self._descriptor) == self._identity

    def close(self) -> None:
        was_open, descriptor, self._descriptor = self._is_open(), self._descriptor, -1
        if was_open:
            os.close(descriptor)

    def discard(self) -> None:
        """Closes it, and removes it unless it has been published."""
        with suppress(OSError):
            self.close()
        if self._path != self._target:
            with suppress(OSError):
                os.unlink(self._path)
