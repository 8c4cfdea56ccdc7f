"""Lua's front end: from a source to a tree with its names resolved.

A source is text without a byte-order mark or a `#!` line. To run it, pass its bytes as Latin-1; an editor
may pass any Unicode text.

The lexer and the parser are imported on first use: a run that finds its files in the cache needs neither.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from interp.dialects import Dialect
from interp.syntax import ast
from interp.syntax.errors import LuaSyntaxError
from interp.syntax.walk import children, walk

if TYPE_CHECKING:
    from interp.syntax.lexer import Tokens

__all__ = ["LuaSyntaxError", "ParseResult", "ast", "children", "parse", "parse_tolerant", "walk"]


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
    from interp.syntax.parser import parse_strictly

    return parse_strictly(source, dialect, outer)


def parse_tolerant(source: str, dialect: Dialect) -> ParseResult:
    """Never raises. A missing expression is an `ast.Invalid`, and a missing field name is ""."""
    from interp.syntax.lexer import Tokens
    from interp.syntax.parser import Parser
    from interp.syntax.registers import check_registers

    tokens = Tokens(source, dialect)
    comments = tokens.comments()  # first, as recovery may stretch tokens
    parser = Parser(tokens, True, None)
    chunk = parser.parse_chunk()
    if not parser.errors:
        check_registers(parser, chunk)
    return ParseResult(chunk, parser.errors, comments, tokens)
