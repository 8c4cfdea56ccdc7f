"""Makes a window of the bytes that `packing` has made of one."""

from __future__ import annotations

import gc
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import repeat
from pickle import Unpickler
from typing import Any, TypeAlias

from interp.debugger.past.server.reductions import module_named
from interp.debugger.past.server.trees import Shelf
from interp.debugger.past.windows import Window
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

Column: TypeAlias = tuple[list[Any], str, list[Any]]  # objects, an attribute's name, and its value in each


class _Kept(list[Any]):
    """A part of a copied machine: all that it refers to weakly."""


class _Reader(Unpickler):
    """The bytes are a runner's, in which the program's values are only ever data. This is a second fence."""

    def find_class(self, module: str, name: str) -> Any:
        module_named(module)
        return super().find_class(module, name)


class Unpacker:
    """Chunks get the trees of `neighbour` where it has the same text."""

    _window: Window
    _probes: tuple[Probe, ...]

    def __init__(self, neighbour: Machine) -> None:
        self._neighbour = neighbour
        self._buffer = BytesIO()
        self._reader = _Reader(self._buffer)

    def feed(self, part: bytes) -> Window | None:
        """Gives the window after the last part."""
        buffer = self._buffer
        buffer.seek(0)
        buffer.write(part)
        buffer.truncate()
        buffer.seek(0)
        while buffer.tell() < len(part):
            kind, *facts = self._reader.load()
            if kind == "columns":
                _fill(facts[1])
            elif kind == "begin":
                shelf: Shelf = facts[0]
                shelf.borrow_from(self._neighbour)
            elif kind == "roots":
                self._window, self._probes = facts
            else:
                return self._finish(*facts)
        return None

    def _finish(self, kept: list[Any], extra_arguments: list[tuple[Frame, int]]) -> Window:
        vm = self._window.vm
        vm.parts[_Kept] = _Kept(kept)
        vm.extra_arguments.update({id(frame): count for frame, count in extra_arguments})
        vm.probes.all = self._probes
        vm.probes.refresh()
        return self._window


def _fill(columns: list[Column]) -> None:
    for owners, name, values in columns:
        if name == "__dict__":
            deque(map(dict.update, map(vars, owners), values), 0)
        else:
            deque(map(object.__setattr__, owners, repeat(name), values), 0)


@contextmanager
def collector_at_rest() -> Iterator[None]:
    """Unpacking makes many objects and no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
