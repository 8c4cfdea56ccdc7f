"""The format of `string.dump`: data only, so that loading a dump can do no more than loading a source.

"\\x1bLuaMoonstep"  format (1 byte)  Lua version (3 bytes)  stripped (1 byte)
the function's place in `Chunk.prototypes()`, the name's size, the body's size (4 bytes each, big-endian)
the chunk's name, then its whole source compressed with zlib
"""

from __future__ import annotations

import struct
from itertools import islice
from typing import Final, NamedTuple

from interp.dialects import Dialect
from interp.engine.chunks import Chunk
from interp.engine.prototype import Prototype
from interp.runtime.machine import Machine
from interp.runtime.text import from_bytes, to_bytes
from interp.runtime.values import MAX_STRING, Function

FORMAT: Final = 1
_SIGNATURE: Final = b"\x1bLuaMoonstep"
_HEADER: Final = ">12sB3s?III"


class DumpError(Exception):
    pass


class Dump(NamedTuple):
    chunk_name: str
    text: str
    place: int
    stripped: bool


def dump(vm: Machine, function: Function, strip: bool) -> str:
    import zlib

    code = function.code
    assert isinstance(code, Prototype)
    chunk = code.chunk
    stripped = strip or chunk.stripped
    place = next(i for i, other in enumerate(chunk.prototypes()) if other is code)
    name, body = b"" if stripped else to_bytes(chunk.name), zlib.compress(to_bytes(chunk.text))
    version = vm.dialect.version.encode()
    return from_bytes(
        struct.pack(_HEADER, _SIGNATURE, FORMAT, version, stripped, place, len(name), len(body)) + name + body
    )


def read(string: str, dialect: Dialect) -> Dump:
    import zlib

    data, start = to_bytes(string), struct.calcsize(_HEADER)
    if not _SIGNATURE.startswith(data[: len(_SIGNATURE)]):
        raise DumpError(_foreign(data))
    if len(data) < start:
        raise DumpError("truncated chunk")
    _, layout, version, stripped, place, name_size, body_size = struct.unpack_from(_HEADER, data)
    if layout != FORMAT:
        raise DumpError(f"dump format {layout} needs a newer Moonstep")
    if version != dialect.version.encode():
        raise DumpError(f"version mismatch: dumped by Lua {from_bytes(version)}")
    body = data[start + name_size : start + name_size + body_size]
    if len(body) < body_size:
        raise DumpError("truncated chunk")
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(body, MAX_STRING)
    except zlib.error:
        text = b""
    if not inflater.eof:
        raise DumpError("corrupted chunk")
    return Dump(from_bytes(data[start : start + name_size]), from_bytes(text), place, stripped)


def find(chunk: Chunk, dumped: Dump) -> Prototype:
    for code in islice(chunk.prototypes(), dumped.place, None):
        return code
    raise DumpError("corrupted chunk")


def _foreign(data: bytes) -> str:
    if data.startswith(b"\x1bLJ"):
        maker = "LuaJIT"
    elif data.startswith(b"\x1bLua") and data[4] >> 4 == 5:
        maker = f"Lua 5.{data[4] & 15}"
    else:
        return "not a binary chunk"
    return f"bytecode of real {maker}: Moonstep runs source, so load the .lua file"
