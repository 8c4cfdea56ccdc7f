"""Numbered, highlighted source, with the current line and the breakpoints marked."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Final

from interp.debugger.sources.source import Place
from interp.recording.encodings import message_text
from interp.recording.events import Source
from interp.recording.spelling import printable
from moonstep.terminal.screen import Screen
from moonstep.tracing.listing import Listing

_TEXTS_KEPT: Final = 32
_LONGEST_WRAPPED: Final = 400  # bytes; a minified source is all one line


class SourceView:
    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._known: dict[str, tuple[Listing, list[str]]] = {}

    def _read(self, text: str) -> tuple[Listing, list[str]]:
        if text not in self._known:
            if len(self._known) == _TEXTS_KEPT:
                self._known.clear()
            lines = re.split(r"\r\n|\n\r|\r|\n", text)
            lines = [line.expandtabs(4).rstrip(" ") for line in (lines if lines[-1] else lines[:-1])]
            self._known[text] = (
                Listing(Source("", text, self._screen.source_encoding), self._screen.canvas),
                lines,
            )
        return self._known[text]

    def length(self, place: Place) -> int:
        return len(self._read(place.text)[1])

    def show(self, place: Place, first: int, last: int, marked: Container[int]) -> None:
        """Lines of the text that the place is in."""
        (listing, lines), canvas, current = self._read(place.text), self._screen.canvas, place.line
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
