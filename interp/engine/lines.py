"""The lines that real Lua's instructions would have, for line hooks and `activelines`.

Our unit is the statement. This models which of its parts cost an instruction, and on what line.
"""

from __future__ import annotations

from interp.dialects import Dialect
from interp.engine.operations import Operation
from interp.engine.sites import constant_of, is_local
from interp.syntax import ast


def instruction_lines(operation: Operation, dialect: Dialect) -> list[int]:
    """One line for each instruction, in order."""
    lines: list[int] = []
    node = operation.node
    if operation.kind == "branch":
        _branch(operation, dialect, lines)
    elif operation.kind in ("recount", "reiterate"):
        lines.append(node.line)
    elif isinstance(node, ast.For):
        _each(node.values, lines)
        lines += (node.header.line, node.line)
    elif type(node) is ast.Assign:
        for target in node.targets:
            if type(target) is ast.Index:
                _operands([target.table, target.key], lines)
        _each(node.values, lines)
        lines += [target.line for target in reversed(node.targets) if not is_local(target)]
    elif isinstance(node, ast.Local | ast.Global):
        is_free = operation.index == 1 and not node.values and dialect.debug.first_locals_start_as_nil
        if type(node) is ast.Global or (operation.writes and not is_free):
            _each(node.values, lines)
            lines += [node.line] * (not lines)
    elif type(node) is ast.LocalFunction:
        _value(node.function, lines)
    elif type(node) is ast.CallStatement:
        _value(node.call, lines)
    elif type(node) is ast.Return:
        _each(node.values, lines)
        lines.append(max(lines, default=node.line))
    else:
        lines.append(node.line)
    return lines


def _branch(operation: Operation, dialect: Dialect, lines: list[int]) -> None:
    condition, site = operation.node, operation.site
    assert isinstance(condition, ast.Expression)
    constant = constant_of(condition)
    if constant is None or constant.value is None or constant.value is False:
        _value(condition, lines)
        tested_at_then = type(site) is ast.Clause and dialect.debug.tests_on_the_line_of_then
        lines.append(site.then_line if type(site) is ast.Clause and tested_at_then else max(lines))


def _each(nodes: list[ast.Expression], lines: list[int]) -> None:
    for node in nodes:
        _value(node, lines)


def _operands(nodes: list[ast.Expression], lines: list[int]) -> None:
    _each([node for node in nodes if not is_local(node) and constant_of(node) is None], lines)


def _value(node: ast.Expression, lines: list[int]) -> None:
    if type(node) is ast.Paren:
        _value(node.inner, lines)
    elif type(node) is ast.Function:
        lines.append(node.end_line)
    elif type(node) is ast.Constructor:
        lines.append(node.line)
        for field in node.fields:
            _each([field.key, field.value] if field.key else [field.value], lines)
    elif type(node) is ast.Binary and node.operator in ("and", "or"):
        _each([node.left, node.right], lines)
    else:
        if type(node) is ast.Call:
            _each([node.callee, *([node.method] if node.method else []), *node.arguments], lines)
        elif type(node) is ast.Index:
            _operands([node.table, node.key], lines)
        elif type(node) is ast.Binary:
            _operands([node.left, node.right], lines)
        elif type(node) is ast.Unary:
            _operands([node.operand], lines)
        lines.append(node.line)
