"""Breakpoints on lines, and the operations that must report for them.

A line breakpoint belongs to a file, loaded or not, or to a text in memory. Its line counts in the file as it
is now, and moves when that is edited. Each chunk that has come from the file, in whatever version, gets
bindings of its own, so old and new code stop at the same statement.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Final
from weakref import WeakKeyDictionary

from interp.debugger.breakpoints.base import Breakpoint, Registrar
from interp.debugger.breakpoints.locations import (
    Binding,
    Locations,
    OperationKey,
    OriginalLocations,
    key_of,
    locations_on_disk,
)
from interp.debugger.sources.edits import Edits
from interp.debugger.sources.registry import Sources
from interp.debugger.sources.source import Source
from interp.debugger.sources.texts import file_key
from interp.dialects import Dialect
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.text import to_text

_TEXTS_KEPT: Final = 16
_TOO_NEW: Final = "This line is not in the code that is running. It stops once the file is loaded again"
_NOT_MAPPED: Final = "This file is not Lua, and no loaded Lua has a source map that names it yet"
_NOT_LOADED: Final = "The recording has not loaded this source yet"


@dataclass(eq=False)
class LineBreakpoint(Breakpoint):
    wanted_line: int
    where: str | Source = ""  # a path, or a text in memory
    line: int | None = None  # where it is bound
    is_pending: bool = False  # it is unbound only until the right code is loaded
    is_loaded: bool = False  # the program has loaded its file

    @property
    def target(self) -> Hashable:
        return self.wanted_line


def identity_of(where: str | Source) -> Hashable:
    return file_key(where) if isinstance(where, str) else where.identity


class _Group:
    """The breakpoints of one file or text."""

    def __init__(self, where: str | Source, breakpoints: Sequence[LineBreakpoint]) -> None:
        self.where, self.breakpoints = where, breakpoints
        self.text: str | None = None  # what their lines count in
        self.unloaded: list[Binding] = []  # one for each, in that text
        self.loaded: WeakKeyDictionary[Source, list[Binding]] = WeakKeyDictionary()  # and in each chunk
        self.namesake: str | None = None  # says that another text was loaded under this file's name

    def settle(self) -> list[Breakpoint]:
        """Gives each breakpoint its line or its problem, from the newest chunk that it is bound in."""
        changed: list[Breakpoint] = []
        newest_first = list(self.loaded.values())[::-1]
        for n, each in enumerate(self.breakpoints):
            before = each.line, each.problem
            bindings = [row[n] for row in newest_first] or [self.unloaded[n]]
            binding = next((found for found in bindings if not found.problem), bindings[0])
            each.unbound = binding.problem or (None if newest_first else self.namesake)
            each.line, each.is_loaded = None if each.unbound else binding.line, bool(newest_first)
            each.is_pending = each.unbound is not None and each.unbound in (
                _TOO_NEW,
                _NOT_MAPPED,
                _NOT_LOADED,
                self.namesake,
            )
            if (each.line, each.problem) != before:
                changed.append(each)
        return changed


class LineBreakpoints:
    """Once there is a machine, hold its `probes.lock`. The methods that bind give the changed breakpoints."""

    def __init__(self, sources: Sources, registrar: Registrar) -> None:
        self._sources, self._registrar = sources, registrar
        self._groups: dict[Hashable, _Group] = {}
        self._bound: WeakKeyDictionary[Chunk, dict[OperationKey, list[Breakpoint]]] = WeakKeyDictionary()
        self._locations: dict[str, Locations] = {}

    def replace(self, where: str | Source, breakpoints: Sequence[LineBreakpoint]) -> list[Breakpoint]:
        """Sets the whole set of a file or text. Gives those of other files that this has changed."""
        key, group = identity_of(where), _Group(where, breakpoints)
        moved = self._sources.open(where) if isinstance(where, str) else []
        if old := self._groups.pop(key, None):
            self._follow(old)
        self._registrar.register(breakpoints, old.breakpoints if old else ())
        for each in breakpoints:
            each.where = where
        if breakpoints:
            self._groups[key] = group
            self._read(group)
        self._rebind([*moved, *self._chunks_of(key)])
        for source in self._sources.loaded() if breakpoints else ():
            self._warn(group, key, source)
        return [each for each in self._settle() if each not in breakpoints]

    def sets(self) -> list[tuple[str | Source, Sequence[LineBreakpoint]]]:
        return [(group.where, group.breakpoints) for group in self._groups.values()]

    def restart(self, dialect: Dialect) -> list[Breakpoint]:
        """For a new machine. The registrar has its dialect."""
        self._locations.clear()
        changed: list[Breakpoint] = []
        for group in self._groups.values():
            for each in group.breakpoints:
                each.hits = 0
            changed += [each for each in group.breakpoints if each.compile(dialect)]
            self._follow(group)
            self._read(group)
        return changed + self._settle()

    def bind_to(self, chunk: Chunk) -> list[Breakpoint]:
        """For a chunk that has been loaded."""
        source = self._sources.of(chunk)
        if not self._groups or not source.listed:
            return []
        keys = [key for _, key in _identities(source) if key in self._groups]
        changed = self.follow_edits(keys)
        self._bind(chunk)
        warned = [self._warn(group, key, source) for key, group in self._groups.items()]
        return changed + self._settle() if keys or any(warned) else []

    def follow_edits(self, keys: Iterable[Hashable] | None = None) -> list[Breakpoint]:
        """Moves the breakpoints of the files that have been edited, among these or all."""
        edited = [
            key for key in list(self._groups if keys is None else keys) if self._follow(self._groups[key])
        ]
        for key in edited:
            self._read(self._groups[key])
            self._rebind(self._chunks_of(key))
        return self._settle() if edited else []

    def columns(self, where: str | Source) -> dict[int, str]:
        """The lines at which a breakpoint stays, and the text before the stop on each."""
        key = identity_of(where)
        for chunk in reversed(self._chunks_of(key)):
            for shown, each in _identities(self._sources.of(chunk)):
                if each == key and shown is not self._sources.of(chunk):
                    found = self._locations_in(chunk, shown).columns()
                    edits = self._sources.edits_of(shown) if isinstance(where, str) else None
                    moved = {edits.unchanged(line) if edits else line: text for line, text in found.items()}
                    return {line: text for line, text in moved.items() if line}
        return self._unloaded(where).columns()

    def operations(self, code: Prototype) -> list[int]:
        return (
            [each.index for each in code.operations if self.at(code, each)]
            if code.chunk in self._bound
            else []
        )

    def at(self, code: Prototype, operation: Operation) -> Sequence[Breakpoint]:
        bound = self._bound.get(code.chunk) if self._groups else None
        return bound.get(key_of(operation), ()) if bound else ()

    def _settle(self) -> list[Breakpoint]:
        return [each for group in self._groups.values() for each in group.settle()]

    def _unloaded(self, where: str | Source) -> Locations:
        dialect = self._registrar.dialect
        return locations_on_disk(where, dialect) if isinstance(where, str) else Locations(where.text, dialect)

    def _read(self, group: _Group) -> None:
        where = group.where
        group.text = self._sources.disk.text(where) if isinstance(where, str) else where.comparable
        locations = self._unloaded(where)
        if (
            locations.problem
            and group.text is not None
            and isinstance(where, str)
            and self._may_be_original(where)
        ):
            locations.problem = _NOT_MAPPED
        if isinstance(where, Source) and where.is_awaited:
            group.text, locations.problem, locations.listings = None, _NOT_LOADED, []
        group.unloaded = [locations.bind(each.wanted_line) for each in group.breakpoints]

    def _may_be_original(self, path: str) -> bool:
        return self._sources.read_json is not None and os.path.splitext(path)[1].lower() not in ("", ".lua")

    def _follow(self, group: _Group) -> bool:
        text = self._sources.disk.text(group.where) if isinstance(group.where, str) else None
        if not text or text == group.text:  # a file is empty for a moment while it is saved
            return False
        if group.text and (edits := Edits(group.text, text)).is_revision:
            for each in group.breakpoints:
                each.wanted_line = edits.new_line(each.wanted_line)
        group.text = text
        return True

    def _chunks_of(self, key: Hashable) -> list[Chunk]:
        chunks = self._sources.chunks()
        return [chunk for chunk, source in chunks if any(each == key for _, each in _identities(source))]

    def _rebind(self, chunks: Iterable[Chunk]) -> None:
        for chunk in dict.fromkeys(chunks):
            self._bind(chunk)
            chunk.main.vm.probes.refresh(list(chunk.prototypes()))

    def _bind(self, chunk: Chunk) -> None:
        source, bound = self._sources.of(chunk), dict[OperationKey, list[Breakpoint]]()
        for each in self._groups.values():
            each.loaded.pop(source, None)
        for shown, key in _identities(source):
            if group := self._groups.get(key):
                group.loaded[source] = self._bindings(group, shown, self._locations_in(chunk, shown))
                for breakpoint, binding in zip(group.breakpoints, group.loaded[source], strict=True):
                    for operation in binding.operations:
                        bound.setdefault(key_of(operation), []).append(breakpoint)
        if bound:
            self._bound[chunk] = bound
        else:
            self._bound.pop(chunk, None)

    def _locations_in(self, chunk: Chunk, shown: Source) -> Locations | OriginalLocations:
        if chunk.text not in self._locations:
            if len(self._locations) == _TEXTS_KEPT:
                self._locations.clear()
            self._locations[chunk.text] = Locations(chunk.text, self._registrar.dialect, chunk.main.tree)
        source, lua = self._sources.of(chunk), self._locations[chunk.text]
        return lua if shown is source else OriginalLocations(source, shown, lua)

    def _bindings(
        self, group: _Group, shown: Source, locations: Locations | OriginalLocations
    ) -> list[Binding]:
        if group.text in (None, shown.comparable):
            return [locations.bind(each.wanted_line) for each in group.breakpoints]
        edits = self._sources.edits_of(shown)
        if edits is None or edits.new != group.text:  # the file has changed yet again
            edits = Edits(shown.comparable, group.text or "")
        bindings = []
        for each, now in zip(group.breakpoints, group.unloaded, strict=True):
            line = each.wanted_line if now.problem else now.line
            old = edits.old_line(line)
            found = Binding(line, problem=_TOO_NEW) if old is None else locations.bind(old)
            if old is not None and not found.problem:
                # A line that was a blank or a comment must not pass its breakpoint on to another statement.
                is_other = found.line != old and not now.problem and edits.unchanged(old) is None
                found = (
                    Binding(line, problem=_TOO_NEW)
                    if is_other
                    else found._replace(line=edits.new_line(found.line))
                )
            bindings.append(found)
        return bindings

    def _warn(self, group: _Group, key: Hashable, source: Source) -> bool:
        """Tells of a source that looks like the group's file and is not. Says whether that unbinds it."""
        sources, path = self._sources, group.where
        if (
            not isinstance(path, str)
            or source.key == key
            or group.loaded
            or group.namesake
            or not source.label
        ):
            return False
        if source.path is not None and source.comparable == group.text:
            sources.say_once(
                ("twin", key),
                f"The program has loaded {sources.title(source)}. {path} has the same text, but is another "
                "file, so its breakpoints do not stop there. 'pathMappings' can make them one.",
            )
        elif sources.is_namesake(source, path):
            group.namesake = f"The program has loaded {to_text(source.name)}, whose text differs from {path}"
            sources.say_once(
                ("namesake", key), f"{group.namesake}, so that file's breakpoints do not stop there."
            )
        return group.namesake is not None


def _identities(source: Source) -> list[tuple[Source, Hashable]]:
    """What a chunk's breakpoints may be set on: its text and its originals, each as a file and in memory."""
    shown = filter(None, (source, *source.originals))
    return [(each, key) for each in shown for key in each.identities]
