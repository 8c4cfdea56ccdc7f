"""Styled text, fitted to a width and turned into ANSI. No text is ever read as markup."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Final, TextIO, TypeAlias

from rich.cells import cell_len
from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style

Span: TypeAlias = tuple[str, str]  # a style in rich's words, and printable text

_PIPED_WIDTH: Final = 80
_NARROWEST: Final = 40


def width_of(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)


class Canvas:
    def __init__(self, width: int, coloured: bool) -> None:
        self.width, self.coloured = max(width, _NARROWEST), coloured
        self._codes: dict[str, list[str]] = {"": ["", ""]}

    @classmethod
    def for_file(cls, file: TextIO) -> Canvas:
        console = Console(file=file)
        width = _PIPED_WIDTH
        with suppress(OSError, ValueError):  # Windows knows only the standard streams
            width = os.get_terminal_size(file.fileno()).columns or width
        return cls(width, console.color_system not in (None, "windows") and not console.no_color)

    def paint(self, style: str, text: str) -> str:
        if not self.coloured:
            return text
        codes = self._codes.get(style)
        if codes is None:
            # The terminal's own sixteen colours suit both light and dark themes.
            sample = Style.parse(style).render("|", color_system=ColorSystem.STANDARD)
            codes = self._codes[style] = sample.split("|")
        return codes[0] + text + codes[1]

    def join(self, spans: Sequence[Span]) -> str:
        return "".join([self.paint(style, text) for style, text in spans])

    def cut(self, spans: Sequence[Span], room: int) -> str:
        text = "".join([text for _, text in spans])
        if width_of(text) <= room:
            return self.join(spans)
        return self.join([*_slice(spans, 0, _fitting(text, 0, room - 1)), ("dim", "…")])

    def wrap(self, spans: Sequence[Span], room: int, hang: int) -> list[str]:
        """Rows that lose no text but the spaces at which they break. The later ones are `hang` narrower."""
        text = "".join([text for _, text in spans])
        if width_of(text) <= room:
            return [self.join(spans)]
        rows: list[str] = []
        start = 0
        while start < len(text):
            end = following = _fitting(text, start, room - hang if rows else room)
            if end < len(text):
                comma = text.rfind(", ", (start + end) // 2, end + 1)
                space = comma + 1 if comma >= 0 else text.rfind(" ", start + (end - start) // 4 + 1, end + 1)
                if space > 0:
                    end, following = space, space + 1
            rows.append(self.join(list(_slice(spans, start, end))))
            start = following
        return rows


def _fitting(text: str, start: int, room: int) -> int:
    """Where the longest piece from `start` that fits ends. It has at least one character."""
    end = min(len(text), start + max(room, 1))
    while end > start + 1 and (excess := width_of(text[start:end]) - room) > 0:
        end = max(start + 1, end - (excess + 1) // 2)
    return end


def _slice(spans: Sequence[Span], start: int, end: int) -> Iterator[Span]:
    for style, text in spans:
        if end <= 0:
            return
        if start < len(text):
            yield style, text[max(start, 0) : end]
        start -= len(text)
        end -= len(text)
