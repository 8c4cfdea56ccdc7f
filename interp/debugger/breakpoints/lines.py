"""Breakpoints on lines: where each one binds, and which operations must report for it.

A line breakpoint belongs to a file, loaded or not, or to the text of a loaded string. It binds to the text on
disk at first, and again to the text of each chunk that is loaded under that file's name.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from interp.debugger.breakpoints.base import Breakpoint, Registrar
from interp.debugger.breakpoints.locations import Locations, locations_on_disk
from interp.debugger.sources.registry import Source, Sources, file_key
from interp.dialects import Dialect
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype


@dataclass(eq=False)
class LineBreakpoint(Breakpoint):
    wanted_line: int
    where: str | Source = ""  # a path, or a loaded string
    line: int | None = None  # where it is bound

    @property
    def target(self) -> Hashable:
        return self.wanted_line


class _File:
    def __init__(self, path: str | None, breakpoints: Sequence[LineBreakpoint]) -> None:
        self.path, self.breakpoints = path, breakpoints
        self.text: str | None = None  # what they are bound to
        self.by_line: dict[int, list[LineBreakpoint]] = {}

    def bind(self, locations: Locations) -> list[Breakpoint]:
        """Gives those that this has changed."""
        changed: list[Breakpoint] = []
        by_line: dict[int, list[LineBreakpoint]] = {}
        lines = locations.lines
        for each in self.breakpoints:
            before = each.line, each.problem
            at = bisect_left(lines, each.wanted_line)
            if at < len(lines):
                each.line, each.unbound = lines[at], None
                by_line.setdefault(lines[at], []).append(each)
            else:
                each.line, each.unbound = None, locations.problem or "No statement on or after this line"
            if (each.line, each.problem) != before:
                changed.append(each)
        self.text, self.by_line = locations.text, by_line
        return changed


class LineBreakpoints:
    def __init__(self, sources: Sources, registrar: Registrar) -> None:
        self._sources, self._registrar = sources, registrar
        self._files: dict[Hashable, _File] = {}

    def replace(
        self, where: str | Source, breakpoints: Sequence[LineBreakpoint], loaded: Iterable[Chunk]
    ) -> list[Chunk]:
        """Sets a source's whole set. Gives those of the `loaded` chunks whose probes must be refreshed."""
        key, file = _identity(where), _File(where if isinstance(where, str) else None, breakpoints)
        if file.path is not None:
            self._sources.prefer(file.path)
        self._registrar.register(breakpoints, self._files[key].breakpoints if key in self._files else ())
        for each in breakpoints:
            each.where = where
        if breakpoints:
            file.bind(self.locations(where))
            self._files[key] = file
        else:
            self._files.pop(key, None)
        return [chunk for chunk in loaded if self._sources.of(chunk).identity == key]

    def locations(self, where: str | Source) -> Locations:
        """Where breakpoints can bind: in the text that was loaded last, else in the one on disk."""
        if chunk := self._sources.newest(_identity(where)):
            return Locations.of(chunk.text, self._registrar.dialect, chunk.main.tree)
        if isinstance(where, str):
            return locations_on_disk(where, self._registrar.dialect)
        return Locations.of(where.text, self._registrar.dialect)

    def restart(self, dialect: Dialect) -> list[Breakpoint]:
        """For a new machine. Gives the breakpoints that this has changed."""
        changed: list[Breakpoint] = []
        for file in self._files.values():
            for each in file.breakpoints:
                each.hits = 0
            if dialect is not self._registrar.dialect:
                changed += [each for each in file.breakpoints if each.compile(dialect)]
                if file.path is not None:
                    changed += file.bind(locations_on_disk(file.path, dialect))
        return changed

    def bind_to(self, chunk: Chunk) -> list[Breakpoint]:
        """For a chunk that has been loaded. Gives the breakpoints that this has changed."""
        file = self._files.get(self._sources.of(chunk).identity)
        if file is None or file.text == chunk.text:
            return []
        return file.bind(Locations.of(chunk.text, self._registrar.dialect, chunk.main.tree))

    def operations(self, code: Prototype) -> list[int]:
        if self._files and self._sources.of(code.chunk).identity in self._files:
            return [each.index for each in code.operations if self.at(code, each)]
        return []

    def at(self, code: Prototype, operation: Operation) -> Sequence[Breakpoint]:
        if not self._files or not operation.starts_line:
            return ()
        file = self._files.get(self._sources.of(code.chunk).identity)
        return () if file is None else file.by_line.get(operation.line, ())


def _identity(where: str | Source) -> Hashable:
    return file_key(where) if isinstance(where, str) else where.identity
