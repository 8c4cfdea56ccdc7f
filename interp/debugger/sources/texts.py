"""Texts as they are compared, and the files that hold them. All texts are Lua strings."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from contextlib import suppress
from stat import S_ISREG
from time import time
from typing import Final

from interp.sources import blank_first_line

_LINE_END: Final = re.compile(r"\r\n|\n\r|\r|\n")
_UTF8_MARK: Final = "\xef\xbb\xbf"
_LARGEST_FILE: Final = 200_000_000
_CLOCK_TICK: Final = 2.0  # seconds; the coarsest disks give two writes within this the same time


def comparable(text: str) -> str:
    """Without what a checkout or a loader may change: line ends, a byte-order mark and a `#!` line."""
    text = blank_first_line(text.removeprefix(_UTF8_MARK))
    return (_LINE_END.sub("\n", text) if "\r" in text else text).rstrip("\n")


class LineIndex:
    """Between offsets and lines, which count from 1 as Lua counts them."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._starts = [0, *[found.end() for found in _LINE_END.finditer(text)]]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def start_of(self, line: int) -> int:
        return self._starts[max(line, 1) - 1] if line <= len(self._starts) else len(self._text)

    def text_before(self, offset: int) -> str:
        return self._text[self.start_of(self.line_of(offset)) : offset]

    def text_of(self, line: int) -> str:
        return self._text[self.start_of(line) : self.start_of(line + 1)].rstrip("\r\n")


def file_key(path: str) -> str:
    """The same for all the paths of one file: by `..`, by symlinks, and in any case that its disk ignores."""
    real = os.path.normcase(os.path.realpath(path))
    return real.lower() if _ignores_case(real) else real


def _ignores_case(path: str) -> bool:
    """Asks the disk, at the innermost part of the path that exists and has letters."""
    folder, name = os.path.split(path)
    while name and (name == name.swapcase() or not os.path.exists(path)):
        path = folder
        folder, name = os.path.split(path)
    return bool(name) and is_same_file(path, os.path.join(folder, name.swapcase()))


def is_same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


class Disk:
    """Reads a file again only if it may have changed."""

    def __init__(self) -> None:
        self._read: dict[str, tuple[object, str]] = {}

    def text(self, path: str) -> str | None:
        """It is `comparable`. None for anything but a file that can be read."""
        with suppress(OSError, ValueError):
            status = os.stat(path)
            if S_ISREG(status.st_mode) and status.st_size <= _LARGEST_FILE:
                stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
                if self._read.get(path, (None,))[0] != stamp:
                    is_settled = abs(time() - status.st_mtime) > _CLOCK_TICK
                    with open(path, "rb") as file:
                        text = comparable(file.read().decode("latin-1"))
                    self._read[path] = stamp if is_settled else None, text
                return self._read[path][1]
        return None

    def last_text(self, path: str) -> str | None:
        """As it was last read, which costs nothing."""
        return self._read[path][1] if path in self._read else None
