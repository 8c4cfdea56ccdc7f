"""Real C memory: allocating, reading and writing it."""

from __future__ import annotations

import os
import sys
from collections import OrderedDict
from typing import Any, Final

import _cffi_backend

from interp.runtime.machine import Machine
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import PAGE, TOP, Block, Memory, nothing_at

backend: Final[Any] = _cffi_backend
UINTPTR: Final = backend.new_primitive_type("unsigned long long")
CHAR_POINTER: Final = backend.new_pointer_type(backend.new_primitive_type("char"))
_BYTES: Final = backend.new_array_type(CHAR_POINTER, None)
ALL: Final = backend.buffer(backend.cast(CHAR_POINTER, PAGE), TOP)  # the address space, from `PAGE` on
_HELD_BYTES: Final = 16 << 20
_OVERHEAD: Final = 256  # about what Python needs for a block


def address_of(pointer: Any) -> int:
    return int(backend.cast(UINTPTR, pointer))


def pointer_at(address: int) -> int:
    return int.from_bytes(ALL[address - PAGE : address - PAGE + 8], sys.byteorder)


class NativeMemory(Memory):
    def __init__(self, vm: Machine) -> None:
        super().__init__(vm.c_access)
        self._reachable = vm.collector.reachable
        self._held: OrderedDict[Block, None] = OrderedDict()
        self._held_bytes = 0
        self._strings: dict[str, Block] = {}
        self._string_room = _HELD_BYTES

    def _new_block(self, size: int, align: int = 8) -> Block:
        # Programs read a word past the end and get away with it, so there is some to spare.
        storage = backend.newp(_BYTES, size + align + 8)
        start = address_of(storage)
        return Block(start + -start % align, size, self._access.refuse, storage)

    allocate = _new_block

    def _copy_of(self, data: bytes) -> Block:
        block = self._new_block(len(data))
        ALL[block.address - PAGE : block.address - PAGE + len(data)] = data
        return block

    def boxed(self, data: bytes, known: Block | None) -> Block:
        return known or self._copy_of(data)

    def read(self, address: int, size: int, block: Block | None = None) -> bytes:
        if self._access.refuse is not None and not self._is_scratch(address, size, block):
            return self._read_for_watch(address, size)
        if not PAGE <= address < TOP:
            return nothing_at("read", address, size)
        address -= PAGE
        data: bytes = ALL[address : address + size]
        return data

    def read_string(self, address: int, block: Block | None = None) -> bytes:
        if self._access.refuse is None and PAGE <= address < TOP:
            return bytes(backend.string(backend.cast(CHAR_POINTER, address)))
        return self._string_by_pages(address, block)

    def write(self, address: int, data: bytes, block: Block | None = None) -> None:
        if self._access.refuse is not None and not self._is_scratch(address, len(data), block):
            self._access.refuse("write C memory")
        if not PAGE <= address < TOP:
            nothing_at("write", address, len(data))
            return
        address -= PAGE
        ALL[address : address + len(data)] = data

    def peek(self, address: int, size: int, block: Block | None = None) -> bytes:
        if block is not None and block.covers(address, size):
            return bytes(ALL[address - PAGE : address - PAGE + size])
        if (data := _copied_by_system(address, size)) is None:
            raise FfiError("unreadable memory")
        return data

    def caveat(self, address: int, size: int, block: Block | None) -> str:
        return "(now)" if self._access.is_past() else ""

    def _read_for_watch(self, address: int, size: int) -> bytes:
        if self._access.refuse is not None and self._access.is_past():
            self._access.refuse("read C memory, which is of the present")
        if (data := _copied_by_system(address, size)) is None:
            return nothing_at("read", address, size)
        return data

    def hold(self, block: Block) -> None:
        """Python frees at once what LuaJIT frees at some later collection, and programs lean on the delay."""
        block.is_shared = True
        held = self._held
        if block in held:
            held.move_to_end(block)
            return
        held[block] = None
        self._held_bytes += block.size + _OVERHEAD
        while self._held_bytes > _HELD_BYTES and len(held) > 4:
            self._held_bytes -= held.popitem(last=False)[0].size + _OVERHEAD

    def string(self, text: str) -> Block:
        block = self._strings.get(text)
        if block is None:
            self._string_room -= len(text) + _OVERHEAD
            if self._string_room < 0:
                self._drop_dead_strings()
            block = self._copy_of(text.encode("latin-1") + b"\0")
            if block.watch is None:
                self._strings[text] = block
        return block

    def _drop_dead_strings(self) -> None:
        """The collector finds a string by its value, and Python's counts find a function's constants."""
        strings, unused = self._strings, f"unused {id(self)}"
        strings[unused] = self._new_block(0)
        del unused
        counts = [sys.getrefcount(text) for text in strings]
        alone, reachable = counts[-1], self._reachable()  # the last is held by this table alone
        self._strings = {
            text: block
            for (text, block), n in zip(strings.items(), counts, strict=True)
            if n > alone or text in reachable
        }
        self._string_room = _HELD_BYTES + _OVERHEAD * (len(self._strings) + len(reachable))


def _copied_by_system(address: int, size: int) -> bytes | None:
    """So a wild pointer gives None, and no crash."""
    if not PAGE <= address < TOP:
        return None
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
            data += os.read(reader, os.write(writer, backend.buffer(piece, min(size - len(data), PAGE))))
        return bytes(data)
    except OSError:
        return None
    finally:
        os.close(reader)
        os.close(writer)
