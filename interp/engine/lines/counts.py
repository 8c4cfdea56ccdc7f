"""How many instructions an operation stands for, to a count hook.

Recordings depend on this rule, so it must not change. It is the same in every version of Lua:

- Each node of the operation's expressions and targets counts one, whether or not it is evaluated. Parentheses
  count nothing, and neither does a constant or a function's own local that is a target, a condition, a key,
  or an operand of an operator or an index.
- The test of a `while` counts one more, for the jump back.
- The end of a pass of a `for` counts one, the closing of variables nothing, and all else at least one.

The whole count is taken before the operation runs, and that is where the hook is called.
"""

from __future__ import annotations

from collections.abc import Iterable

from interp.engine.operations import Operation
from interp.syntax import ast, children


def instruction_count(operation: Operation) -> int:
    node, kind = operation.node, operation.kind
    if kind == "close":
        return 0
    if kind == "branch":
        return max(1, _count([node], True) + (type(operation.repeats) is ast.While))
    if operation.repeats:
        return 1
    if isinstance(node, ast.For):
        return _count(node.values, False)
    if type(node) is ast.Assign:
        return _count(node.targets, True) + _count(node.values, False)
    return max(1, _count(children(node), False))


def _count(nodes: Iterable[ast.Node], are_operands: bool) -> int:
    total, pending = 0, [(node, are_operands) for node in nodes]
    for node, is_operand in pending:
        if type(node) is ast.Paren:
            pending.append((node.inner, is_operand))
        elif type(node) is ast.Field:
            pending += [(part, part is node.key) for part in children(node)]
        elif type(node) is ast.Constant or (type(node) is ast.Name and node.variable and node.upvalue < 0):
            total += not is_operand
        else:
            total += 1
            if type(node) is not ast.Function:
                in_place = isinstance(node, ast.Binary | ast.Unary | ast.Index)
                pending += [(part, in_place) for part in children(node)]
    return total
