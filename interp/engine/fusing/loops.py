"""Writes loops.

The body is written on an assumption about the variables at its head. If a path back to the head does not bear
that out, the assumption is weakened and the body is written again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from interp.engine import loop_nodes
from interp.engine.fusing import hooks
from interp.engine.fusing.conditions import Test, condition
from interp.engine.fusing.operands import NIL, NUMERIC, UNKNOWN, CallResults, Fact, Operand, as_float, kind_of
from interp.engine.fusing.profile import own_nodes
from interp.engine.fusing.state import CALLED, State, joined
from interp.engine.operations import Operation
from interp.engine.sites import constant_of, plain_slot
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import Builtin
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.statements import StatementWriter

AnyLoop = ast.For | ast.While | ast.Repeat

_DEEPEST: Final = 12  # Python takes 20 nested blocks
_RANGE: Final = type(iter(range(0)))


class LoopSummary:
    """What writing a loop has shown, so that the loops around it do not multiply the attempts."""

    def __init__(self) -> None:
        self.needs_frame = False
        self.facts: dict[int, Fact] = {}


class Loop:
    def __init__(self, node: AnyLoop, again: Operation, go_round: Callable[[], None]) -> None:
        self.node, self.again = node, again
        self.go_round = go_round  # writes what ends a pass
        self.ends: list[State] = []
        self.rounds: list[State] = []


def repeating_operation(w: StatementWriter, node: AnyLoop) -> Operation:
    return w.operations[node.until if isinstance(node, ast.Repeat) else node][-1]


def write(w: StatementWriter, node: AnyLoop, is_under_way: bool = False) -> None:
    """A loop that `is_under_way` goes on from its `repeats` operation; a `repeat`, from its top."""
    out, again = w.out, repeating_operation(w, node)
    first = w.operations[node][0].index if not isinstance(node, ast.Repeat) else _top(w, again)
    first = again.index if is_under_way and isinstance(node, ast.For) else first
    has_shared_variables = isinstance(node, ast.For) and w.dialect.loop_variables_are_shared
    out.begin(first)
    if (
        again.index in w.plan.probed
        or first in w.plan.probed
        or has_shared_variables
        or len(w.loops) > _DEEPEST
    ):
        out.leave(first)
        return
    if not w.plan.deopts[first]:
        _check_variables(w, node)
    if isinstance(node, ast.NumericFor):
        _numeric(w, node, again, is_under_way)
    elif isinstance(node, ast.GenericFor):
        _generic(w, node, again, is_under_way)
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


def _settle(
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
    out.emit(header)
    out.lines += body.lines
    head.reachable = header.startswith("for")
    out.state = joined([head, *ends])
    out.begin(again.index)


def _pass(w: StatementWriter, loop: Loop, write_body: Callable[[], None]) -> Loop:
    w.loops.append(loop)
    write_body()
    if w.out.state.reachable:
        _go_round(w, loop)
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


def _go_round(w: StatementWriter, loop: Loop) -> None:
    loop.go_round()
    if w.out.state.reachable:
        _forget_inner(w, loop.node)
        loop.rounds.append(w.out.state.copy())


def _break(w: StatementWriter, loop: Loop) -> None:
    _forget_inner(w, loop.node)
    loop.ends.append(w.out.state.copy())
    w.out.emit("break")
    w.out.state.reachable = False


def _break_if(w: StatementWriter, loop: Loop, test: Test, following: int) -> None:
    def end() -> None:
        w.end(following)
        _break(w, loop)

    w.out.choose(test.text, *test.branches(w.out, end, lambda: None))


def jump(w: StatementWriter, operation: Operation) -> None:
    """`break`, and a `goto` that does as `break` or `continue` would. Any other is left to the closures."""
    loop = w.loops[-1] if w.loops else None
    again = loop.again if loop else None
    is_repeat = loop is not None and isinstance(loop.node, ast.Repeat)
    breaks = again is not None and operation.next == (again.next if is_repeat else again.other)
    continues = again is not None and operation.next == again.index
    if w.begin(operation, is_possible=not operation.repeats and (breaks or continues)) and loop is not None:
        if breaks:
            _break(w, loop)
        else:
            _go_round(w, loop)
            w.out.emit("continue")
            w.out.state.reachable = False


def _allocation(w: StatementWriter, again: Operation) -> str | None:
    """What a pass pays the collector for. It is empty, and not None, where it pays only the clock."""
    return (w.plan.paces_collector and again.allocation()) or ("" if w.vm.clock.is_running else None)


def _between_passes(w: StatementWriter, again: Operation) -> None:
    out = w.out
    out.begin(again.index, w.plan.deopts[again.index] > 2)
    allocation = _allocation(w, again)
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


def _before_first_pass(w: StatementWriter, again: Operation, condition: str, is_miss: bool = False) -> None:
    """Leaves to the operation of later passes, which then must not take what those pay."""
    w.out.leave(again.index, condition, is_miss, _allocation(w, again) or "")


def _end_start(w: StatementWriter, again: Operation) -> None:
    if w.out.state.reachable and w.out.state.phase == CALLED:
        _before_first_pass(w, again, "stale")
    w.out.begin(again.index)


def _test(w: StatementWriter, again: Operation, node: ast.Expression) -> Test | None:
    if not w.begin(again, *[node] * (constant_of(node) is None)):
        return None
    _between_passes(w, again)
    return condition(w, node)


def _while(w: StatementWriter, node: ast.While, again: Operation) -> None:
    def one_pass() -> Loop:
        loop = Loop(node, again, lambda: None)

        def body() -> None:
            if (test := _test(w, again, node.condition)) is not None:
                if test.text != "True":
                    _break_if(w, loop, test.negated(), again.other)
                w.end(again.next)
                w.block(node.body)

        return _pass(w, loop, body)

    _settle(w, node, again, "while True:", one_pass)


def _repeat(w: StatementWriter, node: ast.Repeat, again: Operation) -> None:
    def one_pass() -> Loop:
        def until() -> None:
            if (test := _test(w, again, node.condition)) is not None:
                _break_if(w, loop, test, again.next)
                w.end(again.other)

        loop = Loop(node, again, until)
        return _pass(w, loop, lambda: w.statements(node.body))

    _settle(w, node, again, "while True:", one_pass)


def _for(
    w: StatementWriter, node: ast.For, again: Operation, header: str, advance: Callable[[Loop], None]
) -> None:
    def one_pass() -> Loop:
        loop = Loop(node, again, lambda: _between_passes(w, again))

        def body() -> None:
            w.out.begin(again.index)
            w.out.paid, w.out.unspent = _allocation(w, again), int(w.plan.counts)
            advance(loop)
            w.end(again.next)
            w.block(node.body)

        return _pass(w, loop, body)

    _settle(w, node, again, header, one_pass)
    w.out.forget(
        [again.scratch, again.scratch + 1, *[FIRST_LOCAL + variable.slot for variable in node.state]]
    )


def _arrived(w: StatementWriter, variable: ast.Variable, fact: Fact = UNKNOWN) -> None:
    """Python's `for` has set the variable."""
    slot = FIRST_LOCAL + variable.slot
    if variable.captured:
        w.declare(variable, Operand(f"v{slot}"))
    else:
        w.out.declared(slot, fact)


