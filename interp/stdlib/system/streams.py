"""What is behind a Lua file: a descriptor with buffers like those of C's stdio, or one of the host's streams.

Failures are OSErrors. Text is a Lua string.
"""

from __future__ import annotations

import errno
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import IO, Final

from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.text import from_system, to_system
from interp.runtime.values import MAX_STRING, Results, Userdata, Values
from interp.stdlib.system.text_mode import END_OF_TEXT, inward, outer_length, outward

_BLOCK: Final = 4096
_LARGE_BLOCK: Final = 1 << 20
KILLED_BY_SIGPIPE: Final = 141
_OPEN_FLAGS: Final = {"r": 0, "w": os.O_CREAT | os.O_TRUNC, "a": os.O_CREAT | os.O_APPEND}


def system_error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


def reader_has_gone(error: Exception) -> bool:
    """Of a failed write. Windows calls a broken pipe an invalid argument."""
    invalid = sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL
    return invalid or isinstance(error, BrokenPipeError)


def end_if_unread(error: Exception) -> None:
    if reader_has_gone(error):
        raise ProgramExit(KILLED_BY_SIGPIPE) from None


def _hears_sigpipe() -> bool:
    """Python ignores the signal, as many hosts do. Moonstep's own commands take it, as `lua` does."""
    import signal

    return sys.platform != "win32" and signal.getsignal(signal.SIGPIPE) != signal.SIG_IGN


class RecordedError(OSError):
    """Its `strerror` is a Lua string, in the words of the system that a run was recorded on."""


def reason(error: OSError) -> str:
    if isinstance(error, RecordedError):
        return str(error.strerror)
    return from_system(os.strerror(error.errno or errno.EIO))


def failure(error: OSError, name: str | None = None) -> Values:
    """What a library function returns when the system refuses."""
    prefix = "" if name is None else name.partition("\0")[0] + ": "
    return None, prefix + reason(error), error.errno or errno.EIO


class Stream(ABC):
    """Reading, over whatever `_fetch` supplies."""

    readable: bool
    closed = False
    buffering = "full"  # or "line", or "no"
    close_by: Callable[[Userdata], Results] | None = None  # for a file that C has made
    _ahead = ""  # fetched; the part from `_at` on is unread
    _at = 0

    @abstractmethod
    def _fetch(self, count: int | None) -> bytes:
        """More input, or nothing at its end. The reader needs `count` bytes, or with None a line."""

    @abstractmethod
    def write(self, text: str) -> None: ...

    @abstractmethod
    def flush(self) -> None: ...

    @abstractmethod
    def seek(self, offset: int, whence: int) -> int: ...

    @abstractmethod
    def set_text_mode(self, text: bool) -> bool:
        """Gives the mode before."""

    def _refill(self, count: int | None) -> bool:
        self._ahead, self._at = self._fetch(count).decode("latin-1"), 0
        return bool(self._ahead)

    def _forget_ahead(self) -> None:
        self._ahead, self._at = "", 0

    def peek(self) -> str:
        if self._at == len(self._ahead) and not self._refill(1):
            return ""
        return self._ahead[self._at]

    def read(self, count: int) -> str:
        text = self._ahead[self._at : self._at + count]
        self._at += len(text)
        if len(text) == count:
            return text
        parts, size = [text], len(text)
        while size < count and self._refill(min(count - size, _LARGE_BLOCK)):
            parts.append(self._ahead[: count - size])
            self._at = len(parts[-1])
            size += self._at
            if size > MAX_STRING:
                raise MemoryError
        return "".join(parts)

    def read_line(self) -> str:
        """With its newline, if it has one."""
        start = self._at
        if end := self._ahead.find("\n", start) + 1:
            self._at = end
            return self._ahead[start:end]
        parts, size = [self._ahead[start:]], 0
        while not end and self._refill(None):
            end = self._ahead.find("\n") + 1
            self._at = end or len(self._ahead)
            parts.append(self._ahead[: self._at])
            size += self._at
            if size > MAX_STRING:
                raise MemoryError
        return "".join(parts)


