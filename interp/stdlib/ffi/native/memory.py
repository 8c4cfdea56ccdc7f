"""C memory: allocating, reading and writing it."""

from __future__ import annotations

import os
import sys
from collections import OrderedDict
from collections.abc import Callable, Collection
from typing import Any, Final

import _cffi_backend

from interp.runtime.cdata import CAccess
from interp.stdlib.ffi.errors import FfiError

backend: Final[Any] = _cffi_backend
UINTPTR: Final = backend.new_primitive_type("unsigned long long")
CHAR_POINTER: Final = backend.new_pointer_type(backend.new_primitive_type("char"))
_BYTES: Final = backend.new_array_type(CHAR_POINTER, None)
_PAGE: Final = 4096  # no system maps the first one
_TOP: Final = 1 << 62
_ALL: Final = backend.buffer(backend.cast(CHAR_POINTER, _PAGE), _TOP)  # the address space, from `_PAGE` on
_HELD_BYTES: Final = 16 << 20
_OVERHEAD: Final = 256  # about what Python needs for a block


def address_of(pointer: Any) -> int:
    return int(backend.cast(UINTPTR, pointer))


class Block:
    """Zeroed memory that lasts as long as this object."""

    __slots__ = ("_storage", "address", "size", "watch")

    def __init__(self, size: int, align: int, watch: object) -> None:
        # Programs read a word past the end and get away with it, so there is some to spare.
        self._storage = backend.newp(_BYTES, size + align + 8)
        start = address_of(self._storage)
        self.address, self.size = start + -start % align, size
        self.watch = watch  # what stands for the watch that made it, which may use it freely

    def covers(self, address: int, size: int) -> bool:
        return self.address <= address and address + size <= self.address + self.size


class Memory:
    def __init__(self, access: CAccess, reachable: Callable[[], Collection[object]]) -> None:
        self._access, self._reachable = access, reachable
        self._held: OrderedDict[Block, None] = OrderedDict()
        self._held_bytes = 0
        self._strings: dict[str, Block] = {}
        self._string_room = _HELD_BYTES

    def allocate(self, size: int, align: int = 8) -> Block:
        return Block(size, align, self._access.refuse)

    def read(self, address: int, size: int, block: Block | None = None) -> bytes:
        """`block` is the one that the address is thought to lie in."""
        if self._access.refuse is not None and not self._is_scratch(address, size, block):
            return self._read_for_watch(address, size)
        if not _PAGE <= address < _TOP:
            return _nothing("read", address, size)
        address -= _PAGE
        data: bytes = _ALL[address : address + size]
        return data

    def read_string(self, address: int, block: Block | None = None) -> bytes:
        """Up to a zero byte."""
        if self._access.refuse is None and _PAGE <= address < _TOP:
            return bytes(backend.string(backend.cast(CHAR_POINTER, address)))
        data = b""
        while b"\0" not in data[-_PAGE:]:
            start = address + len(data)
            is_inside = block is not None and block.covers(start, 1)
            room = block.address + block.size - start if block and is_inside else _PAGE - start % _PAGE
            data += self.read(start, min(room, _PAGE), block)
        return data.partition(b"\0")[0]

    def write(self, address: int, data: bytes, block: Block | None = None) -> None:
        if self._access.refuse is not None and not self._is_scratch(address, len(data), block):
            self._access.refuse("write C memory")
        if not _PAGE <= address < _TOP:
            _nothing("write", address, len(data))
            return
        address -= _PAGE
        _ALL[address : address + len(data)] = data

    def peek(self, address: int, size: int, block: Block | None = None) -> bytes | None:
        """Has the system do the reading, so that a wild pointer gives None and no crash."""
        if not _PAGE <= address < _TOP:
            return None
        if block is not None and block.covers(address, size):
            return bytes(_ALL[address - _PAGE : address - _PAGE + size])
        return _copied_by_system(address, size)

    def _is_scratch(self, address: int, size: int, block: Block | None) -> bool:
        return block is not None and block.watch is self._access.refuse and block.covers(address, size)

    def _read_for_watch(self, address: int, size: int) -> bytes:
        if self._access.refuse is not None and self._access.is_past():
            self._access.refuse("read C memory, which is of the present")
        if (data := self.peek(address, size)) is None:
            return _nothing("read", address, size)
        return data

    def hold(self, block: Block) -> None:
        """For a block whose address C now knows.

        Python frees at once what LuaJIT frees at some later collection, and programs lean on that delay.
        """
        held = self._held
        if block in held:
            held.move_to_end(block)
            return
        held[block] = None
        self._held_bytes += block.size + _OVERHEAD
        while self._held_bytes > _HELD_BYTES and len(held) > 4:
            self._held_bytes -= held.popitem(last=False)[0].size + _OVERHEAD

    def string(self, text: str) -> Block:
        """A Lua string's bytes, which stay at one address while the string lives."""
        block = self._strings.get(text)
        if block is None:
            self._string_room -= len(text) + _OVERHEAD
            if self._string_room < 0:
                self._drop_dead_strings()
            block = self.allocate(len(text) + 1)
            self.write(block.address, text.encode("latin-1"), block)
            if block.watch is None:
                self._strings[text] = block
        return block

    def _drop_dead_strings(self) -> None:
        """The collector finds a string by its value, and Python's counts find a function's constants."""
        strings, unused = self._strings, f"unused {id(self)}"
        strings[unused] = self.allocate(0)
        del unused
        counts = [sys.getrefcount(text) for text in strings]
        alone, reachable = counts[-1], self._reachable()  # the last is held by this table alone
        self._strings = {
            text: block
            for (text, block), n in zip(strings.items(), counts, strict=True)
            if n > alone or text in reachable
        }
        self._string_room = _HELD_BYTES + _OVERHEAD * (len(self._strings) + len(reachable))


def _nothing(action: str, address: int, size: int) -> bytes:
    if size:
        place = "through a NULL pointer" if 0 <= address < _PAGE else f"the invalid address {address:#x}"
        raise FfiError(f"attempt to {action} {place}")
    return b""


def _copied_by_system(address: int, size: int) -> bytes | None:
    if sys.platform == "win32":
        import ctypes

        copy, word = ctypes.create_string_buffer(size), ctypes.c_void_p
        done = ctypes.WinDLL("kernel32").ReadProcessMemory(word(-1), word(address), copy, word(size), None)
        return copy.raw if done else None
    reader, writer = os.pipe()
    try:
        data = bytearray()
        while len(data) < size:
            piece = backend.cast(CHAR_POINTER, address + len(data))
            data += os.read(reader, os.write(writer, backend.buffer(piece, min(size - len(data), _PAGE))))
        return bytes(data)
    except OSError:
        return None
    finally:
        os.close(reader)
        os.close(writer)
