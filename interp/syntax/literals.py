"""The values of numerals, quoted strings and long strings."""

from __future__ import annotations

import re
from typing import TypeAlias

from interp.dialects import Dialect
from interp.syntax.errors import BadTokenError
from interp.traits.grammar import GrammarTraits

Cdata: TypeAlias = tuple[str, int | float]

_ESCAPES = {
    "a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v",
    "\\": "\\", '"': '"', "'": "'",
}  # fmt: skip
_DIGITS = frozenset("0123456789")
_HEX_DIGITS = frozenset("0123456789abcdefABCDEF")
_SPACES = frozenset(" \t\n\r\f\v")
NEWLINE = r"\r\n?|\n\r?"


def read_numeral(text: str, dialect: Dialect) -> int | float | None:
    """None when the numeral is malformed."""
    if "_" in text:  # Python would take it for a digit separator
        return None
    if dialect.grammar.has_binary_numerals and text[:2] in ("0b", "0B"):
        return float(int(text, 2)) if re.fullmatch("0*[01]{1,64}", text[2:]) else None
    if not text.isascii() or dialect.exceeds_exponent(text):
        return None
    try:
        if text[:2] not in ("0x", "0X"):
            if dialect.has_integers and text.isdigit():
                digits = text.lstrip("0") or "0"
                if len(digits) < 20 and int(digits) < 1 << 63:
                    return int(digits)
            return float(text)
        if dialect.has_integers and text[2:] and _HEX_DIGITS.issuperset(text[2:]):
            return (int(text, 16) + (1 << 63)) % (1 << 64) - (1 << 63)
        return float.fromhex(text)
    except ValueError:
        return None
    except OverflowError:
        return float("inf")


def read_cdata(text: str, dialect: Dialect) -> Cdata | None:
    """The kind and number of a numeral with a suffix. None for any other."""
    if text[-1] in "iI":
        factor = read_numeral(text[:-1], dialect)
        return None if factor is None else ("i", factor)
    found = re.fullmatch(r"(?i)(?:(0x[0-9a-f]+|0b[01]+)|0*([0-9]{1,20}))(ll|ull|llu)", text)
    if found is None or (number := int(found[1] or found[2], 0)) >> 64:
        return None
    return ("ULL", number) if len(found[3]) == 3 else ("LL", number - (number >> 63 << 64))


def read_quoted(source: str, start: int, grammar: GrammarTraits) -> str:
    """The value of the string whose opening quote is at `start`."""
    quote = source[start]
    find_special = re.compile(rf"[\\\r\n{quote}]").search
    pieces = [quote]
    at = start + 1
    while special := find_special(source, at):
        pieces.append(source[at : special.start()])
        at = special.start()
        if source[at] == quote:
            return "".join(pieces[1:])
        if source[at] != "\\":
            raise BadTokenError("unfinished string", "".join(pieces), at)
        try:
            piece, at = _read_escape(source, at, grammar)
        except BadTokenError as error:
            if grammar.escape_errors_are_alike:
                raise BadTokenError("invalid escape sequence", "".join(pieces), error.offset) from None
            if grammar.escape_error_shows_string or not grammar.has_strict_escapes:
                error.near = "".join(pieces) + (error.near or "")
            raise
        pieces.append(piece)
    raise BadTokenError("unfinished string", None, len(source))