class FileStream(Stream):
    """Owns its descriptor, and closes it when dropped."""

    _fetched = b""  # in text mode, what `_ahead` was made from
    _ended = False  # by a Ctrl-Z
    waiting: AbstractContextManager[None] = nullcontext()  # the host's, where a read may block

    def __init__(self, descriptor: int, readable: bool, writable: bool, text: bool = False) -> None:
        """The descriptor is binary. `text` asks for Windows' text mode."""
        self._text = text
        self._descriptor, self.readable, self._writable = descriptor, readable, writable
        self._unwritten = bytearray()

    def __del__(self) -> None:
        with suppress(OSError, ProgramExit):
            self.close()

    def _fetch(self, count: int | None) -> bytes:
        if not self.readable:
            raise system_error(errno.EBADF)
        self.flush()
        wanted = count or 1
        with self.waiting:
            data = os.read(self._descriptor, wanted if self.buffering == "no" else max(wanted, _BLOCK))
        if not self._text:
            self._fetched = b""
            return data
        while data.endswith(b"\r") and (following := os.read(self._descriptor, 1)):
            data += following
        self._fetched, self._ended = data, END_OF_TEXT in data
        return inward(data)

    def _refill(self, count: int | None) -> bool:
        return not (self._ended and self._at == len(self._ahead)) and super()._refill(count)

    def _forget_ahead(self) -> None:
        super()._forget_ahead()
        self._fetched, self._ended = b"", False

    def _unread(self) -> int:
        """How far the descriptor is ahead of the program."""
        if self._fetched:
            return len(self._fetched) - outer_length(self._fetched, self._at)
        return len(self._ahead) - self._at

    def set_text_mode(self, text: bool) -> bool:
        if self._ahead or self._fetched:
            with suppress(OSError):
                self.seek(0, os.SEEK_CUR)
        before, self._text = self._text, text
        return before

    def write(self, text: str) -> None:
        if not self._writable:
            if text:
                raise system_error(errno.EBADF)
            return
        if self._ahead or self._fetched:
            with suppress(OSError):  # a terminal or a pipe has no position to go back to
                self.seek(0, os.SEEK_CUR)
        self._unwritten += outward(text.encode("latin-1")) if self._text else text.encode("latin-1")
        mode = self.buffering
        if len(self._unwritten) >= _BLOCK or (mode != "full" and (mode == "no" or "\n" in text)):
            self.flush()

    def flush(self) -> None:
        if self._unwritten:
            # As in C, what cannot be written is dropped, so it fails only once.
            rest, self._unwritten = memoryview(self._unwritten), bytearray()
            while rest:
                rest = rest[self._send(rest) :]

    def _send(self, data: memoryview) -> int:
        try:
            return os.write(self._descriptor, data)
        except BrokenPipeError:
            if _hears_sigpipe():
                raise ProgramExit(KILLED_BY_SIGPIPE) from None
            raise

    def seek(self, offset: int, whence: int) -> int:
        self.flush()
        if whence == os.SEEK_CUR:
            offset -= self._unread()
        try:
            position = os.lseek(self._descriptor, offset, whence)
        except OverflowError:
            raise system_error(errno.EINVAL) from None
        self._forget_ahead()
        return position

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self._forget_ahead()
            try:
                self.flush()
            finally:
                os.close(self._descriptor)

    def release(self) -> tuple[int, str, str]:
        """Gives up its descriptor. Also gives a mode for that, and what is fetched and cannot be put back."""
        with suppress(OSError):
            self.seek(0, os.SEEK_CUR)
        self.closed = True
        mode = "r+" if self.readable and self._writable else "r" if self.readable else "w"
        return self._descriptor, mode, self._ahead[self._at :]


