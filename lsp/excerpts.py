"""Quotes the user's own declarations, with the comments that belong to them."""

from __future__ import annotations

import re
from bisect import bisect_left

from interp.syntax import ast
from lsp.program import Program

_LONGEST_LINE = 160
_MOST_COMMENT_LINES = 40


def parameter_names(function: ast.Function) -> list[str]:
    """As a caller must supply them, so with a method's `self`."""
    return [parameter.name for parameter in function.parameters] + ["..."] * function.is_vararg


def has_implicit_self(function: ast.Function) -> bool:
    return bool(function.parameters) and function.parameters[0].declared_at < 0


def parameter_list(function: ast.Function) -> str:
    """As the definition has it."""
    return f"({', '.join(parameter_names(function)[has_implicit_self(function) :])})"


def headline(program: Program, node: ast.Node) -> str:
    """A declaration in one line: a function without its body, a long value cut short."""
    if isinstance(node, ast.LocalFunction):
        return f"local function {node.variable.name}{parameter_list(node.function)}"
    if isinstance(node, ast.Assign) and node.values[0].start == node.start:
        node = node.values[0]
    if isinstance(node, ast.Function):
        return f"function {node.name or ''}{parameter_list(node)}"
    end = node.body.start if isinstance(node, ast.For) else node.end
    text = program.source[node.start : end].rstrip()
    first = re.split(r"[\r\n]", text, maxsplit=1)[0][:_LONGEST_LINE]
    return first if first == text else first.rstrip() + " …"


def comment_above(program: Program, start: int) -> str:
    """The comments that have lines of their own right above the line's first token, if that is at `start`."""
    source, lines = program.source, program.lines
    line = lines.line_of(start)
    if source[lines.line_span(line)[0] : start].strip():
        return ""
    found: list[str] = []
    for index in reversed(range(bisect_left(program.comments, (start, 0)))):
        begin, end = program.comments[index]
        first = lines.line_of(begin)
        adjacent = lines.line_of(end) == line - 1 and not source[end:start].strip()
        if not adjacent or source[lines.line_span(first)[0] : begin].strip():
            break
        found += reversed(re.split(r"\r\n?|\n", source[begin:end]))
        line, start = first, begin
    found.reverse()
    shown = [text[: _LONGEST_LINE * 2] for text in found[:_MOST_COMMENT_LINES]]
    return "\n".join(shown + ["…"] * (len(found) > _MOST_COMMENT_LINES))


def _comment_beside(program: Program, offset: int) -> str:
    line_end = program.lines.line_span(program.lines.line_of(offset))[1]
    index = bisect_left(program.comments, (offset, 0))
    if index == len(program.comments) or program.comments[index][0] >= line_end:
        return ""
    start, end = program.comments[index]
    return program.source[start : min(end, line_end)][:_LONGEST_LINE]


def excerpt(program: Program, node: ast.Node, name_at: int) -> str:
    """The declaration of the name at `name_at` in `node`, as Lua source."""
    start = node.start
    if isinstance(node, ast.Function):  # its comment stands above the statement that holds it
        holder = next(iter(program.path(node.start)[-2:-1]), node)
        start = holder.start if isinstance(holder, ast.Statement | ast.Field) else start
    line, beside = headline(program, node), _comment_beside(program, name_at)
    if beside and beside not in line:
        line += "  " + beside
    above = comment_above(program, start)
    return f"{above}\n{line}" if above else line
