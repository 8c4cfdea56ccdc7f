"""Spells a program's bytes so that a terminal shows them and obeys none."""

from __future__ import annotations

from typing import Final

from interp.runtime.text import to_bytes
from interp.runtime.values import Value

_NAMED: Final = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}
_LONGEST_NAME: Final = 40
_KEYWORDS: Final = frozenset(
    {
        "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if", "in",
        "local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
    }
)  # fmt: skip


def printable(text: str) -> str:
    """Writes Lua's escapes for control characters, invisible ones, and the stray bytes of `to_text`."""
    if text.isprintable():
        return text
    return "".join([character if character.isprintable() else _escape(character) for character in text])


def _escape(character: str) -> str:
    code = ord(character)
    if code < 0x80 or 0xDC80 <= code <= 0xDCFF:
        return _NAMED.get(character) or f"\\{code & 0xFF:03}"
    return f"\\u{{{code:X}}}"


def quoted(string: str, room: int, encoding: str = "utf-8") -> str:
    """A Lua string as a literal. One of more than `room` characters is cut, and gives its length."""
    text = string[: 4 * room + 4]  # UTF-8 takes up to four bytes a character
    if not text.isascii():
        text = to_bytes(text).decode(encoding, "surrogateescape")
    literal = printable(text[:room].replace("\\", "\\\\").replace('"', '\\"'))
    return f'"{literal}"' if len(text) <= room else f'"{literal}"… ({len(string)} bytes)'


def is_name(key: Value) -> bool:
    """Whether a key reads well after a dot."""
    return (
        type(key) is str
        and len(key) <= _LONGEST_NAME
        and key.isascii()
        and key.isidentifier()
        and key not in _KEYWORDS
    )
