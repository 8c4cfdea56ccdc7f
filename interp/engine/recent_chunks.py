"""The chunks that a machine has loaded lately, so that the same text is not parsed and built again.

Two loads of one text under one name share a `Chunk`, and so its functions can grow hot. What belongs to one
load is in its closures: the upvalues, and `last_closures`.

Keeping a chunk that never comes again costs more than making it, since Python's cycle collector then goes
over it several times. So once a machine has loaded many texts, it keeps one only when it sees it a second
time. And a chunk that is not kept is dismantled when its function has gone, so that it leaves no cycles.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final
from weakref import ref
from zlib import crc32

from interp.engine.chunks import Chunk
from interp.engine.prototype import Prototype
from interp.runtime.machine import Machine
from interp.runtime.values import Function
from interp.syntax import ast, walk

# In characters of source, each of which takes a few hundred bytes once it is built.
CAPACITY: Final = 200_000
_LONGEST: Final = CAPACITY // 4
_CHUNK_WEIGHT: Final = 200
KEPT_AT_FIRST_SIGHT: Final = 100
_NOTED: Final = 10_000
_WAITING: Final = 2  # a variable may hold the last function until the next has been loaded
_MAY_BE_CDATA: Final = r"(?i)\d[\w.]*(?:ll|i)"


class RecentChunks:
    """A part of a machine."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._chunks: dict[tuple[str, str, bool], Chunk] = {}  # the one that was loaded last comes last
        self._trees: dict[str, ast.Function] = {}  # of some of those, by text
        self._weight = self._new_texts = 0
        self._seen: set[int] = set()  # checksums, as `hash` differs from run to run
        self._unkept: Chunk | None = None  # the last such
        self._waiting: list[tuple[ref[Function], Prototype]] = []

    def chunk(self, name: str, text: str, stripped: bool, parse: Callable[[], ast.Function]) -> Chunk:
        vm, key = self._vm, (name, text, stripped)
        # What a debugger evaluates must not change which of the program's loads share their memory.
        if max(len(name), len(text)) > _LONGEST or vm.probes.is_muted:
            return Chunk(vm, name, text, parse(), stripped)
        chunk = self._chunks.pop(key, None)
        if chunk is None:
            if not self._is_worth_keeping(text):
                chunk = self._unkept = Chunk(vm, name, text, parse(), stripped)
                return chunk
            tree = self._trees.get(text)
            if tree is None or self._has_objects(tree):
                tree = self._trees[text] = parse()
            self._weight += _weight(name, text)
            chunk = Chunk(vm, name, text, tree, stripped)
        elif self._has_objects(chunk.main.tree):
            chunk = Chunk(vm, name, text, parse(), stripped)
        elif _is_relative_path(name):  # from another folder it is another file, with other breakpoints
            chunk = Chunk(vm, name, text, chunk.main.tree, stripped)
        self._chunks[key] = chunk
        while self._weight > CAPACITY:
            oldest = self._chunks.pop(next(iter(self._chunks)))
            self._trees.pop(oldest.text, None)
            self._weight -= _weight(oldest.name, oldest.text)
        return chunk

    def follow(self, function: Function, code: Prototype) -> None:
        """`function` has just been loaded. With none inside it, it is the only way to run its code."""
        if code.chunk is not self._unkept or code.chunk.main.tree.children:
            return
        probes, is_logged = self._vm.probes, self._vm.outside.is_logged
        self._waiting.append((ref(function), code))
        if len(self._waiting) > _WAITING:
            oldest, code = self._waiting.pop(0)
            with probes.lock:
                if oldest() is None and not probes.all and not is_logged:  # or a debugger may yet show it
                    code.dismantle()

    def _is_worth_keeping(self, text: str) -> bool:
        checksum = crc32(text.encode("utf-8", "surrogatepass"))
        if checksum in self._seen or text in self._trees:
            return True
        if len(self._seen) == _NOTED:
            self._seen.clear()
        self._seen.add(checksum)
        self._new_texts += 1
        return self._new_texts <= KEPT_AT_FIRST_SIGHT

    def _has_objects(self, tree: ast.Function) -> bool:
        """Each load has its own `1LL`."""
        if not self._vm.dialect.grammar.has_cdata_literals or not re.search(_MAY_BE_CDATA, tree.source):
            return False
        return any(type(node) is ast.CdataLiteral for node in walk(tree))


def _weight(name: str, text: str) -> int:
    return len(text) + len(name) // 100 + _CHUNK_WEIGHT


def _is_relative_path(name: str) -> bool:
    return name.startswith("@") and not name.startswith("@/") and name[2:4] not in (":/", ":\\")
