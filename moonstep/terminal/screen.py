"""Where the debugger writes. All text passes through `printable` here, so none of it can drive a terminal."""

from __future__ import annotations

from contextlib import suppress
from typing import IO, Any, TextIO

from interp.recording.spelling import printable
from moonstep.tracing.canvas import Canvas, Span


class Screen:
    def __init__(self, file: TextIO) -> None:
        self.file, self.canvas = file, Canvas.for_file(file)
        self.mid_line = False  # the program has left the cursor after some text

    def measure(self) -> None:
        """The window may have been resized."""
        self.canvas.width = Canvas.for_file(self.file).width

    def say(self, *parts: str | Span, indent: int = 0, hang: int = 2) -> None:
        """Wraps at the screen's edge."""
        rows = self.canvas.wrap(_spans(parts), self.canvas.width - indent, hang)
        self.row(" " * indent + ("\n" + " " * (indent + hang)).join(rows))

    def paragraphs(self, style: str, text: str) -> None:
        for line in text.split("\n"):
            self.say((style, line.expandtabs(4)))

    def row(self, painted: str) -> None:
        self.write(painted + "\n")

    def write(self, painted: str) -> None:
        text, self.mid_line = "\n" * self.mid_line + painted, False
        with suppress(OSError):
            self.file.buffer.write(text.encode(self.file.encoding, "replace"))
            self.file.buffer.flush()


class SharedStream:
    """An output stream of the program that leads to the screen. It notes where the cursor is left."""

    def __init__(self, stream: IO[bytes], screen: Screen) -> None:
        self._stream, self._screen = stream, screen

    def write(self, data: bytes) -> int:
        if data:
            self._screen.mid_line = not data.endswith(b"\n")
        return self._stream.write(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _spans(parts: tuple[str | Span, ...]) -> list[Span]:
    spans = [("", part) if isinstance(part, str) else part for part in parts]
    return [(style, printable(text)) for style, text in spans if text]
