"""Where the debugger writes. All text passes through `printable` here, so none of it can drive a terminal."""

from __future__ import annotations

import os
import sys
from codecs import getincrementaldecoder
from contextlib import suppress
from typing import IO, Any, TextIO, cast

from interp.recording.encodings import UTF8
from interp.recording.spelling import printable
from interp.runtime.machine import Host
from moonstep.standard_streams import same_destination
from moonstep.tracing.canvas import Canvas, Span


class Screen:
    def __init__(self, file: TextIO, source_encoding: str = UTF8) -> None:
        self.source_encoding = source_encoding  # of the program's text
        self.file, self.canvas = file, Canvas.for_file(file)
        self.mid_line = False  # the program has left the cursor after some text
        self._progress_width = 0  # of the line that `show_progress` has drawn

    @classmethod
    def standard(cls, source_encoding: str) -> Screen:
        """With the program's output redirected, the dialogue stays on the terminal."""
        aside = sys.stdout is None or (os.isatty(0) and os.isatty(2) and not os.isatty(1))
        return cls(sys.stderr if aside else sys.stdout, source_encoding)

    def share_with(self, host: Host) -> Host:
        for name, descriptor in (("stdout", 1), ("stderr", 2)):
            with suppress(OSError):
                if same_destination(descriptor, self.file.fileno()):
                    setattr(host, name, cast(IO[bytes], SharedStream(getattr(host, name), self)))
        return host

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

    def show_progress(self, text: str) -> None:
        """On a terminal only. Whatever is written next takes the line's place."""
        if self.file.isatty():
            line = printable(text)[: self.canvas.width - 4]  # with room for an echo of Ctrl-C
            self.write(line)
            self._progress_width = len(line) + 2

    def write(self, painted: str) -> None:
        if self._progress_width:
            painted = f"\r{' ' * self._progress_width}\r{painted}"
            self._progress_width, self.mid_line = 0, False
        text, self.mid_line = "\n" * self.mid_line + painted, False
        with suppress(OSError):
            self.file.buffer.write(text.encode(self.file.encoding, "replace"))
            self.file.buffer.flush()


class SharedStream:
    """An output stream of the program that leads to the screen. It notes where the cursor is left.

    Text that is not UTF-8 is put into the screen's encoding, like all else there.
    """

    def __init__(self, stream: IO[bytes], screen: Screen) -> None:
        self._stream, self._screen = stream, screen
        self._decode = getincrementaldecoder(screen.source_encoding)("backslashreplace").decode

    def write(self, data: bytes) -> int:
        if data:
            self._screen.mid_line = not data.endswith(b"\n")
        if self._screen.source_encoding == UTF8:
            return self._stream.write(data)
        self._stream.write(self._decode(data).encode(self._screen.file.encoding, "replace"))
        return len(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _spans(parts: tuple[str | Span, ...]) -> list[Span]:
    spans = [("", part) if isinstance(part, str) else part for part in parts]
    return [(style, printable(text)) for style, text in spans if text]
