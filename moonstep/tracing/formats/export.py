"""The pretty form as a page or a picture. Each is one file that refers to no other."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator
from html import escape
from typing import Final

from moonstep.tracing.canvas import Canvas, Span, width_of
from moonstep.tracing.formats.pretty import PrettyPrinter
from moonstep.tracing.formats.printer import Destination

_WIDTH: Final = 80
_FONTS: Final = "'DejaVu Sans Mono', Menlo, Consolas, monospace"
_BACKGROUND, _FOREGROUND = "#1b1f27", "#dde1e8"
_COLOURS: Final = {
    "dim": "#8a93a3", "red": "#ff7b80", "green": "#8fd694", "yellow": "#ecc87a", "blue": "#7db7ff",
    "magenta": "#d7a0f5", "cyan": "#6fd6de",
}  # fmt: skip
_SIZE, _COLUMN, _ROW, _PADDING = 14, 8.43, 16, 16  # pixels
_TALLEST: Final = 2000  # rows; viewers refuse much taller pictures
_MARKED: Final = "\x01(.*?)\x02(.*?)\x03|([^\x01]+)"


class _MarkingCanvas(Canvas):
    """Brackets styles with control characters, which the text itself never has."""

    def paint(self, style: str, text: str) -> str:
        return f"\x01{style}\x02{text}\x03" if style else text


def _spans(row: str) -> Iterator[Span]:
    for style, styled, plain in re.findall(_MARKED, row):
        yield style, styled or plain


class _Exporter(PrettyPrinter):
    def __init__(self, destination: Destination) -> None:
        super().__init__(destination, _MarkingCanvas(_WIDTH, coloured=True))
        self._write = self._take_rows

    def _take_rows(self, text: str) -> None:
        for row in text.split("\n")[:-1]:
            self._add(row)

    @abstractmethod
    def _add(self, row: str) -> None: ...


class HtmlPrinter(_Exporter):
    def start(self, version: str, script: str) -> None:
        colours = "".join(f".{name} {{ color: {colour} }}\n" for name, colour in _COLOURS.items())
        self.destination.write(
            f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
            f"<title>Trace of {escape(script)}, Lua {version}</title>\n<style>\n"
            f"body {{ background: {_BACKGROUND}; color: {_FOREGROUND} }}\n"
            f"pre {{ font: {_SIZE}px/{_ROW}px {_FONTS} }}\n"
            f".bold {{ font-weight: bold }}\n.italic {{ font-style: italic }}\n{colours}</style>\n<pre>\n"
        )

    def _add(self, row: str) -> None:
        parts = [
            f'<span class="{style}">{escape(text)}</span>' if style else escape(text)
            for style, text in _spans(row)
        ]
        self.destination.write("".join(parts) + "\n")

    def finish(self) -> None:
        super().finish()
        self.destination.write("</pre>\n</html>\n")


class SvgPrinter(_Exporter):
    """A picture begins with its height, so its rows wait until the end."""

    def start(self, version: str, script: str) -> None:
        self._title = f"Trace of {script}, Lua {version}"
        self._rows: list[str] = []
        self._left_out = 0

    def _add(self, row: str) -> None:
        if len(self._rows) < _TALLEST:
            self._rows.append(row)
        else:
            self._left_out += 1

    def finish(self) -> None:
        super().finish()
        if self._left_out:
            self._rows.append(f"… and {self._left_out:,} more rows, which --format html would hold")
        width, height = round(_WIDTH * _COLUMN) + 2 * _PADDING, len(self._rows) * _ROW + 2 * _PADDING
        self.destination.write(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{_FONTS}" '
            f'font-size="{_SIZE}" fill="{_FOREGROUND}">\n'
            f"<title>{escape(self._title)}</title>\n"
            f'<rect width="{width}" height="{height}" rx="8" fill="{_BACKGROUND}"/>\n'
            + "".join(_svg_row(row, number) for number, row in enumerate(self._rows))
            + "</svg>\n"
        )


def _svg_row(row: str, number: int) -> str:
    """Each piece is put at its own column, so the bars line up in any font."""
    parts, column = [], 0
    for style, text in _spans(row):
        if shown := text.strip(" "):
            x = _PADDING + (column + len(text) - len(text.lstrip(" "))) * _COLUMN
            parts.append(
                f'<tspan x="{x:.1f}"{"".join(map(_attribute, style.split()))}>{escape(shown)}</tspan>'
            )
        column += width_of(text)
    y = _PADDING + number * _ROW + _SIZE - 2
    return f'<text y="{y}" xml:space="preserve">{" ".join(parts)}</text>\n' if parts else ""


def _attribute(word: str) -> str:
    if word in _COLOURS:
        return f' fill="{_COLOURS[word]}"'
    return f' font-{"weight" if word == "bold" else "style"}="{word}"'
