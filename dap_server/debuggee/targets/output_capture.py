"""Turns what is written to the process's standard output and error into text.

The program and its children write into the same pipes, so their output keeps its order.
"""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable
from threading import Event, Lock, Thread
from typing import Any, Final

# More than a pipe holds. So a read empties it, and never splits a sentinel, which is written in one piece.
_READ_SIZE: Final = 1 << 20
_BATCH_SECONDS: Final = 0.01  # seconds between reads, so that a flood makes few large events


def _new_pipe() -> tuple[int, int]:
    if sys.platform == "win32":  # where `os.pipe` holds 4 KB, which is then all that a batch can be
        import _winapi
        import msvcrt

        ends = _winapi.CreatePipe(None, _READ_SIZE // 16)
        return msvcrt.open_osfhandle(ends[0], os.O_NOINHERIT), msvcrt.open_osfhandle(ends[1], os.O_NOINHERIT)
    return os.pipe()


def _new_decoder(encoding: str) -> codecs.IncrementalDecoder:
    if sys.platform == "win32" and codecs.lookup(encoding).name == "utf-8":
        from interp.runtime.code_pages import MixedDecoder
        from interp.runtime.text import SYSTEM_CODE_PAGE

        return MixedDecoder(SYSTEM_CODE_PAGE)  # file names and the output of commands are not UTF-8
    return codecs.getincrementaldecoder(encoding)("backslashreplace")


class OutputPipe:
    def __init__(self, descriptor: int, encoding: str, deliver: Callable[[str], None]) -> None:
        self._deliver = deliver
        self._decoder = _new_decoder(encoding)
        self._read_end, self._write_end = _new_pipe()
        os.dup2(self._write_end, descriptor)
        self._sentinel = os.urandom(16)
        self._draining, self._drain_requested, self._drained = Lock(), Event(), Event()
        Thread(target=self._pump, name=f"moonstep output {descriptor}", daemon=True).start()

    def drain(self) -> None:
        """Sends a sentinel through the pipe: when it comes out, so has everything before it."""
        with self._draining:
            self._drained.clear()
            self._drain_requested.set()
            os.write(self._write_end, self._sentinel)
            self._drained.wait()

    def _pump(self) -> None:
        while data := os.read(self._read_end, _READ_SIZE):
            if text := self._decoder.decode(data.replace(self._sentinel, b"")):
                self._deliver(text)
            if self._sentinel in data:
                self._drain_requested.clear()
                self._drained.set()
            self._drain_requested.wait(_BATCH_SECONDS)

    def finish(self) -> None:
        """Also delivers the bytes of a character that was never completed."""
        self.drain()
        if text := self._decoder.decode(b"", final=True):
            self._deliver(text)


class OutputCapture:
    """`deliver` gets "stdout" or "stderr" and some text, on a thread of this class."""

    def __init__(self, encoding: str, deliver: Callable[[str, str], None]) -> None:
        self._pipes = {
            1: OutputPipe(1, encoding, lambda text: deliver("stdout", text)),
            2: OutputPipe(2, encoding, lambda text: deliver("stderr", text)),
        }
        self._last = 1
        self.stdout: Any = _Stream(self, 1)
        self.stderr: Any = _Stream(self, 2)

    def write(self, descriptor: int, data: bytes) -> None:
        if descriptor != self._last:  # two pipes have no order between them
            self._pipes[self._last].drain()
            self._last = descriptor
        written = os.write(descriptor, data)
        while written < len(data):
            written += os.write(descriptor, memoryview(data)[written:])

    def flush(self) -> None:
        for pipe in self._pipes.values():
            pipe.drain()

    def finish(self) -> None:
        for pipe in self._pipes.values():
            pipe.finish()


class _Stream(io.RawIOBase):
    """Unbuffered, so that what a program writes shows although it then runs for long."""

    def __init__(self, capture: OutputCapture, descriptor: int) -> None:
        self._capture, self._descriptor = capture, descriptor

    def fileno(self) -> int:
        return self._descriptor

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._capture.write(self._descriptor, data)
        return len(data)
