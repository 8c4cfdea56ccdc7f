"""The order of a host's output, to which its states and its own C code all add.

An entry is `(stream, bytes)` for what C has printed, or `(state, count)`: that state's next so many bytes,
on either stream, came here.
"""

from __future__ import annotations

from threading import Lock, RLock
from typing import IO, Any

from interp.replay.saved.container import pack


class OutputOrder:
    """Any thread may call it."""

    def __init__(self) -> None:
        self._entries = bytearray()
        self._state = self._count = 0  # the entry that is still growing
        self._lock = Lock()
        self.turn = RLock()  # held while output is noted and written, so that both have one order

    def note_c(self, stream: str, data: bytes) -> None:
        with self._lock:
            self._end_entry()
            self._entries += pack((stream, data))

    def note_state(self, state: int, count: int) -> None:
        with self._lock:
            if state != self._state:
                self._end_entry()
            self._state, self._count = state, self._count + count

    def _end_entry(self) -> None:
        if self._count:
            self._entries += pack((self._state, self._count))
            self._count = 0

    def take(self) -> bytes:
        with self._lock:
            self._end_entry()
            entries, self._entries = self._entries, bytearray()
        return bytes(entries)


class CountedStream:
    def __init__(self, stream: IO[bytes], order: OutputOrder, state: int) -> None:
        self._stream, self._order, self._state = stream, order, state

    def count_output(self, size: int) -> None:
        self._order.note_state(self._state, size)

    def write(self, data: bytes) -> int:
        with self._order.turn:
            self.count_output(len(data))
            return self._stream.write(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
