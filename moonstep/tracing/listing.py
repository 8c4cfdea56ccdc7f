"""The lines of a source, highlighted once and ready to write."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from interp.recording.events import Source
from interp.recording.spelling import printable
from interp.runtime.text import to_bytes
from moonstep.tracing.canvas import Canvas, Span

_LONGEST_HIGHLIGHTED: Final = 300_000  # bytes; the lexer would hold the trace up for seconds
_DEEPEST_INDENT: Final = 12
_STYLES: Final = (
    ("Token.Comment", "dim italic"),
    ("Token.Keyword.Constant", "cyan"),
    ("Token.Keyword", "magenta"),
    ("Token.Operator.Word", "magenta"),
    ("Token.Literal.String", "green"),
    ("Token.Literal.Number", "cyan"),
    ("Token.Name.Builtin", "blue"),
    ("Token.Name.Function", "blue"),
)


class Listing:
    def __init__(self, source: Source, canvas: Canvas) -> None:
        self._canvas = canvas
        text = to_bytes(source.text).decode(source.encoding, "surrogateescape")
        lines = re.split(r"\r\n|\n\r|\r|\n", text)
        self._lines = [printable(line.expandtabs(4).rstrip(" ")) for line in lines]
        self._spans = [[("", line)] for line in self._lines]
        if canvas.coloured and len(source.text) <= _LONGEST_HIGHLIGHTED:
            self._spans = list(_highlighted("\n".join(self._lines) + "\n"))
        self._ready: dict[tuple[int, int, int], str] = {}

    def row(self, line: int, first_line: int, room: int) -> str:
        """A line, indented as it is within the function whose first statement is on `first_line`."""
        key = line, first_line, room
        row = self._ready.get(key)
        if row is None:
            indent = min(self._indent(line) - self._indent(first_line), _DEEPEST_INDENT)
            spans = list(self._spans[line - 1]) if 0 < line <= len(self._lines) else []
            while spans and not spans[0][1].strip(" "):
                del spans[0]
            if spans:
                spans[0] = spans[0][0], " " * indent + spans[0][1].lstrip(" ")
            row = self._ready[key] = self._canvas.cut(spans, room)
        return row

    def excerpt(self, line: int, around: int, room: int) -> list[tuple[int, str]]:
        """The lines with text near this one, and their numbers."""
        near = range(max(line - around, 1), min(line + around, len(self._lines)) + 1)
        numbers = [number for number in near if self._lines[number - 1]]
        leftmost = min(numbers, key=self._indent, default=line)
        return [(number, self.row(number, leftmost, room)) for number in numbers]

    def _indent(self, line: int) -> int:
        text = self._lines[line - 1] if 0 < line <= len(self._lines) else ""
        return len(text) - len(text.lstrip(" "))


def _highlighted(text: str) -> Iterator[list[Span]]:
    from pygments.lexers import get_lexer_by_name

    styles: dict[object, str] = {}
    line: list[Span] = []
    for _, token, value in get_lexer_by_name("lua").get_tokens_unprocessed(text):
        if token not in styles:
            styles[token] = next((style for name, style in _STYLES if str(token).startswith(name)), "")
        style = styles[token]
        for number, piece in enumerate(value.split("\n")):
            if number:
                yield line
                line = []
            if line and line[-1][0] == style:
                line[-1] = style, line[-1][1] + piece
            elif piece:
                line.append((style, piece))
