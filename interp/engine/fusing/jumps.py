"""Writes `break` and `goto`.

Most gotos do what `break` or `continue` would in some loop around them. The statements that any others tie
together are a *region*, which becomes a Python loop:

    at1 = 0
    while True:
        if at1 <= 0: ...        the statements before the first label
        if at1 <= 1: ...        those after it, where a goto is `at1 = 2; continue`
        ...                     those after the last label
        break

A jump that must first get out of other Python loops sets `jump`, which is tested after each of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from interp.engine.fusing import passes
from interp.engine.fusing.passes import Cycle, Escape, Loop
from interp.engine.fusing.profile import own_nodes
from interp.engine.fusing.state import State, joined
from interp.engine.operations import Operation
from interp.runtime.frames import FIRST_LOCAL
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.statements import StatementWriter

Gotos = dict[ast.Label, list[Operation]]


class Region(Cycle):
    def __init__(self, variable: str, labels: list[ast.Label]) -> None:
        super().__init__()
        self.variable, self.labels = variable, labels
        self.arrivals: dict[ast.Label, list[State]] = {label: [] for label in labels}


def _after(again: Operation) -> int:
    return again.next if isinstance(again.repeats, ast.Repeat) else again.other


def _breaks_or_continues(jump: Operation, again: Operation) -> bool:
    loop = again.repeats
    assert loop is not None
    is_inside = again.kind != "jump" and loop.start <= jump.node.start < loop.end
    return is_inside and not jump.repeats and jump.next in (again.index, _after(again))


def irregular_gotos(operations: list[Operation]) -> Gotos:
    """Those that need a region."""
    found: Gotos = {}
    for each in operations:
        if type(each.node) is ast.Goto and each.node.label is not None:  # noqa: SIM102
            if not any(_breaks_or_continues(each, again) for again in each.listing.loops):
                found.setdefault(each.node.label, []).append(each)
    return found


def write(w: StatementWriter, jump: Operation) -> None:
    target = next((cycle for cycle in reversed(w.loops) if _leads_to(jump, cycle)), None)
    if not w.begin(jump, is_possible=target is not None):
        return
    assert target is not None
    if type(target) is Region and jump.closes_from is not None:  # the unit may have begun in its scope
        w.out.leave(jump.index, "vm.thread.closing")
    if jump.repeats:
        passes.between(w, jump)
    _go(w, jump, target)


def _leads_to(jump: Operation, cycle: Cycle) -> bool:
    if isinstance(cycle, Loop):
        return _breaks_or_continues(jump, cycle.again)
    return isinstance(cycle, Region) and type(jump.node) is ast.Goto and jump.node.label in cycle.arrivals


def _go(w: StatementWriter, jump: Operation, target: Cycle) -> None:
    out, innermost = w.out, w.loops[-1]
    if target is not innermost:
        out.spill()
        innermost.escapes.append(Escape(jump.index, out.state.copy(), partial(_go, w, jump, target)))
        out.emit(f"jump = {jump.index}; break")
    elif isinstance(target, Region):
        assert type(jump.node) is ast.Goto and jump.node.label is not None
        out.spill()
        target.arrivals[jump.node.label].append(out.state.copy())
        out.emit(f"{target.variable} = {target.labels.index(jump.node.label) + 1}; continue")
    else:
        assert isinstance(target, Loop)
        if jump.next == _after(target.again):
            passes.end(w, target)
        else:
            passes.go_round(w, target)
            out.emit("continue")
    out.state.reachable = False


def span(gotos: Gotos, statements: Sequence[ast.Statement], to_last_label: bool = True) -> slice | None:
    """Which of a block's statements make its region."""
    labels = [each for each in statements if type(each) is ast.Label and each in gotos] if gotos else []
    if not labels:
        return None
    starts = [jump.node.start for label in labels for jump in gotos[label]]
    leaving = [n for n, each in enumerate(statements) if any(each.start <= at < each.end for at in starts)]
    last = max(leaving[-1], statements.index(labels[-1]) * to_last_label)
    return slice(min(leaving[0], statements.index(labels[0])), last + 1)


def _inside(w: StatementWriter, statements: Sequence[ast.Statement]) -> list[Operation]:
    return [
        each for each in w.code.operations[1:] if statements[0].start <= each.site.start < statements[-1].end
    ]


def write_region(
    w: StatementWriter, statements: Sequence[ast.Statement], first: ast.Label | None = None
) -> None:
    out, labels = w.out, []
    parts: list[list[ast.Statement]] = [[]]
    for each in statements:
        if type(each) is ast.Label and each in w.gotos:
            labels.append(each)
            parts.append([])
        else:
            parts[-1].append(each)
    region = Region(f"at{len(w.loops)}", labels)
    out.spill()
    # A label that is reached from below knows only of the variables that the region leaves alone.
    again = out.state.copy()
    written = {FIRST_LOCAL + variable.slot for each in _inside(w, statements) for variable in each.writes}
    again.facts = {place: fact for place, fact in again.facts.items() if place not in written}
    again.loaded.clear()

    def write_part(part: list[ast.Statement]) -> None:
        w.sequence(part)
        if out.state.reachable:
            out.spill()

    def write_parts() -> None:
        out.state.reachable = first is None
        for number, (label, part) in enumerate(zip([None, *labels], parts, strict=True)):
            if label is not None and any(jump.repeats for jump in w.gotos[label]):
                out.state = again.copy()
            elif label is not None:
                out.state = joined([out.state, *region.arrivals[label]])
            if number == len(labels):
                w.sequence(part)
            elif out.state.reachable:
                lines, out.state = out.branch(partial(write_part, part))
                if lines:
                    out.nest(f"if {region.variable} <= {number}:", lines)
        out.emit("break")

    w.loops.append(region)
    lines, state = out.branch(write_parts)
    w.loops.pop()
    out.emit(f"{region.variable} = {0 if first is None else labels.index(first) + 1}")
    passes.close(out, region, "while True:", lines, state)


def write_under_way(w: StatementWriter, jump: Operation) -> None:
    """A unit that begins at a backward goto, and ends with its label's region."""
    assert type(jump.node) is ast.Goto
    out, label = w.out, jump.node.label
    blocks = [each.statements for each in own_nodes(w.code.tree.body) if type(each) is ast.Block]
    statements = next(each for each in blocks if label in each)
    statements = statements[span(w.gotos, statements, to_last_label=False) or slice(0)]
    out.begin(jump.index)
    if jump.closes_from is not None:
        out.leave(jump.index, "vm.thread.closing")
    passes.between(w, jump)
    out.begin(jump.next)
    write_region(w, statements, label)
    if out.state.reachable:
        inside = _inside(w, statements)
        ways = {way for each in inside if each.kind != "jump" for way in (each.next, each.other)}
        (following,) = ways - {0, *[each.index for each in inside]}
        out.spill()
        out.emit(f"return {following}")
