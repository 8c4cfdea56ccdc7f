"""One parsed state of a document, and what stands at each offset of it."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache, cached_property
from operator import attrgetter
from typing import NamedTuple

from interp.dialects import Dialect, get_dialect
from interp.syntax import ast, children, parse_tolerant, walk
from interp.syntax.lexer import NAME
from lsp.line_index import LineIndex

_COMPOUND = frozenset((ast.Do, ast.If, ast.While, ast.Repeat, ast.NumericFor, ast.GenericFor))
_PREAMBLE = re.compile(r"\A\ufeff?(?:#[^\r\n]*)?")

dialect_of = cache(get_dialect)  # a dialect is frozen, and slow to build


class Token(NamedTuple):
    number: int
    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def declared_by(node: ast.Node) -> Sequence[ast.Variable]:
    if isinstance(node, ast.Local | ast.For):
        return node.variables
    if isinstance(node, ast.LocalFunction):
        return [node.variable]
    if isinstance(node, ast.Function):
        return [*node.parameters, node.vararg_table] if node.vararg_table else node.parameters
    return ()


def string_of(node: ast.Node | None) -> str | None:
    """The value of a string literal or of a field's name."""
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _child_at(node: ast.Node, offset: int) -> ast.Node | None:
    beneath = children(node)
    if isinstance(node, ast.Block | ast.Constructor):
        beneath = beneath[: bisect_right(beneath, offset, key=attrgetter("start"))][-1:]
    # A function statement's value spans its name too, so the first match is the one.
    return next((child for child in beneath if child.start <= offset < child.end), None)


class ParsedFile:
    def __init__(self, lines: LineIndex, dialect: Dialect) -> None:
        self.lines, self.dialect, self.version = lines, dialect, dialect.version
        # Lua skips a byte-order mark and a `#` line. Blanks in their place keep the offsets.
        code = _PREAMBLE.sub("", lines.text, count=1)
        self._code_start = len(lines.text) - len(code)
        self.source = " " * self._code_start + code
        result = parse_tolerant(self.source, dialect)
        self.chunk, self.errors, self.comments = result.chunk, result.errors, result.comments
        self.tokens = result.tokens

    @cached_property
    def nodes(self) -> list[ast.Node]:
        return list(walk(self.chunk))

    @cached_property
    def statements(self) -> list[ast.Node]:
        """Every statement, in source order. Much quicker than `nodes`, as it enters no expression."""
        found: list[ast.Node] = []
        pending: list[ast.Node] = [self.chunk]
        while pending:
            node = pending.pop()
            if isinstance(node, ast.Function):
                pending += [node.body, *node.children]
            elif isinstance(node, ast.Block):
                found += node.statements
                pending += [each for each in node.statements if type(each) in _COMPOUND]
            else:
                pending += [each for each in children(node) if type(each) in (ast.Block, ast.Clause)]
        return sorted(found, key=attrgetter("start"))

    def token(self, number: int) -> Token:
        """Before the first token there is an empty one."""
        if number < 0:
            return Token(-1, "", "", 0)
        tokens = self.tokens
        return Token(number, tokens.kinds[number], tokens.texts[number], tokens.starts[number])

    def token_before(self, offset: int) -> Token:
        """The last token that starts before the offset."""
        return self.token(bisect_left(self.tokens.starts, offset) - 1)

    def token_from(self, offset: int) -> Token:
        """The first token that starts at the offset or after it."""
        starts = self.tokens.starts
        return self.token(min(bisect_left(starts, offset), len(starts) - 1))

    def token_at(self, offset: int) -> Token | None:
        """The token under a cursor. A cursor just behind a name is still on that name."""
        before = self.token_before(offset)
        if offset < before.end or (offset == before.end and before.kind == NAME):
            return before
        after = self.token_from(offset)
        return after if after.start == offset and after.text else None

    def in_comment(self, offset: int) -> bool:
        """Whether text typed at the offset would be part of a comment or of the `#!` line."""
        index = bisect_left(self.comments, (offset, 0))
        if not index:
            return 1 < offset <= self._code_start
        start, end = self.comments[index - 1]
        closed = re.fullmatch(r"--\[(=*)\[.*\]\1\]", self.source[start:end], re.DOTALL)
        return offset < end or (offset == end and not closed)

    def path(self, offset: int) -> list[ast.Node]:
        """The nodes that cover the character at the offset, outermost first."""
        path: list[ast.Node] = [self.chunk]
        while (child := _child_at(path[-1], offset)) is not None:
            path.append(child)
        return path

    def variable_at(self, token: Token) -> ast.Variable | None:
        """The local that a name uses or declares."""
        path = self.path(token.start)
        if isinstance(path[-1], ast.Name):
            return path[-1].variable
        declared = (variable for node in path[-3:] for variable in declared_by(node))
        return next((variable for variable in declared if variable.declared_at == token.start), None)

    def declaration(self, variable: ast.Variable) -> ast.Node:
        """The statement that declares a local, or the function whose parameter it is."""
        path = self.path(variable.declared_at if variable.declared_at >= 0 else variable.start)
        declaring = (node for node in reversed(path) if variable in declared_by(node))
        functions = (node for node in reversed(path) if isinstance(node, ast.Function))
        return next(declaring, None) or next(functions)

    def visible(self, offset: int) -> dict[str, ast.Variable]:
        """The locals in scope, by name."""
        found: dict[str, ast.Variable] = {}
        function: ast.Function | None = self.chunk
        while function:
            for variable in function.locals:
                if variable.start <= offset < variable.end and variable.name.isidentifier():
                    found[variable.name] = variable
            function = next((inner for inner in function.children if inner.start <= offset < inner.end), None)
        return found

    def text_of(self, node: ast.Node) -> str:
        return self.source[node.start : node.end]
