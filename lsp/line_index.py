"""Translates between offsets into a text and the client's positions.

The protocol ends a line only at LF, CRLF or CR, and counts columns in the units of an agreed encoding.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from functools import cached_property

from lsprotocol.types import Position, Range

_BREAK = re.compile(r"\r\n?|\n")
# For each position encoding, Python's codec and the bytes in one unit.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class LineIndex:
    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self.text, self.encoding = text, encoding
        self._codec, self._unit = _UNITS[encoding]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in _BREAK.finditer(self.text))]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._starts, offset) - 1

    def line_span(self, line: int) -> tuple[int, int]:
        """Where a line starts, and where it ends before its line break."""
        start = self._starts[line]
        found = _BREAK.search(self.text, start)
        return start, found.start() if found else len(self.text)

    def width(self, text: str) -> int:
        """The length of a text in the client's units."""
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def offset(self, position: Position) -> int:
        """A column past the line's end means that end. One inside a character means its start."""
        if position.line >= len(self._starts):
            return len(self.text)
        start, end = self.line_span(position.line)
        line = self.text[start:end]
        columns = range(1, len(line) + 1)
        return start + bisect_right(columns, position.character, key=lambda count: self.width(line[:count]))

    def position(self, offset: int) -> Position:
        offset = min(offset, len(self.text))
        line = self.line_of(offset)
        return Position(line, self.width(self.text[self._starts[line] : offset]))

    def range(self, start: int, end: int) -> Range:
        return Range(self.position(start), self.position(end))

    def edited(self, where: Range, new_text: str) -> LineIndex:
        start, end = sorted((self.offset(where.start), self.offset(where.end)))
        return LineIndex(self.text[:start] + new_text + self.text[end:], self.encoding)
