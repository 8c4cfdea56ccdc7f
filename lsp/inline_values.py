"""The names whose values an editor shows beside the code while a debugger is stopped."""

from __future__ import annotations

from lsprotocol.types import InlineValueEvaluatableExpression, Range

from interp.syntax import ast
from interp.syntax.lexer import NAME
from lsp.program import Program, Token


def inline_values(program: Program, shown: Range, stop: Range) -> list[InlineValueEvaluatableExpression]:
    """The editor evaluates each at the stop, so a name counts only if it means the same there."""
    lines = program.lines
    start, end = lines.line_span(lines.line_of(lines.offset(stop.start)))
    here = program.token_from(start).start
    function, visible = _function_of(program.path(here)), program.visible(here)
    first = program.token_from(lines.offset(shown.start)).number
    last = program.token_before(min(end, lines.offset(shown.end))).number
    found: dict[str, Token] = {}  # the last mention only: beside an older line, the present value misleads
    for token in map(program.token, range(first, last + 1)):
        if token.kind != NAME:
            continue
        path, variable = program.path(token.start), program.variable_at(token)
        if variable is not visible.get(token.text) or _function_of(path) is not function:
            continue
        if _is_data(program, path, variable):
            found[token.text] = token
    return [
        InlineValueEvaluatableExpression(lines.range(each.start, each.end), each.text)
        for each in sorted(found.values())
    ]


def _function_of(path: list[ast.Node]) -> ast.Node:
    return next(node for node in reversed(path) if isinstance(node, ast.Function))


def _is_data(program: Program, path: list[ast.Node], variable: ast.Variable | None) -> bool:
    """Functions, and global tables such as `string`, would only crowd the line."""
    if (
        variable
        and variable.declared_at >= 0
        and isinstance(program.declaration(variable), ast.LocalFunction)
    ):
        return False
    parent, node = path[max(len(path) - 2, 0)], path[-1]
    if isinstance(node, ast.Name):
        if isinstance(parent, ast.Call) and parent.start == node.start:
            return parent.method is not None and variable is not None
        return variable is not None or not (isinstance(parent, ast.Index) and parent.start == node.start)
    return variable is not None
