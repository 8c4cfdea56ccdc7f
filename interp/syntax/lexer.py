"""Cuts a source into tokens.

One regular expression splits the whole source into gaps (space and comments) and token texts. Each
distinct text is then classified once, so next to no Python code runs per token. A malformed token gets the
kind BAD, which no rule accepts: the parser reports it on reaching it, just as Lua's on-demand lexer would.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import accumulate
from sys import intern

from interp.dialects import Dialect
from interp.syntax.errors import BadTokenError, LuaSyntaxError
from interp.syntax.literals import Cdata, find_long_end, read_cdata, read_long, read_numeral, read_quoted
from interp.traits.grammar import GrammarTraits

# A keyword or symbol is its own kind.
NAME, NUMBER, STRING, EOF, BAD = "<name>", "<number>", "<string>", "<eof>", "<bad>"

_KEYWORDS = frozenset(
    {
        "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "if", "in", "local",
        "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
    }
)  # fmt: skip
_NAME_STARTS = frozenset("_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
_COMMON_SYMBOLS = (*"(){}[]=,;.:+-*/<>#%", "==", "~=", "<=", ">=", "..", "...")
_LONGEST_SHORT_STRING = 40


def keywords(dialect: Dialect) -> frozenset[str]:
    """The reserved words. `global` is not one: it stays usable as a name."""
    return _KEYWORDS | {"goto"} if dialect.grammar.goto_is_reserved else _KEYWORDS


def _master_pattern(grammar: GrammarTraits) -> re.Pattern[str]:
    """Matches a gap and the token after it, at any offset. The groups `gap` and `token` hold them."""
    escape = r"\\(?:\r\n|\n\r|" + (r"z\s*|" if grammar.has_strict_escapes else "") + ".?)"
    quoted = "|".join(rf"{q}[^{q}\\\r\n]*(?:{escape}[^{q}\\\r\n]*)*{q}?" for q in "\"'")
    symbols = r"[=~<>]=|\.\.\.?"
    if grammar.has_goto:
        symbols += "|::"
    if grammar.has_integer_operators:
        symbols += "|//|<<|>>"
    if grammar.has_bracket_levels:
        unnested = r"(?!\[(?:(?!\]\]).)*?\[\[)" if grammar.refuses_nested_brackets else ""
        comment = rf"--(?!\[=*\[)[^\r\n]*|--\[{unnested}(=*)\[.*?\]\2\]"
        long = r"(?:--)?\[(=*)\[.*?(?:\]\4\]|\Z)|\[=+"
    else:
        comment = r"--(?!\[\[)[^\r\n]*"
        long = r"(?:--)?\[\["
    name = r"[^\0-@\[-^`{-\x7f][^\0-/:-@\[-^`{-\x7f]*" if grammar.names_take_high_bytes else r"[A-Za-z_]\w*"
    token = rf"{name}|[(),{{}}\]]|{quoted}|{grammar.numeral_pattern}|{symbols}|{long}|.|\Z"
    return re.compile(rf"(?P<gap>\s*(?:(?:{comment})\s*)*)(?P<token>{token})", re.ASCII | re.DOTALL)


@lru_cache(maxsize=8)
def _vocabulary(dialect: Dialect) -> tuple[re.Pattern[str], dict[str, str]]:
    """The master pattern, and the kinds of the texts that are the same in every source."""
    kinds = {text: intern(text) for text in (*keywords(dialect), *_COMMON_SYMBOLS)}
    return _master_pattern(dialect.grammar), kinds | {"": EOF}


def _split(source: str, pattern: re.Pattern[str], grammar: GrammarTraits) -> list[str]:
    """Gaps and tokens by turns. The last token is the empty one at the end."""
    if not grammar.has_bracket_levels:
        return _split_nesting(source, pattern, grammar)
    parts = pattern.split(source)
    del parts[::5]  # what lies between two matches
    pieces = parts[::2]
    if len(pieces) > 2 and not pieces[-3]:  # the end matches again after a last gap
        del pieces[-2:]
    return pieces


def _split_nesting(source: str, pattern: re.Pattern[str], grammar: GrammarTraits) -> list[str]:
    """Long brackets that nest are beyond a regular expression, so the search restarts after each."""
    pieces: list[str] = []
    gap_start = at = 0
    while not pieces or pieces[-1]:
        for match in pattern.finditer(source, at):
            text = match["token"]
            start, at = match.span("token")
            is_long = text in ("[[", "--[[")
            if is_long:
                end = find_long_end(source, at - 2, grammar)
                at = end if end >= 0 else len(source)
                if text == "--[[" and end >= 0:
                    break
                text = source[start:at]
            pieces += source[gap_start:start], text
            gap_start = at
            if is_long or not text:
                break
    return pieces


class Tokens:
    """Parallel lists with an entry for each token. A token's line is the one on which it ends."""

    def __init__(self, source: str, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        pattern, known = _vocabulary(dialect)
        pieces = _split(source, pattern, dialect.grammar)
        offsets = list(accumulate(map(len, pieces)))
        self.texts, self.starts, self.ends = pieces[1::2], offsets[::2], offsets[1::2]
        # The same offsets, with exactly one "\n" for each line break.
        self._breaks = re.sub(r"\r\n|\n\r", "\n ", source).replace("\r", "\n") if "\r" in source else source
        # The values of literals and names, by their text.
        self.numbers: dict[str, int | float | Cdata] = {}
        self.strings: dict[str, str] = {}
        kinds = known | self._classify(set(self.texts).difference(known))
        self.kinds = list(map(kinds.__getitem__, self.texts))
        self.lines = self._count_lines()

    def _count_lines(self) -> list[int]:
        lengths = map(len, self._breaks.split("\n"))
        lines: list[int] = []
        line, line_end = 1, next(lengths)
        for end in self.ends:
            while end > line_end:
                line += 1
                line_end += 1 + next(lengths)
            lines.append(line)
        return lines

    def _classify(self, texts: set[str]) -> dict[str, str]:
        kinds = dict.fromkeys(texts, NAME)
        long_strings: dict[str, str] = {}
        for text in texts:
            if text[0] in _NAME_STARTS or (text >= "\x80" and self.dialect.grammar.names_take_high_bytes):
                self.strings[text] = intern(text)
            else:
                try:
                    value = self._read(text, text, 0, 0)
                except BadTokenError:
                    kinds[text] = BAD
                    continue
                if value is None:
                    kinds[text] = intern(text)
                elif isinstance(value, str):
                    kinds[text] = STRING
                    short = len(value) <= _LONGEST_SHORT_STRING
                    self.strings[text] = intern(value) if short else long_strings.setdefault(value, value)
                else:
                    kinds[text] = NUMBER
                    self.numbers[text] = value
        return kinds

    def _read(self, text: str, source: str, start: int, line: int) -> str | int | float | Cdata | None:
        """The value of the token `text`, found at `start` of `source`; None for a symbol."""
        grammar = self.dialect.grammar
        first = text[0]
        if first in "\"'":
            if len(text) > 1 and text[-1] == first and "\\" not in text:
                return text[1:-1]
            return read_quoted(source, start, grammar)
        if "0" <= first <= "9" or (first == "." and "0" <= text[1:2] <= "9"):
            number = read_numeral(text, self.dialect)
            if number is not None:
                return number
            if grammar.has_cdata_literals and (cdata := read_cdata(text, self.dialect)):
                return cdata
            if grammar.names_double_dot_numeral and text.endswith(".."):
                raise BadTokenError("ambiguous syntax (decimal point x string concatenation)", text, start)
            raise BadTokenError("malformed number", text, start)
        if first == "[" and len(text) > 1:
            if "[" not in text[1:]:
                raise BadTokenError("invalid long string delimiter", text, start)
            return read_long(source, start, grammar, "string", line)
        if text.startswith("--"):  # a sound comment is part of a gap
            return read_long(source, start + 2, grammar, "comment", line)
        if grammar.refuses_control_characters and (first < " " or first == "\x7f"):
            raise BadTokenError("invalid control char", f"char({ord(first)})", start)
        return None

    def fault(self, index: int) -> LuaSyntaxError | None:
        """What is wrong with the token itself, if anything."""
        start, end = self.starts[index], self.ends[index]
        if self.kinds[index] == BAD:
            line = self.lines[index] - self._breaks.count("\n", start, end)
            try:
                self._read(self.texts[index], self.source, start, line)
            except BadTokenError as error:
                line += self._breaks.count("\n", start, error.offset)
                return LuaSyntaxError(error.message + self._near_text(error.near), line, start, end)
        return None

    def near(self, index: int) -> str:
        """The " near ..." that ends a message about this token."""
        kind, text = self.kinds[index], self.texts[index]
        grammar = self.dialect.grammar
        if kind == EOF:
            return self._near_text(None)
        if kind == STRING:  # Lua shows the value between the delimiters
            width = text.index("[", 1) + 1 if text[0] == "[" else 1
            return self._near_text(text[:width] + self.strings[text] + text[-width:])
        if text == "\0":
            return ""
        if len(text) == 1 and (
            text < " " or "\x7f" <= text <= ("\x7f" if grammar.shows_high_bytes else "\xff")
        ):
            return " near " + grammar.unprintable.format(ord(text))
        return self._near_text(text)

    def _near_text(self, text: str | None) -> str:
        if text is None:
            return " near " + (self.dialect.quote(EOF) if self.dialect.grammar.quotes_every_near else EOF)
        return " near " + self.dialect.quote(text.partition("\0")[0])

    def comments(self) -> list[tuple[int, int]]:
        """The start and end of each comment, an unfinished one included."""
        source, grammar = self.source, self.dialect.grammar
        level = "=*" if grammar.has_bracket_levels else ""
        find_comment = re.compile(rf"--(?:(\[{level}\[)|[^\r\n]*)").search
        spans = []
        for at, start, end in zip([0, *self.ends], self.starts, self.ends, strict=False):
            while start - at > 1 and (match := find_comment(source, at, start)):
                at = find_long_end(source, match.start(1), grammar) if match[1] else match.end()
                spans.append((match.start(), at))
            if source.startswith("--", start):
                spans.append((start, end))
        return spans
