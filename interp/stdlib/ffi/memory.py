"""C memory, as the rest of `ffi` uses it. `native` has the real one, and `interp.replay.ffi` a replay's."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Final

from interp.runtime.cdata import CAccess
from interp.stdlib.ffi.errors import FfiError

PAGE: Final = 4096  # no system maps the first one
TOP: Final = 1 << 62


class Block:
    """Memory of ours, which lasts as long as this object."""

    __slots__ = ("address", "is_aside", "is_shared", "size", "storage", "watch")

    def __init__(self, address: int, size: int, watch: object = None, storage: object = None) -> None:
        self.address, self.size, self.storage = address, size, storage
        self.watch = watch  # what stands for the watch that made it, which may use it freely
        self.is_shared = False  # C may know its address
        self.is_aside = False  # made while no log was kept, so a replay has it at another address

    def covers(self, address: int, size: int) -> bool:
        return self.address <= address and address + size <= self.address + self.size

    def keeps_private(self, address: int, size: int) -> bool:
        """Whether only the program can have changed these bytes."""
        return not self.is_shared and self.covers(address, size)


class Memory(ABC):
    """Each `block` is the one that the address is thought to lie in."""

    def __init__(self, access: CAccess) -> None:
        self._access = access

    @abstractmethod
    def allocate(self, size: int, align: int = 8) -> Block:
        """It is zeroed."""

    @abstractmethod
    def string(self, text: str) -> Block:
        """A Lua string's bytes, which stay at one address while the string lives."""

    @abstractmethod
    def boxed(self, data: bytes, known: Block | None) -> Block:
        """A place for the bytes of a number or a pointer. `known` is the one that it got before."""

    @abstractmethod
    def read(self, address: int, size: int, block: Block | None = None) -> bytes: ...

    @abstractmethod
    def read_string(self, address: int, block: Block | None = None) -> bytes:
        """Up to a zero byte."""

    @abstractmethod
    def write(self, address: int, data: bytes, block: Block | None = None) -> None: ...

    @abstractmethod
    def hold(self, block: Block) -> None:
        """For a block whose address C may now know."""

    @abstractmethod
    def peek(self, address: int, size: int, block: Block | None = None) -> bytes:
        """For the debugger. It survives any address: its FfiError says why there is nothing to show."""

    @abstractmethod
    def caveat(self, address: int, size: int, block: Block | None) -> str:
        """A mark for what `peek` gives, if that may be of another time than the stop."""

    def _is_scratch(self, address: int, size: int, block: Block | None) -> bool:
        return block is not None and block.watch is self._access.refuse and block.covers(address, size)

    def _string_by_pages(self, address: int, block: Block | None) -> bytes:
        data = b""
        while b"\0" not in data[-PAGE:]:
            start = address + len(data)
            is_inside = block is not None and block.covers(start, 1)
            room = block.address + block.size - start if block and is_inside else PAGE - start % PAGE
            data += self.read(start, min(room, PAGE), block)
        return data.partition(b"\0")[0]


def nothing_at(action: str, address: int, size: int) -> bytes:
    """Raises, unless no byte is wanted."""
    if size:
        place = "through a NULL pointer" if 0 <= address < PAGE else f"the invalid address {address:#x}"
        raise FfiError(f"attempt to {action} {place}")
    return b""