def _read_escape(source: str, start: int, grammar: GrammarTraits) -> tuple[str, int]:
    """The value of the escape whose backslash is at `start`, and the offset after it."""
    letter = source[start + 1 : start + 2]
    at = start + 2
    if letter in _ESCAPES:
        return _ESCAPES[letter], at
    if not letter:
        return "", start + 1
    if letter in "\r\n":
        return "\n", at + (source[at - 1 : at + 1] in ("\r\n", "\n\r"))
    if letter in _DIGITS:
        while at < start + 4 and source[at : at + 1] in _DIGITS:
            at += 1
        code = int(source[start + 1 : at])
        if code < 256:
            return chr(code), at
        if not grammar.has_strict_escapes:
            raise BadTokenError("escape sequence too large", "", at)
        shown_end = at + grammar.escape_error_shows_string
        raise BadTokenError("decimal escape too large", source[start:shown_end], at)
    if not grammar.has_strict_escapes:
        return letter, at
    if letter == "x":
        for digit_at in (at, at + 1):
            if source[digit_at : digit_at + 1] not in _HEX_DIGITS:
                raise _bad_escape("hexadecimal digit expected", source, start, digit_at)
        return chr(int(source[at : at + 2], 16)), at + 2
    if letter == "z":
        while source[at : at + 1] in _SPACES:
            at += 1
        return "", at
    if letter == "u" and grammar.largest_code_point:
        return _read_code_point(source, start, grammar)
    raise _bad_escape("invalid escape sequence", source, start, start + 1)


def _read_code_point(source: str, start: int, grammar: GrammarTraits) -> tuple[str, int]:
    at = start + 3
    if source[at - 1 : at] != "{":
        raise _bad_escape("missing '{'", source, start, at - 1)
    if source[at : at + 1] not in _HEX_DIGITS:
        raise _bad_escape("hexadecimal digit expected", source, start, at)
    code = 0
    while source[at : at + 1] in _HEX_DIGITS:
        code = code * 16 + int(source[at], 16)
        if code > grammar.largest_code_point:
            raise _bad_escape("UTF-8 value too large", source, start, at)
        at += 1
    if source[at : at + 1] != "}":
        raise _bad_escape("missing '}'", source, start, at)
    if grammar.escape_errors_are_alike and 0xD800 <= code < 0xE000:
        raise _bad_escape("UTF-8 value is a surrogate", source, start, at)
    return _utf8_bytes(code), at + 1


def _bad_escape(message: str, source: str, start: int, culprit: int) -> BadTokenError:
    return BadTokenError(message, source[start : culprit + 1], culprit)


def _utf8_bytes(code: int) -> str:
    """UTF-8 in its first form, with surrogates and up to six bytes, which Python's codec refuses."""
    if code < 0x80:
        return chr(code)
    followers = (code.bit_length() - 2) // 5
    lead = (0xFF80 >> followers & 0xFF) | code >> 6 * followers
    return chr(lead) + "".join(chr(0x80 | code >> 6 * i & 0x3F) for i in reversed(range(followers)))


def find_long_end(source: str, start: int, grammar: GrammarTraits) -> int:
    """The offset after the long bracket that closes the one at `start`, or -1."""
    if grammar.has_bracket_levels:
        body = source.index("[", start + 1) + 1
        closer = source[start:body].replace("[", "]")
        found = source.find(closer, body)
        return found + len(closer) if found >= 0 else -1
    depth = 0
    for bracket in re.compile(r"\[\[|\]\]").finditer(source, start):
        depth += 1 if bracket[0] == "[[" else -1
        if not depth:
            return bracket.end()
    return -1


def read_long(source: str, start: int, grammar: GrammarTraits, what: str, line: int) -> str:
    """The value of the long string or comment (`what`) whose bracket is at `start`, on `line`."""
    body = source.index("[", start + 1) + 1
    end = find_long_end(source, start, grammar)
    if grammar.refuses_nested_brackets and body == start + 2:
        nested = source.find("[[", body, end if end >= 0 else None)
        if nested >= 0:
            raise BadTokenError("nesting of [[...]] is deprecated", "[", nested)
    if end < 0:
        origin = f" (starting at line {line})" if grammar.names_long_bracket_line else ""
        raise BadTokenError(f"unfinished long {what}{origin}", None, len(source))
    value = source[body : end - (body - start)]
    if "\r" in value:
        value = re.sub(NEWLINE, "\n", value)
    return value.removeprefix("\n")
