"""Quotes the user's own declarations, with the comments that belong to them."""

from __future__ import annotations

import re
from bisect import bisect_left

from interp.syntax import ast
from lsp.analysis.parsed_file import ParsedFile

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


def headline(parsed: ParsedFile, node: ast.Node) -> str:
    """A declaration in one line: a function without its body, a long value cut short."""
    if isinstance(node, ast.LocalFunction):
        return f"local function {node.variable.name}{parameter_list(node.function)}"
    if isinstance(node, ast.Assign) and node.values[0].start == node.start:
        node = node.values[0]
    if isinstance(node, ast.Function):
        return f"function {node.name or ''}{parameter_list(node)}"
    end = node.body.start if isinstance(node, ast.For) else node.end
    text = parsed.source[node.start : end].rstrip()
    first = re.split(r"[\r\n]", text, maxsplit=1)[0][:_LONGEST_LINE]
    return first if first == text else first.rstrip() + " …"


def comment_above(parsed: ParsedFile, start: int) -> str:
    """The comments that have lines of their own right above the line's first token, if that is at `start`."""
    source, lines = parsed.source, parsed.lines
    line = lines.line_of(start)
    if source[lines.line_span(line)[0] : start].strip():
        return ""
    found: list[str] = []
    for index in reversed(range(bisect_left(parsed.comments, (start, 0)))):
        begin, end = parsed.comments[index]
        first = lines.line_of(begin)
        adjacent = lines.line_of(end) == line - 1 and not source[end:start].strip()
        if not adjacent or source[lines.line_span(first)[0] : begin].strip():
            break
        found += reversed(re.split(r"\r\n?|\n", source[begin:end]))
        line, start = first, begin
    found.reverse()
    shown = [text[: _LONGEST_LINE * 2] for text in found[:_MOST_COMMENT_LINES]]
    return "\n".join(shown + ["…"] * (len(found) > _MOST_COMMENT_LINES))


def _comment_beside(parsed: ParsedFile, offset: int) -> str:
    line_end = parsed.lines.line_span(parsed.lines.line_of(offset))[1]
    index = bisect_left(parsed.comments, (offset, 0))
    if index == len(parsed.comments) or parsed.comments[index][0] >= line_end:
        return ""
    start, end = parsed.comments[index]
    return parsed.source[start : min(end, line_end)][:_LONGEST_LINE]


def declaration_text(parsed: ParsedFile, node: ast.Node, name_at: int) -> str:
    """The declaration of the name at `name_at` in `node`, as Lua source."""
    start = node.start
    if isinstance(node, ast.Function):  # its comment stands above the statement that holds it
        holder = next(iter(parsed.path(node.start)[-2:-1]), node)
        start = holder.start if isinstance(holder, ast.Statement | ast.Field) else start
    line, beside = headline(parsed, node), _comment_beside(parsed, name_at)
    if beside and beside not in line:
        line += "  " + beside
    above = comment_above(parsed, start)
    return f"{above}\n{line}" if above else line
