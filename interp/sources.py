"""From a file as an editor saved it to Lua source. Line numbers stay as they are, and so do string bytes."""

from __future__ import annotations

from typing import Final

_UTF8_MARK: Final = "\xef\xbb\xbf"
BINARY_MARK: Final = "\x1b"


class EncodingError(ValueError):
    """The file is in an encoding that Lua cannot read."""


def source_of(data: bytes) -> str:
    """The source in a file's bytes, one character to a byte. A byte-order mark is dropped."""
    if encoding := wide_encoding(data):
        raise EncodingError(f"the file is encoded in {encoding}; save it as UTF-8")
    return blank_first_line(data.decode("latin-1").removeprefix(_UTF8_MARK))


def blank_first_line(text: str) -> str:
    """Turns a first line that starts with `#` into spaces, so that offsets hold. A dump may follow it."""
    if not text.startswith("#"):
        return text
    end = len(first_line(text))
    after = text[end + (2 if text.startswith("\r\n", end) else 1) :]
    return after if after.startswith(BINARY_MARK) else " " * end + text[end:]


def first_line(text: str) -> str:
    return text.partition("\n")[0].partition("\r")[0]


def wide_encoding(data: bytes) -> str | None:
    """Knows UTF-16 and UTF-32 by their marks, or by the zeros among the first characters."""
    if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "UTF-32"
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "UTF-16"
    zeros = [byte == 0 for byte in data[:4]]
    return "UTF-16" if zeros in ([False, True, False, True], [True, False, True, False]) else None
