"""Windows gives Lua its names in a code page, such as GBK, while most scripts are now saved as UTF-8.

Both must work, even in one string: `arg[0]` may be joined to a literal. So each part of a string between
separators is read as UTF-8 if it is that, and otherwise in the code page.
"""

from __future__ import annotations

import codecs
import os
import re
from contextlib import suppress
from typing import Final

# In a code page of two bytes, the second is never one of these, but it may be a backslash.
_WORD: Final = rb"[^\x00-\x2f\x3a-\x3f]+"
_LONGEST_CHARACTER: Final = 4


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


class CodePage:
    def __init__(self, encoding: str) -> None:
        self._encoding = encoding

    def encode(self, text: str) -> bytes:
        """What the code page lacks makes the whole UTF-8, where Windows would put question marks."""
        try:
            return text.encode(self._encoding)
        except UnicodeEncodeError:
            return text.encode("utf-8", "surrogatepass")

    def decode(self, data: bytes) -> str:
        """Bytes that fit neither reading become lone surrogates."""
        if data.isascii():
            return data.decode("ascii")
        pieces: list[str] = []
        at = 0
        for word in re.finditer(_WORD, data):
            pieces += data[at : word.start()].decode("ascii"), self._word(word[0])
            at = word.end()
        return "".join(pieces) + data[at:].decode("ascii")

    def decode_name(self, data: bytes) -> str:
        """Where there are several readings, a file that exists decides."""
        likely = self.decode(data)
        if data.isascii() or os.path.lexists(likely):
            return likely
        others = [_decoded(data, self._encoding)]
        with suppress(UnicodeDecodeError):
            others.insert(0, data.decode("utf-8", "surrogatepass"))
        return next((name for name in others if name and name != likely and os.path.lexists(name)), likely)

    def _word(self, word: bytes) -> str:
        parts, held = [], b""
        for part in word.split(b"\\"):
            part = held + part
            text = self._part(part)
            held = b"" if text is not None else part + b"\\"  # the backslash may be half of a character
            if text is not None:
                parts.append(text)
        if held:
            parts.append(held[:-1].decode("utf-8", "surrogateescape"))
        return "\\".join(parts)

    def _part(self, part: bytes) -> str | None:
        as_utf8, as_native = _decoded(part, "utf-8"), _decoded(part, self._encoding)
        if as_utf8 is None or as_native is None:
            return as_native if as_utf8 is None else as_utf8
        # Common words of GBK are also pairs of UTF-8: the bytes of 目录 spell Ŀ¼, which that code page lacks.
        in_pairs = len(as_native) < len(part) and max(as_utf8) < "\u0800"
        return (
            as_native if in_pairs and _decoded(self.encode(as_utf8), self._encoding) != as_utf8 else as_utf8
        )

    def unfinished(self, data: bytes) -> int:
        """How many bytes at the end may be the start of a character."""
        if data[-1:].isascii():
            return 0
        word = data[len(data) - len(re.findall(_WORD, data[-1024:])[-1]) :]
        for encoding in ("utf-8", self._encoding):
            for count in range(min(_LONGEST_CHARACTER, len(word) + 1)):
                whole, rest = word[: len(word) - count], word[len(word) - count :]
                if _decoded(whole, encoding) is not None and _could_begin(rest, encoding):
                    return count
        return 0


def _could_begin(data: bytes, encoding: str) -> bool:
    try:
        return not codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False


class MixedDecoder(codecs.BufferedIncrementalDecoder):
    """For output, which may come a byte at a time."""

    def __init__(self, code_page: CodePage) -> None:
        super().__init__()
        self._code_page = code_page

    def _buffer_decode(self, input: object, errors: str, final: bool) -> tuple[str, int]:
        assert isinstance(input, bytes)
        end = len(input) - (0 if final else self._code_page.unfinished(input))
        text = self._code_page.decode(input[:end])
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace"), end