class ReplayedStream(Stream):
    """Stands for a file in a replay, where the log has all that it gave. What is written to it is dropped."""

    readable = False

    def _fetch(self, count: int | None) -> bytes:
        raise system_error(errno.EBADF)

    def write(self, text: str) -> None:
        pass

    def flush(self) -> None:
        pass

    def seek(self, offset: int, whence: int) -> int:
        raise system_error(errno.EBADF)

    def set_text_mode(self, text: bool) -> bool:
        return False


def is_text(mode: str) -> bool:
    return sys.platform == "win32" and "b" not in mode


def open_file(name: str, mode: str) -> FileStream:
    """Takes the modes of C's `fopen`."""
    kind = mode[:1]
    if kind not in _OPEN_FLAGS:
        raise system_error(errno.EINVAL)
    both = "+" in mode
    flags = _OPEN_FLAGS[kind] | (os.O_RDWR if both else os.O_RDONLY if kind == "r" else os.O_WRONLY)
    if "b" in mode:
        flags |= getattr(os, "O_BINARY", 0)
    if "x" in mode:
        flags |= os.O_EXCL
    descriptor = os.open(to_system(name), flags, 0o666)
    if sys.platform == "win32":
        import msvcrt

        msvcrt.setmode(descriptor, os.O_BINARY)  # only now: opening text for update drops a final Ctrl-Z
    stream = FileStream(descriptor, both or kind == "r", both or kind != "r", is_text(mode))
    if kind == "a" and not both and sys.platform != "win32":
        with suppress(OSError):
            stream.seek(0, os.SEEK_END)
    return stream


def open_temporary() -> FileStream:
    import tempfile

    with tempfile.TemporaryFile(buffering=0) as file:
        return FileStream(os.dup(file.fileno()), True, True)


def flush_output(vm: Machine) -> None:
    """Lets what the program has written appear before something else happens."""
    with suppress(OSError):
        HostStream(vm, "stdout").flush()


def show_again(vm: Machine, name: str, text: str) -> None:
    """Writes to a standard file what has reached it in some other way than from the program."""
    stream = HostStream(vm, "stdout" if name == "stdout" else "stderr")
    with suppress(OSError):
        stream.write(text)
        stream.flush()


class HostStream(Stream):
    """A standard file. It reads no further than it must, since the host may read the same stream."""

    def __init__(self, vm: Machine, name: str) -> None:
        self._vm, self.name, self.readable = vm, name, name == "stdin"
        if name == "stderr":
            self.buffering = "no"

    def _stream(self) -> IO[bytes]:
        stream: IO[bytes] = getattr(self._vm.host, self.name)
        return stream

    def set_text_mode(self, text: bool) -> bool:
        change = getattr(self._stream(), "set_text_mode", None)
        return change is not None and bool(change(text))

    def _fetch(self, count: int | None) -> bytes:
        if not self.readable:
            raise system_error(errno.EBADF)
        flush_output(self._vm)
        with self._vm.host.waiting:
            return (self._stream().readline() if count is None else self._stream().read(count)) or b""

    def write(self, text: str) -> None:
        try:
            if self.name == "stdout":
                self._vm.host.stdout.write(text.encode("latin-1"))
            elif self.name == "stderr":
                flush_output(self._vm)
                self._vm.host.stderr.write(text.encode("latin-1"))
            elif text:
                raise system_error(errno.EBADF)
        except OSError as error:
            end_if_unread(error)
            raise
        mode = self.buffering
        if mode != "full" and (mode == "no" or "\n" in text):
            self.flush()

    def flush(self) -> None:
        if self.name != "stdin":
            try:
                self._stream().flush()
            except OSError as error:
                end_if_unread(error)
                raise

    def seek(self, offset: int, whence: int) -> int:
        if whence == os.SEEK_CUR:
            offset -= len(self._ahead) - self._at
        try:
            position = self._stream().seek(offset, whence)
        except (AttributeError, ValueError, OverflowError):
            raise system_error(errno.ESPIPE) from None
        self._forget_ahead()
        return position
