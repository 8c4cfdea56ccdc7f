"""What all loops share: the head, the ways out, and what is paid between two passes.

The body is written on an assumption about the variables at its head. If a path back to the head does not bear
that out, the assumption is weakened and the body is written again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final, NamedTuple

from interp.engine.fusing import hooks
from interp.engine.fusing.conditions import Test
from interp.engine.fusing.operands import Fact
from interp.engine.fusing.state import State, joined
from interp.engine.fusing.writer import Line, Writer
from interp.engine.operations import Operation
from interp.runtime.frames import FIRST_LOCAL
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.statements import StatementWriter

AnyLoop = ast.For | ast.While | ast.Repeat

DEEPEST: Final = 12  # Python takes 20 nested blocks


class Escape(NamedTuple):
    """A jump out of a Python loop that has further to go."""

    operation: int
    state: State
    go_on: Callable[[], None]


class Cycle:
    """A Python loop."""

    def __init__(self) -> None:
        self.escapes: list[Escape] = []


class LoopSummary:
    """What writing a loop has shown, so that the loops around it do not multiply the attempts."""

    def __init__(self) -> None:
        self.needs_frame = False
        self.facts: dict[int, Fact] = {}


class Loop(Cycle):
    def __init__(self, node: AnyLoop, again: Operation, go_round: Callable[[], None]) -> None:
        super().__init__()
        self.node, self.again = node, again
        self.go_round = go_round  # writes what ends a pass
        self.ends: list[State] = []
        self.rounds: list[State] = []


def settle(
    w: StatementWriter, node: AnyLoop, again: Operation, header: str, loop: Callable[[], Loop]
) -> None:
    """`loop` writes one pass. A Python `for` may also end at its head."""
    out, summary = w.out, w.summaries.setdefault(node, LoopSummary())
    inside = [
        each
        for each in w.code.operations[1:]
        if each.kind == "assign" and node.start <= each.site.start < node.end
    ]
    assigned = {FIRST_LOCAL + v.slot for each in inside for v in each.writes if v.start <= node.start}
    out.change()
    while True:
        if summary.needs_frame or out.state.framed:
            out.spill()
        head = out.state.copy()
        head.dirty |= assigned
        head.loaded.clear()
        for slot in assigned & head.facts.keys():
            head.facts[slot] = Fact(head.facts[slot].kind).join(summary.facts.get(slot, head.facts[slot]))
        made: list[Loop] = []
        body = out.branch(lambda made=made: made.append(loop()), head)  # type: ignore[misc]
        ends, rounds = made[0].ends, made[0].rounds
        reached = joined([head, *rounds]).facts
        changed = {
            slot: reached[slot] for slot in assigned & head.facts.keys() if reached[slot] != head.facts[slot]
        }
        summary.facts.update(changed)
        if not head.framed and any(state.framed for state in ends + rounds):
            summary.needs_frame = True
        elif not changed:
            break
    head.reachable = header.startswith("for")
    close(out, made[0], header, body.lines, joined([head, *ends]))
    out.begin(again.index)


def close(out: Writer, cycle: Cycle, header: str, lines: list[Line], after: State) -> None:
    """Puts a loop in the text, and then what takes its escapes on."""
    if cycle.escapes:
        out.emit("jump = 0")
    out.nest(header, lines)
    out.state = after
    for operation, state, go_on in cycle.escapes:
        out.nest(f"if jump == {operation}:", out.branch(go_on, state).lines)


def write_pass(w: StatementWriter, loop: Loop, write_body: Callable[[], None]) -> Loop:
    w.loops.append(loop)
    write_body()
    if w.out.state.reachable:
        go_round(w, loop)
    w.loops.pop()
    return loop


def _forget_inner(w: StatementWriter, node: AnyLoop) -> None:
    inner = [
        v
        for v in w.code.tree.locals
        if node.start < v.start <= node.end and v.end <= node.end + 1 and v.slot >= 0
    ]
    state = node.state if isinstance(node, ast.For) else []
    w.out.forget([FIRST_LOCAL + v.slot for v in inner if v not in state and v.start < node.end])


def go_round(w: StatementWriter, loop: Loop) -> None:
    loop.go_round()
    if w.out.state.reachable:
        _forget_inner(w, loop.node)
        loop.rounds.append(w.out.state.copy())


def end(w: StatementWriter, loop: Loop) -> None:
    _forget_inner(w, loop.node)
    loop.ends.append(w.out.state.copy())
    w.out.emit("break")
    w.out.state.reachable = False


def end_if(w: StatementWriter, loop: Loop, test: Test, following: int) -> None:
    def leave() -> None:
        w.end(following)
        end(w, loop)

    w.out.choose(test.text, *test.branches(w.out, leave, lambda: None))


def allocation_of(w: StatementWriter, again: Operation) -> str | None:
    """What a pass pays the collector for. It is empty, and not None, where it pays only the clock."""
    return (w.plan.paces_collector and again.allocation()) or ("" if w.vm.clock.is_running else None)


def between(w: StatementWriter, again: Operation) -> None:
    out = w.out
    out.begin(again.index, w.plan.deopts[again.index] > 2)
    allocation = allocation_of(w, again)
    ticks = w.vm.clock.is_running
    if w.plan.counts:
        hooks.pay(out, again)
    if reasons := ["stale"] * (not ticks) + ["collector.credit < 1"] * bool(allocation):
        out.leave(again.index, " or ".join(reasons))
    if ticks:
        out.tick(again.index)
    if allocation:
        out.emit("collector.credit -= 1" + "; collector.allocating_passes += 1" * (allocation == "surely"))
    out.paid = allocation