def _numeric(w: StatementWriter, node: ast.For, again: Operation, is_under_way: bool) -> None:
    out, variable = w.out, node.variables[0]
    if is_under_way:
        fact = _counter_under_way(w, node)
        _between_passes(w, again)
    else:
        if not w.begin(w.operations[node][0], *[v for v in node.values if constant_of(v) is None]):
            return
        values = [out.named(w.value(value, typed=True)) for value in node.values]
        values += [out.constant(w.vm.number(1))] * (3 - len(values))
        iterator, fact = _counter(w, node, *values)
        for hidden, value in zip(node.state, values[-len(node.state) :], strict=True):
            out.write(FIRST_LOCAL + hidden.slot, value)
        out.write(again.scratch, iterator)
        _end_start(w, again)
    header = f"for v{FIRST_LOCAL + variable.slot} in v{again.scratch}:"
    _for(w, node, again, header, lambda _: _arrived(w, variable, fact))


def _counter(
    w: StatementWriter, node: ast.For, start: Operand, limit: Operand, step: Operand
) -> tuple[Operand, Fact]:
    out = w.out

    def quick() -> Operand:
        a, b, c = (out.check(each, int) for each in (start, limit, step))
        if not w.dialect.loops_count_passes:
            out.miss_if(f"not {MIN_INTEGER} <= {b} + {c} <= {MAX_INTEGER}")
        end = f"{b} + 1" if c.low > 0 else f"{b} - 1" if c.high < 0 else f"{b} + 1 if {c} > 0 else {b} - 1"
        return out.let(f"iter(range({a}, {end}{'' if c.constant == 1 else f', {c}'}))")

    is_whole = start.likely is limit.likely is step.likely is int
    is_sure = (is_whole and out.speculates) or start.kind is step.kind is int
    slow = f"counter(vm, f, {out.data(node.header)}, {start}, {limit}, {step})"
    iterator = out.attempt(quick if is_whole else None, lambda: slow)
    if not is_sure:
        return iterator, Fact(float) if float in (
            start.kind,
            step.kind,
        ) or not w.dialect.has_integers else UNKNOWN
    if not w.dialect.loops_count_passes and not (is_whole and out.speculates):
        return iterator, Fact(int)  # it may overflow
    return iterator, Fact(
        int,
        *(
            (start.low, limit.high)
            if step.low > 0
            else (min(start.low, limit.low), max(start.high, limit.high))
        ),
    )


