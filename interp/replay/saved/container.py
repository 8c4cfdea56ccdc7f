"""The bytes of a recording: a signature, the format's number, and then blocks."""

from __future__ import annotations

import zlib
from struct import Struct
from typing import IO, Any, Final, NamedTuple

from msgpack import packb, unpackb

SUFFIX: Final = ".moonrec"
MAGIC: Final = b"\x89MOONREC\r\n\x1a\n"  # a transfer as text would change it
FORMAT: Final = 1
START: Final = MAGIC + FORMAT.to_bytes(4, "little")

DETAILS, STATE, RECORDS, ORDER, END = b"D", b"S", b"R", b"O", b"E"

LARGEST_BLOCK: Final = 1 << 22  # unpacked, as the limit is
LARGEST_RECORDING: Final = 4_000_000_000
MOST_STATES: Final = 0xFFFF
_LEAST_WEIGHT: Final = 1000  # so that the limit also bounds the number of blocks
_LONGEST_ROW: Final = 1 << 16  # in a map of facts

_CHECKSUM: Final = Struct("<I")
_HEAD: Final = Struct("<cHIIQ")


class RecordingError(Exception):
    """Its text is a sentence for the user."""


class Truncated(Exception):
    """The file ends before the block does."""


class Damaged(Exception):
    pass


class Block(NamedTuple):
    kind: bytes
    state: int  # counted from 1; 0 where the block is about the whole run
    size: int  # unpacked
    reached: int  # a reading of the state's clock, before which it has no records but those so far
    packed: bytes

    def unpack(self) -> bytes:
        """Raises Damaged."""
        inflater = zlib.decompressobj()
        try:
            data = inflater.decompress(self.packed, self.size + 1)
        except zlib.error:
            raise Damaged from None
        if len(data) != self.size or not inflater.eof:
            raise Damaged
        return data

    def facts(self) -> dict[str, Any]:
        """Raises Damaged."""
        try:
            facts = unpackb(
                self.unpack(),
                use_list=False,
                unicode_errors="surrogatepass",
                max_array_len=_LONGEST_ROW,
                max_map_len=_LONGEST_ROW,
            )
        except (ValueError, TypeError):
            raise Damaged from None
        if type(facts) is not dict:
            raise Damaged
        return facts


def weight(size: int) -> int:
    """What a block of this size counts for, against the limit."""
    return max(size, _LEAST_WEIGHT)


def pack(value: Any) -> bytes:
    data: bytes = packb(value, unicode_errors="surrogatepass")
    return data


def block_bytes(kind: bytes, state: int, data: bytes | memoryview, reached: int = 0) -> bytes:
    packed = zlib.compress(data, 1)
    rest = _HEAD.pack(kind, state, len(packed), len(data), reached) + packed
    return _CHECKSUM.pack(zlib.crc32(rest)) + rest


def read_block(file: IO[bytes]) -> Block:
    """Raises Truncated, Damaged or OSError."""
    head = file.read(_CHECKSUM.size + _HEAD.size)
    if len(head) < _CHECKSUM.size + _HEAD.size:
        raise Truncated
    kind, state, length, size, reached = _HEAD.unpack_from(head, _CHECKSUM.size)
    if size > LARGEST_BLOCK or length > size + size // 8 + 64:
        raise Damaged
    packed = file.read(length)
    if len(packed) < length:
        raise Truncated
    if zlib.crc32(packed, zlib.crc32(head[_CHECKSUM.size :])) != _CHECKSUM.unpack_from(head)[0]:
        raise Damaged
    return Block(kind, state, size, reached, packed)
