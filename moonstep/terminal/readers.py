"""Where commands come from: what a reader does, and the one for plain lines."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Protocol, TypeAlias

from interp.recording.spelling import printable
from moonstep.terminal.screen import Screen

# From the text before the cursor: the end of it that a completion replaces, and the completions.
Completions: TypeAlias = Callable[[str], tuple[str, list[str]]]


class Reader(Protocol):
    def read(self, prompt: str, in_past: bool) -> str | None:
        """None at the end of input. Ctrl-C raises KeyboardInterrupt."""


class PlainReader:
    """It shares the buffer of the program's stdin, so each takes the lines that are meant for it."""

    def __init__(self, screen: Screen, read_line: Callable[[], bytes] | None = None) -> None:
        self._screen, self._read_line = screen, read_line or _line_of_stdin

    def read(self, prompt: str, in_past: bool) -> str | None:
        self._screen.write(prompt)
        try:
            data = self._read_line()
        except OSError:
            data = b""
        except KeyboardInterrupt:
            self._screen.row("")
            raise
        line = data.decode("utf-8", "replace")
        if not data or not os.isatty(0):  # the echo makes a transcript readable
            self._screen.row(printable(line.strip()))
        return line if data else None


def _line_of_stdin() -> bytes:
    return b"" if sys.stdin is None else sys.stdin.buffer.readline()