def _counter_under_way(w: StatementWriter, node: ast.For) -> Fact:
    """The unit is entered only with an iterator of the type that was seen."""
    if w.profile.iterators.get(node) is not _RANGE:
        return Fact(float) if w.profile.iterators.get(node) is map else UNKNOWN
    start, step = constant_of(node.values[0]), constant_of(node.values[2]) if node.values[2:] else None
    rises = not node.values[2:] or (step is not None and type(step.value) is int and step.value > 0)
    return Fact(int, start.value) if rises and start is not None and type(start.value) is int else Fact(int)


def _generic(w: StatementWriter, node: ast.For, again: Operation, is_under_way: bool) -> None:
    out, form = w.out, w.profile.iterators.get(node, NIL)
    function, state, closing = (
        FIRST_LOCAL + node.state[0].slot,
        FIRST_LOCAL + node.state[1].slot,
        again.closes_from,
    )
    control = loop_nodes.control_slot(again, node)
    if not is_under_way:
        start = w.operations[node][0]
        if not w.begin(start, *node.values):
            return
        values = w.exactly(node.values, 4)
        known = _known_walk(w, *values)
        if known is not None:
            form = int if known.kind is int else type(known)
            for slot, value in zip(
                (function, state, control, closing, again.scratch), (*values, known), strict=True
            ):
                if slot is not None:
                    out.write(slot, value)
        else:
            out.commit()
            begin = out.data(loop_nodes.iteration_starter(w.vm, start, node))
            values = [out.variable(each) for each in values]
            if form is NIL:  # a Lua function, as a rule, which needs no more than this
                slots = zip((function, state, control), values, strict=False)
                stores = [f"f[{slot}] = {value}" for slot, value in slots]
                stores += [f"f[{slot}] = None" for slot in (again.scratch, closing) if slot is not None]
                out.emit(f"if type({values[0]}) is Function and {values[3]} is None: {'; '.join(stores)}")
            out.emit("else: " * (form is NIL) + f"{begin}(f, {w.as_tuple((values, None))})")
            out.forget([function, state, control, again.scratch])
            out.emit(
                "; ".join([f"v{slot} = f[{slot}]" for slot in (function, state, control, again.scratch)])
            )
            _before_first_pass(w, again, f"type(v{again.scratch}) is not {out.data(form)}", is_miss=True)
        _end_start(w, again)
    if closing is not None and is_under_way:
        out.leave(again.index, f"f[{closing}] is not None")
    elif closing is not None and known is None:
        _before_first_pass(w, again, f"f[{closing}] is not None")
    if is_under_way:
        _between_passes(w, again)
    if form is int:
        out.declared(again.scratch)
        _for(w, node, again, "while True:", lambda loop: _next_item(w, loop, node, state))
    elif form is NIL:
        _for(w, node, again, "while True:", lambda loop: _call_iterator(w, loop, node, function, control))
    else:
        names = [f"v{FIRST_LOCAL + variable.slot}" for variable in node.variables[:2]]

        def arrived(_: Loop) -> None:
            for variable in node.variables[:2]:
                _arrived(w, variable)
            for variable in node.variables[2:]:
                w.declare(variable, out.constant(None))

        _for(w, node, again, f"for {', '.join([*names, '_'][:2])} in v{again.scratch}:", arrived)

        def fail() -> None:
            out.commit()
            out.emit(f"layouts.fail(f, {out.data(loop_nodes.iteration_site(node))})")
            out.state.reachable = False

        if out.state.reachable:
            out.choose("layouts.lost is not None", out.branch(fail), out.branch(lambda: None))


