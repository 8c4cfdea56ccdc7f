"""Numbered, highlighted source, with the current line and the breakpoints marked."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Final
from weakref import WeakKeyDictionary

from interp.engine.chunks import Chunk
from interp.recording.encodings import message_text
from interp.recording.events import Source
from interp.recording.spelling import printable
from moonstep.terminal.screen import Screen
from moonstep.tracing.listing import Listing

_LONGEST_WRAPPED: Final = 400  # bytes; a minified source is all one line


class SourceView:
    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._known: WeakKeyDictionary[Chunk, tuple[Listing, list[str]]] = WeakKeyDictionary()

    def _read(self, chunk: Chunk) -> tuple[Listing, list[str]]:
        """The text that is running, whatever is on disk by now, and its plain lines."""
        if chunk not in self._known:
            lines = re.split(r"\r\n|\n\r|\r|\n", chunk.text)
            lines = [line.expandtabs(4).rstrip(" ") for line in (lines if lines[-1] else lines[:-1])]
            self._known[chunk] = (
                Listing(Source("", chunk.text, self._screen.source_encoding), self._screen.canvas),
                lines,
            )
        return self._known[chunk]

    def length(self, chunk: Chunk) -> int:
        return 0 if chunk.stripped else len(self._read(chunk)[1])

    def show(self, chunk: Chunk, first: int, last: int, current: int, marked: Container[int]) -> None:
        if chunk.stripped:
            self._screen.say(("dim", "This function was loaded without its source."))
            return
        (listing, lines), canvas = self._read(chunk), self._screen.canvas
        digits = max(len(str(len(lines))), 3)
        room = canvas.width - digits - 6
        for line in range(max(first, 1), min(last, len(lines)) + 1):
            gutter = [
                ("bold" if line == current else "dim", f"{line:>{digits}} "),
                ("bold red", "B") if line in marked else ("", " "),
                ("bold yellow", "->") if line == current else ("", "  "),
            ]
            plain = lines[line - 1].lstrip(" ")
            indent = min(len(lines[line - 1]) - len(plain), room // 2)
            text = listing.row(line, line, room - indent)
            if line == current or first == last:
                shown = printable(message_text(plain[:_LONGEST_WRAPPED], self._screen.source_encoding))
                shown += "…" * (len(plain) > _LONGEST_WRAPPED)
                if len(rows := canvas.wrap([("", shown)], room - indent, 2)) > 1:
                    text = ("\n" + " " * (digits + indent + 7)).join(rows)
            self._screen.row(f"{canvas.join(gutter)} {' ' * indent}{text}".rstrip(" "))
