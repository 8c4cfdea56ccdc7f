"""The tokens of C declarations, read one at a time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Final

from interp.stdlib.ffi.declarations.ctype import CType
from interp.stdlib.ffi.errors import FfiError

END: Final = "<eof>"
NAME: Final = "<identifier>"
INTEGER: Final = "<integer>"
STRING: Final = "<string>"
TYPE: Final = "<type>"  # a ctype that was passed for `$`

_TOKEN: Final = re.compile(
    r"""(?:[ \t\n\r\v\f]+|//[^\n]*|/\*.*?(?:\*/|\Z))*
    (?:([A-Za-z_\x80-\xff][\w\x80-\xff]*)|(\d[\w.]*)|("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    |(\.\.\.|->|<<|>>|[<>=!]=|&&|\|\||[^\0]))?""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_INTEGER: Final = re.compile(r"(?i)(0x[0-9a-f]+|0b[01]+|0[0-7]*|[1-9]\d{0,20})(u?l?|lu)")
_ESCAPE: Final = re.compile(r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]+)|(.))", re.DOTALL)
_LETTERS: Final = dict(zip("abefnrtv", "\a\b\x1b\f\n\r\t\v", strict=True))
_SPELLINGS: Final = {
    "bool": "_Bool",
    "complex": "_Complex __complex __complex__",
    "const": "__const __const__",
    "volatile": "__volatile __volatile__",
    "restrict": "__restrict __restrict__",
    "signed": "__signed __signed__",
    "inline": "__inline __inline__",
    "asm": "__asm __asm__",
    "__attribute__": "__attribute",
    "__alignof__": "__alignof",
}
_PLAIN: Final = (
    "void char short int long float double unsigned __int8 __int16 __int32 __int64 struct union enum typedef "
    "extern static auto register sizeof __extension__ __declspec __cdecl __thiscall __fastcall __stdcall "
    "__ptr32 __ptr64"
)
_KEYWORDS: Final = {word: word for word in _PLAIN.split()} | {
    spelling: word for word, others in _SPELLINGS.items() for spelling in (word, *others.split())
}


class Tokens:
    """`kind` is a keyword in its usual spelling, punctuation, or one of the constants above."""

    def __init__(self, source: str, parameters: Sequence[str | int | CType]) -> None:
        self._source = source.replace("\\\r\n", "").replace("\\\n", "")
        self._position = 0
        self.unused = list(parameters)
        self.kind = self.text = ""
        self.value: Any = None
        self.advance()

    def advance(self) -> None:
        found = _TOKEN.match(self._source, self._position)
        assert found is not None
        self._position, group = found.end(), found.lastindex
        self.text = self.value = text = found[group] if group else END
        if group == 1:
            self.kind = _KEYWORDS.get(text, NAME)
        elif group == 2:
            self.kind, self.value = INTEGER, _integer(text)
        elif group == 3:
            self._quoted(_ESCAPE.sub(_unescape, text[1:-1]))
        elif text == "$":
            if not self.unused:
                raise FfiError("wrong number of type parameters")
            self.value = self.unused.pop(0)
            self.kind = {str: NAME, int: INTEGER}.get(type(self.value), TYPE)
            self.value = (self.value, False) if self.kind == INTEGER else self.value
        else:
            self.kind = text

    def _quoted(self, content: str) -> None:
        if self.text[0] == '"':
            self.kind, self.value = STRING, content
        elif len(content) == 1:
            self.kind, self.value = INTEGER, ((ord(content) ^ 128) - 128, False)
        else:
            raise self.expected("'")

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> Any:
        value = self.value
        if not self.take(kind):
            raise self.expected(kind)
        return value

    def skip_to(self, opening: str, closing: str) -> None:
        """Past the bracket that closes the one just taken."""
        depth = 1
        while depth:
            if self.kind == END:
                raise self.expected(closing)
            depth += (self.kind == opening) - (self.kind == closing)
            self.advance()

    def rest_of_line(self) -> str:
        end = self._source.find("\n", self._position)
        start, self._position = self._position, len(self._source) if end < 0 else end
        line = self._source[start : self._position]
        self.advance()
        return line

    def expected(self, kind: str) -> FfiError:
        return self.near(f"'{kind}' expected")

    def near(self, message: str) -> FfiError:
        return FfiError(f"{message} near '{self.text}'")

    @property
    def line(self) -> int:
        return self._source.count("\n", 0, self._position) + 1


def _integer(text: str) -> tuple[int, bool] | None:
    """With whether it is unsigned. None for a number that may stand only in code that is skipped."""
    if (found := _INTEGER.fullmatch(text)) is None:
        return None
    digits = found[1]
    number = int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
    return None if number >> 32 else (number, "u" in found[2].lower() or number >> 31 == 1)


def _unescape(found: re.Match[str]) -> str:
    if found[3] is not None:
        return _LETTERS.get(found[3], found[3])
    return chr((int(found[1], 8) if found[1] else int(found[2], 16)) & 255)
