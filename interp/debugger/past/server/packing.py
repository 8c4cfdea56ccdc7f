"""A window as bytes, from which another process makes a copy of it.

The whole machine is copied, down to the closures of its libraries, so that a watch finds each builtin as it
was. What is left out is all that could run it on: built and fused code, greenlets, and the replay.

`pickle` recurses, and a linked list would overflow its stack. So an object is first written as an empty
*shell*. Its attributes follow in a later pickle with the same memo, as *columns*: one list for each attribute
of many objects of a class. Frames are plain lists, which can have no shell: each is written after its caller.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from copyreg import __newobj__  # type: ignore[attr-defined]
from enum import Enum
from functools import cache
from io import BytesIO
from operator import attrgetter
from pickle import Pickler
from types import CellType, FunctionType
from typing import Any, Final

from interp.debugger.past.server import reductions, trees
from interp.debugger.past.server.reductions import NOTHING, Reduction, Spent, Unshippable
from interp.debugger.past.server.unpacking import Column
from interp.debugger.past.windows import Window
from interp.engine.chunks import Chunk
from interp.engine.lines.cursor import Cursor
from interp.engine.operations import Listing, Operation
from interp.engine.prototype import Prototype
from interp.engine.recent_chunks import RecentChunks
from interp.recording.journal import Journal
from interp.replay.player import Player
from interp.replay.points import Trap
from interp.replay.replay import Replay
from interp.runtime.frames import PARENT, Frame, is_frame
from interp.runtime.layout.field_order import FieldOrder
from interp.runtime.layout.history import History, Origin
from interp.runtime.layout.model import Model
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Function
from interp.stdlib.debug.hooked_code import HookedCode
from interp.stdlib.debug.line_events import Trail
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.system.texts import Texts
from interp.syntax import ast

_BATCH: Final = 5000  # objects in one pickle
_PART: Final = 1 << 17  # bytes that are worth a message
_IN_PLACE: Final = 50  # objects in each pickle that get no shell, or a list would take one for each link
_RECURSION: Final = 2000
_CONTAINERS: Final = frozenset((list, tuple, dict))
_FRAMELESS: Final = frozenset((Table, Function, History, Origin, Model, FieldOrder))
_NO_SHELL: Final = (tuple, list, dict, set, frozenset, str, bytes, int, float, Enum)

# A new machine has its own of these, which suit its unbuilt functions.
_MACHINES_OWN: Final = ("Cell", "probes", "natives")
_NOT_SET: Final[dict[type, tuple[str, ...]]] = {
    Machine: (*_MACHINES_OWN, "dialect", "writable", "fused_depth", "extra_arguments"),
    Chunk: ("main",),
}
_ONLY: Final[dict[type, tuple[str, ...]]] = {
    Cursor: ("owner",),
    CellType: ("cell_contents",),
    FunctionType: ("__defaults__", "__kwdefaults__", "__dict__"),
}
# Attributes that serve only to run on, each with the class of an empty stand-in.
_EMPTIED: Final[dict[type, dict[str, type]]] = {
    Player: {
        **dict.fromkeys(("log", "_unpacker", "_next", "_event", "_halt", "_halt_now"), type(None)),
        **{"events": dict, "interjections": dict, "on_check": list, "on_end": list},
    },
    Journal: {"_under_way": dict},
    RecentChunks: {
        **{"_chunks": dict, "_trees": dict, "_seen": set, "_weight": int},
        **{"_unkept": type(None), "_waiting": list},
    },
    HookedCode: {"_hookings": dict, "_untrapped": dict},
    Trail: {"sites": dict, "places": dict},
    Texts: {"_numbers": dict, "_texts": dict},
}


def pack(window: Window) -> Iterator[bytes]:
    """The parts for an `Unpacker`. The window is at its end. Raises any Exception if it cannot be copied."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(_RECURSION)  # a replay's is far more than the C stack could take
    try:
        yield from _Packer(window.vm).parts(window)
    finally:
        sys.setrecursionlimit(limit)


@cache
def _attributes(kind: type) -> tuple[str, ...]:
    slots = [name for each in kind.__mro__ for name in vars(each).get("__slots__", ())]
    unset = ("__weakref__", "__dict__", *_NOT_SET.get(kind, ()))
    names = [name for name in slots if name not in unset] + ["__dict__"] * bool(kind.__dictoffset__)
    return _ONLY.get(kind) or tuple(names)


