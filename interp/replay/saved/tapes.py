"""One state's records in a file, unpacked as they are read."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Callable
from threading import Lock
from typing import Any, Final

from msgpack import OutOfData, Unpacker, UnpackException

from interp.replay.saved.container import Block, Damaged, pack
from interp.runtime.values import MAX_STRING

DAMAGE: Final = "the file is damaged"
_LARGEST_RECORD: Final = 2 * MAX_STRING + (1 << 24)


class SavedTape:
    """It gives only whole records, so one that claims a huge array gets no memory for it.

    Its last is a "cut", which says how far the run got and why no more is known. Any thread may `read`.
    """

    is_growing = False

    def __init__(self, header: dict[str, Any], block_at: Callable[[int], Block]) -> None:
        self.header = header
        self.places = array("q")  # of its blocks, in the file
        self.why_it_ends = ""
        self.is_cut = False  # the run went on without being recorded, or what was recorded is lost
        self._block_at = block_at
        self._starts = array("q", [0])  # of the blocks that have been looked through, and of the next
        self._whole = 0  # where their last whole record ends
        self._reached = 0
        self._skipper: Unpacker | None = None
        self._last = -1, b""  # a block's number and its bytes
        self._lock = Lock()

    def read(self, offset: int) -> bytes:
        with self._lock:
            try:
                while offset >= self._whole and len(self._starts) <= len(self.places):
                    self._look_through(len(self._starts) - 1)
            except Damaged:
                del self.places[len(self._starts) - 1 :]
                self.why_it_ends, self.is_cut = DAMAGE, True
            if offset >= self._whole:
                self._skipper = None
                return pack(("cut", 0, self.why_it_ends, self._reached))[offset - self._whole :]
            number = bisect(self._starts, offset) - 1
            try:
                data = (
                    self._last[1] if self._last[0] == number else self._block_at(self.places[number]).unpack()
                )
            except Damaged:  # the file has changed under us
                return b""
            start = self._starts[number]
            return data[offset - start : self._whole - start]

    def _look_through(self, number: int) -> None:
        block = self._block_at(self.places[number])
        data = block.unpack()
        skipper = self._skipper = self._skipper or Unpacker(read_size=1024, max_buffer_size=_LARGEST_RECORD)
        whole = self._whole
        try:
            skipper.feed(data)
            while True:
                skipper.skip()
                whole = skipper.tell()
        except OutOfData:
            pass
        except (UnpackException, ValueError):
            raise Damaged from None
        self._starts.append(self._starts[-1] + len(data))
        self._whole, self._last = whole, (number, data)
        if whole == self._starts[-1]:
            self._reached = max(self._reached, block.reached)
