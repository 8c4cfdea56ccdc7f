"""The little of 64-bit ELF that binding needs. The system's loader would crash on a short file."""

from __future__ import annotations

from struct import Struct, error, pack
from typing import Final, NamedTuple

from interp.capi.errors import LinkError

_MAGIC: Final = b"\x7fELF\x02\x01"
_HEADER: Final = Struct("<16sHHIQQQIHHHHHH")
_SEGMENT: Final = Struct("<IIQQQQQQ")
_ENTRY: Final = Struct("<qQ")
_LOAD, _DYNAMIC, _GNU_STACK = 1, 2, 0x6474E551
_NEEDED, _HASH, _STRINGS, _SYMBOLS, _RELOCATIONS, _STRINGS_SIZE, _SYMBOL_SIZE = 1, 4, 5, 6, 7, 10, 11
_ADDRESSES: Final = (_HASH, _STRINGS, _SYMBOLS, _RELOCATIONS, 12, 13, 23, 25, 26, 0x6FFFFEF5)
_READ_WRITE: Final = 6


class Dynamic(NamedTuple):
    needed: list[str]
    names: bytes  # of all that it imports and exports, each between zero bytes


def read(data: bytes) -> Dynamic | None:
    """None for another kind of file, or one that is linked statically. Raises LinkError for a damaged one."""
    if not data.startswith(_MAGIC):
        return None
    try:
        return _read(data)
    except (error, LookupError, ValueError, OverflowError):
        raise LinkError("the file is damaged or cut short") from None


def _read(data: bytes) -> Dynamic | None:
    _, _, _, _, _, first, sections, _, _, size, count, section_size, section_count, _ = _HEADER.unpack_from(
        data
    )
    segments = [_SEGMENT.unpack_from(data, first + n * size) for n in range(count)]
    ends = [offset + length for _, _, offset, _, _, length, _, _ in segments]
    if max(*ends, sections + section_size * section_count) > len(data):
        raise ValueError

    def offset_of(address: int) -> int:
        for kind, _, offset, start, _, length, _, _ in segments:
            if kind == _LOAD and start <= address <= start + length:
                return int(offset + address - start)
        raise ValueError

    table = next((data[s[2] : s[2] + s[5]] for s in segments if s[0] == _DYNAMIC), None)
    if table is None:
        return None
    entries = list(_ENTRY.iter_unpack(table))
    entries = entries[: [tag for tag, _ in entries].index(0)]
    offsets = {tag: offset_of(value) for tag, value in entries if tag in _ADDRESSES}
    names = data[offsets[_STRINGS] :][: dict(entries)[_STRINGS_SIZE]]
    if names[0] or names[-1] or any(data[offsets[_SYMBOLS] :][:24]):
        raise ValueError
    needed = [names[at : names.index(0, at)] for tag, at in entries if tag == _NEEDED]
    return Dynamic([name.decode(errors="replace") for name in needed], names)


def group(model: bytes, paths: list[bytes]) -> bytes | None:
    """A library that holds nothing and needs these. It is for the processor that `model` is for."""
    if not model.startswith(_MAGIC):
        return None
    identity, _, machine, version, _, _, _, flags = _HEADER.unpack_from(model)[:8]
    names = b"\0" + b"".join(path + b"\0" for path in paths)
    table_at = _HEADER.size + 3 * _SEGMENT.size
    table_size = _ENTRY.size * (len(paths) + 6)
    symbols_at = table_at + table_size
    hash_at, names_at = symbols_at + 24, symbols_at + 40
    entries = [(_NEEDED, names.index(b"\0" + path + b"\0") + 1) for path in paths]
    entries += [(_SYMBOLS, symbols_at), (_SYMBOL_SIZE, 24), (_HASH, hash_at), (_STRINGS, names_at)]
    entries += [(_STRINGS_SIZE, len(names)), (0, 0)]
    size = names_at + len(names)
    sizes = _HEADER.size, _SEGMENT.size, 3, 0, 0, 0
    return b"".join(
        [
            _HEADER.pack(identity, 3, machine, version, 0, _HEADER.size, 0, flags, *sizes),
            _SEGMENT.pack(_LOAD, _READ_WRITE, 0, 0, 0, size, size, 0x10000),
            _SEGMENT.pack(_DYNAMIC, _READ_WRITE, table_at, table_at, table_at, table_size, table_size, 8),
            _SEGMENT.pack(_GNU_STACK, _READ_WRITE, 0, 0, 0, 0, 0, 16),
            *[_ENTRY.pack(*entry) for entry in entries],
            bytes(24),  # the null symbol
            pack("<4I", 1, 1, 0, 0),  # a hash table with one empty bucket
            names,
        ]
    )
