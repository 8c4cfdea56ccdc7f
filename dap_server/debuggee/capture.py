"""Takes the process's standard descriptors away from the protocol, and turns what is written there into text.

The program and its children write into the same pipes, so their output keeps its order.
"""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable
from threading import Event, Lock, Thread
from typing import IO, Any, Final

# More than a pipe holds. So a read empties it, and never splits a mark, which is written in one piece.
_READ_SIZE: Final = 1 << 20
_GATHERING: Final = 0.01  # seconds between reads, so that a flood makes few large events


def claim_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Gives private copies of standard input and output. The originals lead nowhere from here on."""
    incoming, outgoing = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    os.close(nowhere)
    return _binary(incoming, "rb"), _binary(outgoing, "wb")


def _binary(descriptor: int, mode: str) -> IO[bytes]:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.setmode(descriptor, os.O_BINARY)
    return os.fdopen(descriptor, mode)


class _Pipe:
    def __init__(self, descriptor: int, encoding: str, deliver: Callable[[str], None]) -> None:
        self._deliver = deliver
        self._decoder = codecs.getincrementaldecoder(encoding)("backslashreplace")
        self._read_end, self._write_end = os.pipe()
        os.dup2(self._write_end, descriptor)
        self._mark = os.urandom(16)
        self._draining, self._hurry, self._drained = Lock(), Event(), Event()
        Thread(target=self._pump, name=f"moonstep output {descriptor}", daemon=True).start()

    def drain(self) -> None:
        """Sends a mark through the pipe: when it comes out, so has everything before it."""
        with self._draining:
            self._drained.clear()
            self._hurry.set()
            os.write(self._write_end, self._mark)
            self._drained.wait()

    def _pump(self) -> None:
        while data := os.read(self._read_end, _READ_SIZE):
            if text := self._decoder.decode(data.replace(self._mark, b"")):
                self._deliver(text)
            if self._mark in data:
                self._hurry.clear()
                self._drained.set()
            self._hurry.wait(_GATHERING)

    def finish(self) -> None:
        """Also delivers the bytes of a character that was never completed."""
        self.drain()
        if text := self._decoder.decode(b"", final=True):
            self._deliver(text)


class Capture:
    """`deliver` gets "stdout" or "stderr" and some text, on a thread of this class."""

    def __init__(self, encoding: str, deliver: Callable[[str, str], None]) -> None:
        self._pipes = {
            1: _Pipe(1, encoding, lambda text: deliver("stdout", text)),
            2: _Pipe(2, encoding, lambda text: deliver("stderr", text)),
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

    def __init__(self, capture: Capture, descriptor: int) -> None:
        self._capture, self._descriptor = capture, descriptor

    def fileno(self) -> int:
        return self._descriptor

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._capture.write(self._descriptor, data)
        return len(data)
