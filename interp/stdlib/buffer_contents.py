"""The bytes of a `string.buffer`. Each change is a store of an attribute, so a debugger can undo it."""

from __future__ import annotations

from collections.abc import Callable

from interp.runtime.machine import Machine
from interp.runtime.values import MAX_STRING, Userdata, Value


class Contents:
    """They are `data[start:end]`. `data` only grows, so that an earlier `start` and `end` stay true."""

    __slots__ = ("_vm", "data", "end", "read_back", "space", "start")

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.data, self.start, self.end = bytearray(), 0, 0
        self.space: tuple[Value, int] | None = None  # the C memory that `reserve` gave out, and its size
        self.read_back: Callable[[], str] | None = None  # from that of `ref`, which the program may change

    def __len__(self) -> int:
        return self.end - self.start

    def text(self, count: int = MAX_STRING) -> str:
        if self.read_back is not None:
            return self.read_back()[:count]
        return self.data[self.start : min(self.start + count, self.end)].decode("latin-1")

    def replace(self, text: str) -> None:
        data = bytearray(text, "latin-1")
        for name, value in (("data", data), ("start", 0), ("end", len(data)), ("read_back", None)):
            self._vm.store(self, name, value)

    def settle(self) -> None:
        if self.read_back is not None:
            self.replace(self.text())

    def append(self, text: str) -> None:
        if len(self) + len(text) > MAX_STRING:
            raise self._vm.faults.memory()
        if self.read_back is not None or self.end != len(self.data) or self.start > len(self):
            self.replace(self.text())
        self.data += text.encode("latin-1")
        self._vm.store(self, "end", len(self.data))

    def skip(self, count: int) -> None:
        self.settle()
        self._vm.store(self, "start", min(self.start + count, self.end))


def buffer_text(value: Value) -> str | None:
    """A buffer passes for a string in some places."""
    return value.payload.text() if type(value) is Userdata and type(value.payload) is Contents else None
