"""Where a live run's records are kept: in memory, and past a bound in a temporary file."""

from __future__ import annotations

import zlib
from _thread import allocate_lock
from bisect import bisect
from collections.abc import Callable
from typing import IO, Any, Final, Protocol

BLOCK_BYTES: Final = 1 << 18
BYTES_IN_MEMORY: Final = 16_000_000  # once compressed, as the limit is
BYTES_LOGGED: Final = 2_000_000_000


class Tape(Protocol):
    """What a replay reads: one machine's packed records. The `header` says how to make that machine."""

    header: dict[str, Any]

    @property
    def is_growing(self) -> bool:
        """Whether the run may have gone beyond the last record."""

    def read(self, offset: int) -> bytes:
        """Some bytes from there on, which may end inside a record. At the end there are none."""


class LogFull(Exception):
    pass


class Log:
    """The program's thread extends `tail` by whole records, and calls `seal`. Any thread may `read`."""

    is_growing = True

    def __init__(self, header: dict[str, Any]) -> None:
        self.header = header
        self.tail = bytearray()
        self.memory_limit, self.limit = BYTES_IN_MEMORY, BYTES_LOGGED
        self.before_seal: Callable[[], None] = lambda: None  # a reader that must not fall behind catches up
        self.is_kept = True  # if not, what is sealed cannot be read again
        self._starts = [0]  # of each block and of the tail, as offsets into the records
        self._blocks: list[bytes | tuple[int, int]] = []  # compressed, or where that is in the file
        self._stored = 0
        self._file: IO[bytes] | None = None
        self._lock = allocate_lock()

    @property
    def size(self) -> int:
        with self._lock:
            return self._starts[-1] + len(self.tail)

    def seal(self) -> None:
        """Makes a block of the tail. Raises LogFull, and then keeps the tail as it is."""
        self.before_seal()
        if not self.is_kept:
            with self._lock:
                self._starts[-1] += len(self.tail)
                self.tail.clear()
            return
        block = zlib.compress(self.tail, 1)
        if self._stored + len(block) > self.limit:
            raise LogFull(f"its inputs are over the limit of {self.limit / 1e6:,.0f} MB")
        with self._lock:
            self._blocks.append(block if self._stored < self.memory_limit else self._spill(block))
            self._stored += len(block)
            self._starts.append(self._starts[-1] + len(self.tail))
            self.tail.clear()

    def _spill(self, block: bytes) -> tuple[int, int]:
        import tempfile

        try:
            # It has no name, so the system removes it however the process ends.
            self._file = file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            start = file.seek(0, 2)
            rest = memoryview(block)
            while rest:
                rest = rest[file.write(rest) :]
        except OSError as error:
            raise LogFull(f"its inputs cannot be written to a temporary file ({error.strerror})") from None
        return start, len(block)

    def read(self, offset: int) -> bytes:
        with self._lock:
            number = bisect(self._starts, offset) - 1
            skipped = offset - self._starts[number]
            if number == len(self._blocks):
                return bytes(self.tail[skipped:])
            block = self._blocks[number]
            if isinstance(block, tuple):
                assert self._file is not None
                self._file.seek(block[0])
                block = self._file.read(block[1])
        return zlib.decompress(block)[skipped:]
