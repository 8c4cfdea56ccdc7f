"""Where a stopped function can be sent: to another of its statements, or into a call on its line."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from interp.debugger.breakpoints.lines import identity_of
from interp.debugger.control.stops import Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.sources.registry import Sources
from interp.debugger.sources.source import Source
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FIRST_LOCAL, FUNCTION
from interp.syntax import ast
from interp.syntax.walk import children


def calls_ahead(stop: Stop) -> list[ast.Call]:
    """The calls that a step from here may make, in the order in which they would be made."""
    if stop.operation is None:
        return []
    code: Prototype = stop.frame[FUNCTION].code
    line, later = stop.operation.line, code.operations[stop.operation.index + 1 :]
    operations = [stop.operation, *takewhile(lambda each: each.line == line and not each.starts_line, later)]
    nodes = [node for operation in operations for node in _own_nodes(_evaluated(operation))]
    return sorted((node for node in nodes if type(node) is ast.Call), key=lambda call: call.end)


def _evaluated(operation: Operation) -> list[ast.Node]:
    if isinstance(operation.node, ast.For):
        return [] if operation.repeats else list(operation.node.values)
    return [operation.node]


def _own_nodes(nodes: list[ast.Node]) -> Iterator[ast.Node]:
    """These and all beneath them, but for the bodies of inner functions."""
    while nodes:
        node = nodes.pop()
        yield node
        if type(node) is not ast.Function:
            nodes += children(node)


def statement_on(sources: Sources, code: Prototype, where: str | Source, line: int) -> Operation | None:
    """`line` is as the user sees it, in a file or in a text in memory."""
    places = ((each, sources.place_of(code.chunk, each)) for each in code.operations if each.stops)
    there = ((each, place.path or place.source) for each, place in places if place.line == line)
    return next((each for each, shown in there if identity_of(shown) == identity_of(where)), None)


def check_jump(stop: Stop, target: Operation) -> None:
    """Refuses a jump after which the function would be in a state that Lua cannot produce."""
    if stop.operation is None:
        raise DebuggerError("Cannot jump from the middle of a statement: step first")
    code: Prototype = stop.frame[FUNCTION].code
    here, there = stop.operation.site.start, target.site.start
    for node in _own_nodes([code.tree.body]):
        if _is_past_entry(code, node, target) and not node.start <= here < node.end:
            raise DebuggerError(f"Cannot jump into the loop at line {node.line}")
    needed = [each for each in code.tree.locals if each.constant is None and each.start <= there < each.end]
    for variable in reversed(needed):
        if not variable.start <= here < variable.end:
            raise DebuggerError(f"Cannot jump into the scope of local '{variable.name}'")
    kept = {FIRST_LOCAL + variable.slot for variable in needed}
    if any(frame is stop.frame and slot not in kept for frame, slot, _ in stop.thread.closing):
        raise DebuggerError("Cannot jump out of the scope of a to-be-closed variable")


def _is_past_entry(code: Prototype, loop: ast.Node, target: Operation) -> bool:
    if not isinstance(loop, ast.For | ast.While | ast.Repeat):
        return False
    inside = [each for each in code.operations[1:] if loop.start <= each.site.start < loop.end]
    return target in inside[1:]