class _Packer(Pickler):
    def __init__(self, vm: Machine) -> None:
        self._buffer = BytesIO()
        super().__init__(self._buffer, protocol=5)
        self._vm, self._shelf = vm, trees.Shelf()
        self._shells: defaultdict[type, list[Any]] = defaultdict(list)  # that are still empty
        self._plain = {kind: (kind, ()) for kind in (Table, Function, vm.Cell)}
        self._in_place = 0
        self._searched: dict[int, Any] = {}  # containers and frames, by id
        self._kept: list[Any] = []
        self._known = reductions.constants()
        self._known[id(vm)] = Machine, (vm.dialect,)
        self._known.update({id(getattr(vm, name)): (getattr, (vm, name)) for name in _MACHINES_OWN})
        self._parts: dict[trees.Part, tuple[Prototype, int]] = {}
        for code in trees.called_functions(vm):
            self._known[id(code.listing)] = getattr, (code, "listing")
            self._parts.update({part: (code, index) for index, part in enumerate(trees.parts_of(code))})

    def parts(self, window: Window) -> Iterator[bytes]:
        vm, shells = self._vm, self._shells
        probes = tuple([probe for probe in vm.probes.all if not isinstance(probe, Trap)])
        shells[Machine].append(vm)
        self.dump(("begin", self._shelf))
        self.dump(("roots", window, probes))
        while shells:
            kind = next(iter(shells))
            waiting = shells.pop(kind)
            for at in range(0, len(waiting), _BATCH):
                self._fill(kind, waiting[at : at + _BATCH])
                if self._buffer.tell() >= _PART:
                    yield self._take()
        # These go by the ids of frames, which the copy does not keep.
        extra = [(self._searched[key], n) for key, n in vm.extra_arguments.items() if key in self._searched]
        self.dump(("end", self._kept, extra))
        yield self._take()

    def _take(self) -> bytes:
        data = self._buffer.getvalue()
        self._buffer.seek(0)
        self._buffer.truncate()
        return data

    def _fill(self, kind: type, shells: list[Any]) -> None:
        columns: list[Column] = []
        for name in _attributes(kind):
            owners, read = shells, attrgetter(name)
            try:
                values = list(map(read, owners))
            except AttributeError:
                owners = [each for each in shells if hasattr(each, name)]
                values = list(map(read, owners))
            if name == "__dict__" and kind in _EMPTIED:
                values = [each | {key: empty() for key, empty in _EMPTIED[kind].items()} for each in values]
            columns.append((owners, name, values))
        has_frames = kind not in _FRAMELESS and kind not in self._plain
        frames = self._frames_in([values for _, _, values in columns]) if has_frames else []
        self._in_place = _IN_PLACE
        self.dump(("columns", frames, columns))

    def _frames_in(self, pending: list[Iterable[Any]]) -> list[Frame]:
        """Those that are new, each after its caller."""
        searched, frames = self._searched, list[Frame]()
        while pending:
            for each in {id(each): each for each in pending.pop() if type(each) in _CONTAINERS}.values():
                if is_frame(each):
                    chain = []
                    while each is not None and id(each) not in searched:
                        searched[id(each)] = each
                        chain.append(each)
                        each = each[PARENT] if is_frame(each) else None
                    frames += reversed(chain)
                elif id(each) not in searched:
                    searched[id(each)] = each
                    pending.append(each.values() if type(each) is dict else each)
        return frames

    # What `pickle` asks about each object that is not a scalar or a plain container

    def reducer_override(self, value: Any) -> Any:
        kind: type = type(value)
        if (plain := self._plain.get(kind)) is None:
            return self._known.get(id(value)) or self._reduce(kind, value)
        if self._in_place:
            self._in_place -= 1
            names = _attributes(kind)
            return *plain, (None, {name: getattr(value, name) for name in names if hasattr(value, name)})
        self._shells[kind].append(value)
        return plain

    def _reduce(self, kind: type, value: Any) -> Any:
        if kind in reductions.BY_TYPE:
            return reductions.BY_TYPE[kind](value)
        if kind in reductions.WEAK:
            reduction, kept = reductions.WEAK[kind](value)
            self._kept += kept
            return reduction
        if kind is FunctionType and not reductions.has_a_name(value):
            return self._shell(value, reductions.closure_reduction(value))
        if kind is CellType:
            empty = reductions.empty_cell, ()
            return empty if value == CellType() else self._shell(value, empty)
        if not kind.__module__.startswith("interp."):
            return (Spent, ()) if hasattr(kind, "__next__") and not hasattr(kind, "read") else NotImplemented
        return self._reduce_code(kind, value) or self._reduce_ours(kind, value)

    def _reduce_code(self, kind: type, value: Any) -> Reduction | None:
        if kind is Operation:
            return trees.operation_at, (value.listing, value.index)
        if kind is Chunk:
            text = trees.text_of(value)
            return self._shell(value, (trees.Shelf.chunk, (self._shelf, self._vm, value.name, text)))
        if kind is Prototype:
            if value.parent is None:
                return getattr, (value.chunk, "main")
            index = value.parent.tree.children.index(value.tree)
            return trees.inner_function, (value.parent, index)
        if isinstance(value, ast.Node | ast.Variable) and value in self._parts:
            return trees.Shelf.part, (self._shelf, *self._parts[value])
        if kind is ast.Function or kind is Listing:  # any other node is one that the engine has made
            raise Unshippable("code that has never been called")
        return None

    def _reduce_ours(self, kind: type, value: Any) -> Any:
        if kind is Replay:
            return NOTHING
        if kind is Machine or type(getattr(kind, "__del__", None)) is FunctionType:
            raise Unshippable(kind.__name__)  # a second machine, or the owner of something outside
        hashing: object = kind.__hash__
        is_its_value = isinstance(value, _NO_SHELL) or hashing not in (object.__hash__, None)
        if kind is trees.Shelf or (is_its_value and kind is not ParseCache):  # which arrives empty
            return NotImplemented
        return self._shell(value, (__newobj__, (kind,)))

    def _shell(self, value: Any, reduction: Reduction) -> Reduction:
        self._shells[type(value)].append(value)
        return reduction
