"""The parser's place among the tokens, and the reporting of errors there.

A strict cursor raises the first error. A tolerant one notes it and returns, and the parser goes on as if
what it wanted had been there.
"""

from __future__ import annotations

from interp.syntax.errors import LuaSyntaxError
from interp.syntax.lexer import BAD, EOF, NAME, Tokens

NESTING_LIMIT = 200
_QUIET_TOKENS = 3  # an error this soon after another is most likely its echo


def describe_function(line: int) -> str:
    return f"function at line {line}" if line else "main function"


class Cursor:
    def __init__(self, tokens: Tokens, tolerant: bool) -> None:
        self.tokens = tokens
        self.kinds, self.texts, self.lines = tokens.kinds, tokens.texts, tokens.lines
        self.starts, self.ends = tokens.starts, tokens.ends
        self.strings = tokens.strings
        self.dialect = tokens.dialect
        self.grammar = tokens.dialect.grammar
        self.tolerant = tolerant
        self.at = 0  # the index of the current token
        self.errors: list[LuaSyntaxError] = []
        self._quiet_until = 0

    def accept(self, kind: str) -> bool:
        if self.kinds[self.at] == kind:
            self.at += 1
            return True
        return False

    def expect(self, kind: str) -> None:
        if self.kinds[self.at] == kind:
            self.at += 1
        else:
            self.report_missing(kind)

    def expect_closing(self, kind: str, opener: str, line: int) -> None:
        if self.kinds[self.at] == kind:
            self.at += 1
        elif line == self.lines[self.at]:
            self.report_missing(kind)
        else:
            quote = self.dialect.quote
            self.report(f"{quote(kind)} expected (to close {quote(opener)} at line {line})")

    def expect_name(self) -> str:
        """The name, or "" where a broken source lacks it."""
        at = self.at
        if self.kinds[at] == NAME:
            self.at = at + 1
            return self.strings[self.texts[at]]
        self.report_missing(NAME)
        return ""

    def report_missing(self, kind: str) -> None:
        bare = kind in (NAME, EOF) and not self.grammar.quotes_token_classes
        self.report(f"{kind if bare else self.dialect.quote(kind)} expected")

    def report(self, message: str, near: bool = True, located: bool = True) -> None:
        """An error of form, at the current token."""
        at = self.at
        if at >= self._quiet_until:
            if near:
                message += self.tokens.near(at)
            error = LuaSyntaxError(message, self.lines[at], self.starts[at], self.ends[at], located)
            self._record(self.tokens.fault(at) or error)
        self._quiet_until = at + _QUIET_TOKENS

    def report_meaning(self, message: str, start: int, end: int, line: int = 0) -> None:
        """An error in well-formed text, such as an assignment to a constant."""
        if self.kinds[self.at] == BAD:  # Lua has already tripped over that token
            self.report(message)
        line = line or self.lines[self.at - 1 if self.grammar.blames_previous_token else self.at]
        self._record(LuaSyntaxError(message, line, start, end))

    def report_limit(self, what: str, limit: int, function_line: int) -> None:
        message = self.grammar.over_limit.format(
            what=what, limit=limit, function=describe_function(function_line)
        )
        self.report(message, self.grammar.limit_error_has_near)

    def report_too_deep(self, function_line: int) -> None:
        """Also gives up on the rest of the source, which cannot be read without nesting deeper."""
        grammar = self.grammar
        message = grammar.too_deep.format(limit=NESTING_LIMIT, function=describe_function(function_line))
        self.report(
            message, grammar.locates_too_deep and grammar.limit_error_has_near, grammar.locates_too_deep
        )
        self.at = len(self.kinds) - 1
        self._quiet_until = len(self.kinds)

    def _record(self, error: LuaSyntaxError) -> None:
        if not self.tolerant:
            raise error
        self.errors.append(error)
