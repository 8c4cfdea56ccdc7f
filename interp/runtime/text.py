"""The edges between Lua's byte strings and Python's text, bytes and paths."""

import os
import sys

if sys.platform == "win32":
    from interp.runtime.code_pages import CodePage

    SYSTEM_CODE_PAGE = CodePage("mbcs")


def to_bytes(string: str) -> bytes:
    return string.encode("latin-1")


def from_bytes(data: bytes) -> str:
    return data.decode("latin-1")


def from_text(text: str) -> str:
    return text.encode("utf-8", "surrogateescape").decode("latin-1")


def to_text(string: str) -> str:
    """Loses nothing: `from_text` gives back bytes that are not UTF-8."""
    return string.encode("latin-1").decode("utf-8", "surrogateescape")


def from_system(text: str) -> str:
    """For a path, an argument or an environment variable."""
    if sys.platform == "win32":
        return SYSTEM_CODE_PAGE.encode(text).decode("latin-1")
    return os.fsencode(text).decode("latin-1")


def to_system(string: str) -> str:
    """Ends at a zero byte, as the string would in C."""
    data = string.partition("\0")[0].encode("latin-1")
    if sys.platform == "win32":
        return SYSTEM_CODE_PAGE.decode_name(data)
    return os.fsdecode(data)


def to_message(string: str) -> str:
    """`to_text` for what is only shown and may hold a file's name, which on Windows is in a code page."""
    if sys.platform == "win32":
        return SYSTEM_CODE_PAGE.decode(string.encode("latin-1"))
    return to_text(string)
