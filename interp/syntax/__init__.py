"""Lua's front end: from a source to a tree with its names resolved.

A source is text without a byte-order mark or a `#!` line. To run it, pass its bytes as Latin-1; an editor
may pass any Unicode text.
"""

from __future__ import annotations

from collections.abc import Sequence

from interp.dialects import Dialect
from interp.syntax import ast
from interp.syntax.errors import LuaSyntaxError
from interp.syntax.lexer import Tokens, keywords
from interp.syntax.parser import Parser
from interp.syntax.registers import check_registers
from interp.syntax.walk import children, walk

__all__ = ["LuaSyntaxError", "ParseResult", "ast", "children", "keywords", "parse", "parse_tolerant", "walk"]


class ParseResult:
    """`errors` begins with the one that `parse` raises. `comments` holds (start, end) offsets.

    Recovery may stretch an entry of `tokens.ends`; a token's start and text are always exact.
    """

    __slots__ = ("chunk", "comments", "errors", "tokens")

    def __init__(
        self,
        chunk: ast.Function,
        errors: list[LuaSyntaxError],
        comments: list[tuple[int, int]],
        tokens: Tokens,
    ) -> None:
        self.chunk, self.errors, self.comments, self.tokens = chunk, errors, comments, tokens


def parse(source: str, dialect: Dialect, *, outer: Sequence[str] | None = None) -> ast.Function:
    """Raises the LuaSyntaxError that this version of Lua reports.

    `outer` names the chunk's upvalues, in place of the lone _ENV. Of two equal names the later is seen.
    """
    parser = Parser(Tokens(source, dialect), False, outer)
    chunk = parser.parse_chunk()
    check_registers(parser, chunk)
    return chunk


def parse_tolerant(source: str, dialect: Dialect) -> ParseResult:
    """Never raises. A missing expression is an `ast.Invalid`, and a missing field name is ""."""
    tokens = Tokens(source, dialect)
    comments = tokens.comments()  # first, as recovery may stretch tokens
    parser = Parser(tokens, True, None)
    chunk = parser.parse_chunk()
    if not parser.errors:
        check_registers(parser, chunk)
    return ParseResult(chunk, parser.errors, comments, tokens)
