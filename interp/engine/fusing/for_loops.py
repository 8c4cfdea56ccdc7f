"""Writes `for` loops."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from interp.engine import loop_nodes
from interp.engine.fusing import passes
from interp.engine.fusing.conditions import Test
from interp.engine.fusing.operands import NIL, UNKNOWN, CallResults, Fact, Operand, as_float, whole_of
from interp.engine.fusing.passes import Loop
from interp.engine.fusing.state import CALLED
from interp.engine.operations import Operation
from interp.engine.sites import constant_of
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import Builtin
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.statements import StatementWriter

_RANGE: Final = type(iter(range(0)))


def _before_first_pass(w: StatementWriter, again: Operation, condition: str, is_miss: bool = False) -> None:
    """Leaves to the operation of later passes, which then must not take what those pay."""
    w.out.leave(again.index, condition, is_miss, passes.allocation_of(w, again) or "")


def _end_start(w: StatementWriter, again: Operation) -> None:
    if w.out.state.reachable and w.out.state.phase == CALLED:
        _before_first_pass(w, again, "stale")
    w.out.begin(again.index)


def _for(
    w: StatementWriter, node: ast.For, again: Operation, header: str, advance: Callable[[Loop], None]
) -> None:
    def go_round() -> None:
        if w.dialect.loop_variables_are_shared:
            w.out.spill()
        passes.between(w, again)

    def one_pass() -> Loop:
        loop = Loop(node, again, go_round)

        def body() -> None:
            w.out.begin(again.index)
            w.out.paid, w.out.unspent = passes.allocation_of(w, again), int(w.plan.counts)
            advance(loop)
            w.end(again.next)
            w.block(node.body)

        return passes.write_pass(w, loop, body)

    passes.settle(w, node, again, header, one_pass)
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


def numeric(w: StatementWriter, node: ast.For, again: Operation, is_under_way: bool) -> None:
    out, variable = w.out, node.variables[0]
    if is_under_way:
        fact = _counter_under_way(w, node)
        passes.between(w, again)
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

    def quick_in_floats() -> Operand:
        out.miss_if(f"not -1e15 < {out.check(limit, float)} < 1e15")
        return out.let(f"map(float, range({whole_of(start)}, {limit}.__floor__() + 1, {whole_of(step)}))")

    rises_in_floats = limit.likely is float and all((n := whole_of(x)) and n.low > 0 for x in (start, step))
    is_whole = start.likely is limit.likely is step.likely is int
    is_sure = (is_whole and out.speculates) or start.kind is step.kind is int
    slow = f"counter(vm, f, {out.data(node.header)}, {start}, {limit}, {step})"
    iterator = out.attempt(quick if is_whole else quick_in_floats if rises_in_floats else None, lambda: slow)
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


def generic(w: StatementWriter, node: ast.For, again: Operation, is_under_way: bool) -> None:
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
        passes.between(w, again)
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
        passes.end(w, loop)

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
    elif (
        w.profile.of(node).types == {Builtin} and w.dialect.has_integers and not w.guards.any_builtin(callee)
    ):
        with out.block(f"if type({callee}) is Builtin and not stale:"):
            out.emit(f"vm.frame = [{callee}, None, f, f[3]]")
            run = out.let(f"{callee}.run")
            results = out.let(f"{run}({arguments})", CallResults)
        out.emit(f"else: {results} = apply({callee}, f, ({arguments}))")
    else:
        enter = out.fresh()
        out.emit(f"try: {enter} = {callee}.code.call")
        out.emit(f"except AttributeError: {enter} = CALLABLES.call")
        results = out.let(f"{enter}({callee}, f, {arguments})", CallResults)
    values = w.spread(([], results), len(node.variables))
    out.emit(f"f[{control}] = {values[0]}")
    passes.end_if(w, loop, Test(f"{values[0]} is None", out.state, out.state), again.other)
    _declare_all(w, node, values)


def in_place(w: StatementWriter, node: ast.For, again: Operation, is_under_way: bool) -> None:
    """Where a loop goes on from whatever its variable holds. Between passes that is in the frame."""
    out, start, slot = w.out, w.operations[node][0], FIRST_LOCAL + node.variables[0].slot
    state, control = FIRST_LOCAL + node.state[0].slot, loop_nodes.control_slot(again, node)
    if is_under_way:
        passes.between(w, again)
    elif not w.begin(start, *node.values):
        return
    elif isinstance(node, ast.NumericFor):
        values = [out.named(w.value(value, typed=True)) for value in node.values]
        first, limit, step = [*values, out.constant(1.0)][:3]
        before = out.attempt(
            lambda: Operand(f"({out.check(first, float)} - {out.check(step, float)})", float),
            lambda: f"arithmetic(f, {out.data(node.header)}, '__sub', {first}, {step})",
        )
        for each, value in ((slot, before), (state, limit), (state + 1, step)):
            out.write(each, value)
        out.spill()
        _end_start(w, again)
    else:
        given = w.as_tuple((w.exactly(node.values, 4), None))
        out.commit()
        out.emit(f"{out.data(loop_nodes.iteration_starter(w.vm, start, node))}(f, {given})")
        _end_start(w, again)

    def count(loop: Loop) -> None:
        value, limit, step = (
            out.check(each, float) for each in (out.let(f"f[{slot}]"), out.read(state), out.read(state + 1))
        )
        value = out.let(f"{value} + {step}", float)
        ends = f"not ({value} <= {limit} if {step} > 0.0 else {value} >= {limit})"
        passes.end_if(w, loop, Test(ends, out.state, out.state), again.other)
        out.write(slot, value)

    def iterate(loop: Loop) -> None:
        out.emit(f"f[{control}] = f[{slot}]")
        _call_iterator(w, loop, node, state, control)

    _for(w, node, again, "while True:", count if isinstance(node, ast.NumericFor) else iterate)
