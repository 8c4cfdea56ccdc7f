"""A text that is running, or that running code was generated from, and places in it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

from interp.debugger.sources.edits import Edits
from interp.debugger.sources.source_maps import Position, SourceMap
from interp.debugger.sources.texts import LineIndex, comparable, file_key
from interp.engine.operations import Listing, Operation


class Source:
    """`path` and `key` are None unless it is known as a file. `name` and `text` are Lua strings."""

    def __init__(self, name: str, text: str, identity: Hashable, label: str, listed: bool = True) -> None:
        self.name, self.text, self.listed = name, text, listed
        self.identity = identity  # a text that is loaded again has the same, and so the same breakpoints
        self.label = label  # the path or module that its loader gave, if any
        self.named: str | None = None  # the file that has the label as its path
        self.path: str | None = None
        self.key: str | None = None
        self.edits: Edits | None = None  # from this text to the file's, when they last differed
        self.map: SourceMap | None = None
        self.originals: list[Source | None] = []  # the map's; None where the text cannot be had
        self.is_recorded = False  # it comes from a saved recording
        self.recorded_path: str | None = None  # where its file was then
        self.aliases: Sequence[Hashable] = ()  # further identities that breakpoints may be set on
        self.is_awaited = False  # it has no text, and stands for a recorded one that may yet be loaded
        self._line_starts: dict[tuple[int, int], frozenset[int]] = {}

    @cached_property
    def comparable(self) -> str:
        return comparable(self.text)

    @cached_property
    def lines(self) -> LineIndex:
        return LineIndex(self.text)

    @property
    def identities(self) -> list[Hashable]:
        """All that breakpoints may know it by."""
        return [each for each in (self.key, self.identity, *self.aliases) if each is not None]

    def set_path(self, path: str) -> None:
        self.path, self.key = path, file_key(path)

    def set_map(self, map: SourceMap | None, originals: list[Source | None]) -> None:
        self.map, self.originals, self._line_starts = map, originals, {}

    def origin(self, line: int, text_before: str) -> Position | None:
        """Only one in an original that can be shown."""
        position = self.map.position(line, _utf16(text_before)) if self.map else None
        return position if position and self.originals[position.original] else None

    def origin_of(self, operation: Operation) -> Position | None:
        """None too for what is no statement."""
        if not operation.stops:
            return None
        return self.origin(operation.line, self.lines.text_before(operation.site.start))

    def original_line_starts(self, listing: Listing) -> frozenset[int]:
        """What `Operation.starts_line` is for Lua's lines, as indexes. A line may make many statements."""
        key = listing.function.line, listing.function.start
        if key not in self._line_starts:
            operations, starts = listing.operations, set()
            lines = [origin and origin[:2] for origin in map(self.origin_of, operations)]
            for index in [0, *[n for n, line in enumerate(lines) if line]]:
                pending = [operations[index].next, operations[index].other] if index else [1]
                seen = {0}
                while pending:
                    if (target := pending.pop()) in seen:
                        continue
                    seen.add(target)
                    if lines[target] is None:
                        pending += operations[target].next, operations[target].other
                    elif lines[target] != lines[index] or target <= index:
                        starts.add(target)
            self._line_starts[key] = frozenset(starts)
        return self._line_starts[key]

    def text_up_to(self, position: Position) -> str:
        units = self.lines.text_of(position.line).encode("latin-1").decode("utf-8", "replace")
        before = units.encode("utf-16-le")[: 2 * position.column].decode("utf-16-le", "ignore")
        return before.encode().decode("latin-1")


class Place(NamedTuple):
    """Where the user is shown a position. Without a `path`, that is in the source's own text."""

    source: Source
    path: str | None
    text: str  # all of what `line` counts in
    line: int
    text_before: str  # on that line

    @property
    def is_outdated(self) -> bool:
        """Its file no longer has this line."""
        return self.path is None and self.source.path is not None


def _utf16(text: str) -> int:
    if text.isascii():
        return len(text)
    return len(text.encode("latin-1").decode("utf-8", "replace").encode("utf-16-le")) // 2
