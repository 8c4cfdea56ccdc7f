"""A byte for each address, kept by pages. All are zero at first."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from interp.runtime.machine import Machine
from interp.stdlib.ffi.memory import PAGE

_ZEROS: Final = bytes(PAGE)


def _pieces(address: int, size: int) -> Iterator[tuple[int, int]]:
    """Each lies within one page."""
    end = address + size
    while address < end:
        length = min(end - address, PAGE - address % PAGE)
        yield address, length
        address += length


class Shadow:
    __slots__ = ("pages",)

    def __init__(self) -> None:
        self.pages: dict[int, bytearray] = {}

    def read(self, address: int, size: int) -> bytes:
        offset = address % PAGE
        if offset + size <= PAGE:
            return bytes(self.pages.get(address // PAGE, _ZEROS)[offset : offset + size])
        return b"".join([self.read(*piece) for piece in _pieces(address, size)])

    def write(self, address: int, data: bytes) -> None:
        offset = address % PAGE
        end = offset + len(data)
        if end > PAGE:
            for start, length in _pieces(address, len(data)):
                self.write(start, data[start - address : start - address + length])
        elif (page := self.pages.get(address // PAGE)) is not None:
            page[offset:end] = data
        elif not _ZEROS.startswith(data):
            page = self.pages[address // PAGE] = bytearray(PAGE)
            page[offset:end] = data

    def clear(self, address: int, size: int) -> None:
        if (offset := address % PAGE) + size <= PAGE:
            if (page := self.pages.get(address // PAGE)) is not None:
                page[offset : offset + size] = _ZEROS[:size]
            return
        for start, length in _pieces(address, size):
            if length == PAGE:
                self.pages.pop(start // PAGE, None)
            else:
                self.clear(start, length)

    # Changes that a journal can undo

    def store(self, vm: Machine, address: int, data: bytes) -> None:
        if vm.probes.writers:
            vm.store(_Span(self, address, len(data)), "text", data.decode("latin-1"))
        else:
            self.write(address, data)

    def store_zeros(self, vm: Machine, address: int, size: int) -> None:
        if not vm.probes.writers:
            self.clear(address, size)
            return
        for start, length in _pieces(address, size):
            if start // PAGE in self.pages:
                self.store(vm, start, _ZEROS[:length])


class _Span:
    """Some bytes of a shadow as an attribute that is a string: a journal can put that back, and weigh it."""

    __slots__ = ("_address", "_shadow", "_size")

    def __init__(self, shadow: Shadow, address: int, size: int) -> None:
        self._shadow, self._address, self._size = shadow, address, size

    @property
    def text(self) -> str:
        return self._shadow.read(self._address, self._size).decode("latin-1")

    @text.setter
    def text(self, text: str) -> None:
        self._shadow.write(self._address, text.encode("latin-1"))
