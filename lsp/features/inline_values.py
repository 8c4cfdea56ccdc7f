"""The names whose values an editor shows beside the code while a debugger is stopped."""

from __future__ import annotations

from lsprotocol.types import InlineValueEvaluatableExpression, Range

from interp.syntax import ast
from interp.syntax.lexer import NAME
from lsp.analysis.parsed_file import ParsedFile, Token


def inline_values(parsed: ParsedFile, shown: Range, stop: Range) -> list[InlineValueEvaluatableExpression]:
    """The editor evaluates each at the stop, so a name counts only if it means the same there."""
    lines = parsed.lines
    start, end = lines.line_span(lines.line_of(lines.offset(stop.start)))
    here = parsed.token_from(start).start
    function, visible = _function_of(parsed.path(here)), parsed.visible(here)
    first = parsed.token_from(lines.offset(shown.start)).number
    last = parsed.token_before(min(end, lines.offset(shown.end))).number
    found: dict[str, Token] = {}  # the last mention only: beside an older line, the present value misleads
    for token in map(parsed.token, range(first, last + 1)):
        if token.kind != NAME:
            continue
        path, variable = parsed.path(token.start), parsed.variable_at(token)
        if variable is not visible.get(token.text) or _function_of(path) is not function:
            continue
        if _is_data(parsed, path, variable):
            found[token.text] = token
    return [
        InlineValueEvaluatableExpression(lines.range(each.start, each.end), each.text)
        for each in sorted(found.values())
    ]


def _function_of(path: list[ast.Node]) -> ast.Node:
    return next(node for node in reversed(path) if isinstance(node, ast.Function))


def _is_data(parsed: ParsedFile, path: list[ast.Node], variable: ast.Variable | None) -> bool:
    """Functions, and global tables such as `string`, would only crowd the line."""
    if variable and variable.declared_at >= 0 and isinstance(parsed.declaration(variable), ast.LocalFunction):
        return False
    parent, node = path[max(len(path) - 2, 0)], path[-1]
    if isinstance(node, ast.Name):
        if isinstance(parent, ast.Call) and parent.start == node.start:
            return parent.method is not None and variable is not None
        return variable is not None or not (isinstance(parent, ast.Index) and parent.start == node.start)
    return variable is not None
