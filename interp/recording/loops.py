"""Finds the loops among a function's operations, also those made with `goto`."""

from __future__ import annotations

from collections.abc import Sequence

from interp.engine.operations import Operation
from interp.recording.events import Loop
from interp.syntax import ast


def loops_of(operations: Sequence[Operation]) -> tuple[Loop, ...]:
    loops: list[Loop] = []
    by_label: dict[int, Loop] = {}
    for operation in operations:
        node, first, last = operation.repeats, operation.index, operation.index
        if isinstance(node, ast.For):
            loops.append(Loop(operation.next, last, node.line, False))
        elif isinstance(node, ast.While | ast.Repeat):
            inside = range(node.start, node.end)
            while first > 1 and operations[first - 1].node.start in inside and type(node) is ast.Repeat:
                first -= 1
            while last + 2 < len(operations) and operations[last + 1].node.start in inside:
                last += 1
            loops.append(Loop(first, last, node.line, type(node) is ast.While))
        elif node is not None:
            by_label[operation.next] = Loop(operation.next, last, operations[operation.next].line, False)
    return tuple(sorted([*loops, *by_label.values()], key=lambda loop: loop.last - loop.first))
