"""Writes loops."""

from __future__ import annotations

from typing import TYPE_CHECKING

from interp.engine.fusing import for_loops, passes
from interp.engine.fusing.conditions import Test, condition
from interp.engine.fusing.operands import NUMERIC, kind_of
from interp.engine.fusing.passes import AnyLoop, Loop
from interp.engine.fusing.profile import own_nodes
from interp.engine.operations import Operation
from interp.engine.sites import constant_of, plain_slot
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.table import Table
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.statements import StatementWriter


def repeating_operation(w: StatementWriter, node: AnyLoop) -> Operation:
    return w.operations[node.until if isinstance(node, ast.Repeat) else node][-1]


def write(w: StatementWriter, node: AnyLoop, is_under_way: bool = False) -> None:
    """A loop that `is_under_way` goes on from its `repeats` operation; a `repeat`, from its top."""
    out, again = w.out, repeating_operation(w, node)
    first = w.operations[node][0].index if not isinstance(node, ast.Repeat) else _top(w, again)
    first = again.index if is_under_way and isinstance(node, ast.For) else first
    is_shared = isinstance(node, ast.For) and w.dialect.loop_variables_are_shared
    out.begin(first)
    if (
        again.index in w.plan.probed
        or first in w.plan.probed
        or (isinstance(node, ast.For) and is_shared and any(each.captured for each in node.variables))
        or len(w.loops) > passes.DEEPEST
    ):
        out.leave(first)
        return
    if not w.plan.deopts[first]:
        _check_variables(w, node)
    if isinstance(node, ast.For) and is_shared:
        for_loops.in_place(w, node, again, is_under_way)
    elif isinstance(node, ast.NumericFor):
        for_loops.numeric(w, node, again, is_under_way)
    elif isinstance(node, ast.GenericFor):
        for_loops.generic(w, node, again, is_under_way)
    elif isinstance(node, ast.While):
        _while(w, node, again)
    else:
        assert isinstance(node, ast.Repeat)
        _repeat(w, node, again)


def _top(w: StatementWriter, until: Operation) -> int:
    target = w.code.operations[until.other]
    return target.next if target.kind == "close" and target.next <= until.index else target.index


def _check_variables(w: StatementWriter, node: AnyLoop) -> None:
    """Checks once, before the loop, what each pass would check."""
    types: dict[ast.Variable, set[type]] = {}
    stored = set()  # a table that is only read needs no check
    for each in own_nodes(node):
        if type(each) is ast.Assign:
            stored |= {plain_slot(target.table) for target in each.targets if type(target) is ast.Index}
        variable = each.variable if type(each) is ast.Name and plain_slot(each) else None
        if variable is not None and variable.start <= node.start:
            types.setdefault(variable, set()).update(w.profile.of(each).types)
    for variable, seen in types.items():
        operand = w.out.read(FIRST_LOCAL + variable.slot)
        kind = kind_of(seen)
        if operand.kind is None and (kind in (*NUMERIC, str) or (kind is Table and operand.slot in stored)):
            w.out.check(operand, kind)


def _test(w: StatementWriter, again: Operation, node: ast.Expression) -> Test | None:
    if not w.begin(again, *[node] * (constant_of(node) is None)):
        return None
    passes.between(w, again)
    return condition(w, node)


def _while(w: StatementWriter, node: ast.While, again: Operation) -> None:
    def one_pass() -> Loop:
        loop = Loop(node, again, lambda: None)

        def body() -> None:
            if (test := _test(w, again, node.condition)) is not None:
                if test.text != "True":
                    passes.end_if(w, loop, test.negated(), again.other)
                w.end(again.next)
                w.block(node.body)

        return passes.write_pass(w, loop, body)

    passes.settle(w, node, again, "while True:", one_pass)


def _repeat(w: StatementWriter, node: ast.Repeat, again: Operation) -> None:
    def one_pass() -> Loop:
        def until() -> None:
            if (test := _test(w, again, node.condition)) is not None:
                passes.end_if(w, loop, test, again.next)
                w.end(again.other)

        loop = Loop(node, again, until)
        return passes.write_pass(w, loop, lambda: w.statements(node.body))

    passes.settle(w, node, again, "while True:", one_pass)