def _known_walk(
    w: StatementWriter, function: Operand, state: Operand, control: Operand, closing: Operand
) -> Operand | None:
    """The scratch value, where `pairs` or `ipairs` was written in line."""
    if state.kind is not Table or closing.kind is not NIL or not w.out.speculates:
        return None
    if type(function.constant) is not Builtin or w.guards.is_followed(function.constant):
        return None
    if function.constant is w.vm.ipairs_step and control.constant == 0:
        return w.out.constant(0)
    if function.constant is w.vm.next_function and control.kind is NIL:
        return w.out.let(f"layouts.traverse({state})")
    return None


def _declare_all(w: StatementWriter, node: ast.For, values: list[Operand]) -> None:
    for variable, value in zip(
        node.variables, values + [w.out.constant(None)] * len(node.variables), strict=False
    ):
        w.declare(variable, value)


def _next_item(w: StatementWriter, loop: Loop, node: ast.For, state: int) -> None:
    out, again = w.out, loop.again
    out.declared(again.scratch)
    i, items = out.let(f"v{again.scratch} + 1", int, 1, MAX_INTEGER >> 8), out.let(f"v{state}.array")
    value = out.let(f"{items}[{i}] if {i} < len({items}) else v{state}.hash.get({i})")

    def end() -> None:
        if w.dialect.base.iterates_any_value:
            out.miss_if(f"v{state}.meta is not None and inherited(v{state}, {i}) is not None")
        _break(w, loop)

    out.choose(f"{value} is None", out.branch(end), out.branch(lambda: None))
    out.write(again.scratch, i)
    _declare_all(w, node, [i if w.dialect.has_integers else as_float(i), value])


def _call_iterator(w: StatementWriter, loop: Loop, node: ast.For, function: int, control: int) -> None:
    out, again = w.out, loop.again
    out.commit(loop_nodes.iteration_site(node))
    arguments = f"f[{function + 1}], f[{control}]"
    callee = out.let(f"f[{function}]")
    if not w.dialect.yields_across_calls:
        results = out.let(f"vm.at(f, f[1]).call({callee}, {arguments})", CallResults)
    else:
        enter = out.fresh()
        out.emit(f"try: {enter} = {callee}.code.call")
        out.emit(f"except AttributeError: {enter} = CALLABLES.call")
        results = out.let(f"{enter}({callee}, f, {arguments})", CallResults)
    values = w.spread(([], results), len(node.variables))
    out.emit(f"f[{control}] = {values[0]}")
    _break_if(w, loop, Test(f"{values[0]} is None", out.state, out.state), again.other)
    _declare_all(w, node, values)
