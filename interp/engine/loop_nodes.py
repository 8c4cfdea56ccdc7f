"""Closures for the operations of `for` loops."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from interp.engine.loops import counter, loop_number, walker
from interp.engine.operations import Operation
from interp.engine.sites import Closing, Iteration
from interp.runtime.calls import CALLABLES
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.operators import arithmetic
from interp.runtime.protection import close_scope, mark_for_closing
from interp.runtime.table import Table
from interp.runtime.values import Value, Values
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.expressions import Expressions
    from interp.engine.statement_nodes import Step
    from interp.runtime.machine import Machine

Declare = Callable[[Frame, Values], None]


def declarer(vm: Machine, variables: Sequence[ast.Variable]) -> Declare:
    """Gives new variables, which have neighbouring slots, exactly one value each."""
    start = FIRST_LOCAL + variables[0].slot
    span = slice(start, start + len(variables))
    captured = [FIRST_LOCAL + variable.slot for variable in variables if variable.captured]
    new_cell = vm.new_cell

    def declare(f: Frame, values: Values) -> None:
        f[span] = values
        for slot in captured:
            f[slot] = new_cell(f[slot])

    return declare


def _range_values(build: Expressions, node: ast.For) -> Callable[[Frame], Values]:
    step = (
        [] if len(node.values) == 3 else [ast.Constant(node.line, node.start, node.end, build.vm.number(1))]
    )
    return build.values([ast.Paren(v.line, v.start, v.end, v) for v in [*node.values, *step]])


def count(build: Expressions, operation: Operation, node: ast.For) -> Step:
    if build.dialect.loop_variables_are_shared:
        return _count_in_place(build, operation, node)
    vm, values, again = build.vm, _range_values(build, node), recount(build, operation, node)
    scratch, site, shown = operation.scratch, node.header, len(node.state)
    start = FIRST_LOCAL + node.state[0].slot

    def begin(f: Frame) -> int:
        got = values(f)
        f[scratch] = counter(vm, f, site, got[0], got[1], got[2])
        f[start : start + shown] = got[-shown:]
        return again(f)

    return begin


def recount(build: Expressions, operation: Operation, node: ast.For) -> Step:
    if build.dialect.loop_variables_are_shared:
        return _recount_in_place(build, operation, node)
    scratch, body, done = operation.scratch, operation.next, operation.other
    slot, captured = FIRST_LOCAL + node.variables[0].slot, node.variables[0].captured
    new_cell = build.vm.new_cell

    def advance(f: Frame) -> int:
        for value in f[scratch]:
            f[slot] = new_cell(value) if captured else value
            return body
        return done

    return advance


def _shared(variable: ast.Variable) -> tuple[Callable[[Frame], Value], Callable[[Frame, Value], None]]:
    """Reads and assigns a loop variable that serves all passes."""
    slot = FIRST_LOCAL + variable.slot
    if variable.captured:
        return (lambda f: f[slot].value), (lambda f, value: setattr(f[slot], "value", value))
    return (lambda f: f[slot]), (lambda f, value: f.__setitem__(slot, value))


def _count_in_place(build: Expressions, operation: Operation, node: ast.For) -> Step:
    vm, values, again = build.vm, _range_values(build, node), _recount_in_place(build, operation, node)
    declare, keep = declarer(vm, node.variables), declarer(vm, node.state)

    def begin(f: Frame) -> int:
        start, limit, step = values(f)
        declare(f, (arithmetic(f, node.header, "__sub", start, step),))
        keep(f, (limit, step))
        return again(f)

    return begin


def _recount_in_place(build: Expressions, operation: Operation, node: ast.For) -> Step:
    vm, site, body, done = build.vm, node.header, operation.next, operation.other
    (read, write), state = _shared(node.variables[0]), FIRST_LOCAL + node.state[0].slot

    def advance(f: Frame) -> int:
        value, limit, step = read(f), f[state], f[state + 1]
        if not type(value) is type(limit) is type(step) is float:
            value = loop_number(vm, f, site, value, "initial value")
            limit, step = loop_number(vm, f, site, limit, "limit"), loop_number(vm, f, site, step, "step")
        value += step
        if value <= limit if step > 0 else value >= limit:
            write(f, value)
            return body
        return done

    return advance


def iteration_site(node: ast.For) -> Iteration:
    return Iteration(node.values[0].line if node.header.line != node.line else node.line, node)


def control_slot(operation: Operation, node: ast.For) -> int:
    """The dialects that keep the control value in a hidden local have it third, before the closing value."""
    hidden = len(node.state) - (operation.closes_from is not None)
    return FIRST_LOCAL + node.state[2].slot if hidden > 2 else operation.scratch + 1


def iteration_starter(vm: Machine, operation: Operation, node: ast.For) -> Declare:
    """Sets a generic loop up from its four values."""
    scratch, closing = operation.scratch, operation.closes_from
    start, control_at = FIRST_LOCAL + node.state[0].slot, control_slot(operation, node)
    shared = declarer(vm, node.variables) if vm.dialect.loop_variables_are_shared else None
    over_tables = vm.dialect.loops_over_tables

    def begin(f: Frame, values: Values) -> None:
        function, state, control, resource = values
        if over_tables and type(function) is Table:
            function, state = vm.globals.get("next"), function
        f[start], f[start + 1], f[control_at] = function, state, control
        if shared is not None:
            shared(f, (control, *[None] * (len(node.variables) - 1)))
            return
        f[scratch] = walker(vm, function, state, control)
        if closing is not None:
            f[closing] = resource
            if resource is not None:
                mark_for_closing(vm, f, node.header, closing, "(for state)", resource)

    return begin


def iterate(build: Expressions, operation: Operation, node: ast.For) -> Step:
    values, start = build.exactly(node.values, 4), iteration_starter(build.vm, operation, node)
    again = reiterate(build, operation, node)

    def begin(f: Frame) -> int:
        start(f, values(f))
        return again(f)

    return begin


def iterator_caller(vm: Machine, operation: Operation, node: ast.For) -> Callable[[Frame], Values | None]:
    """Calls a generic loop's iterator. Gives one value for each variable, or None at the end."""
    start, control_at = FIRST_LOCAL + node.state[0].slot, control_slot(operation, node)
    site, wanted, may_yield = iteration_site(node), len(node.variables), vm.dialect.yields_across_calls
    padding = (None,) * wanted

    def call(f: Frame) -> Values | None:
        function = f[start]
        f[1] = site
        if may_yield:
            r = getattr(function, "code", CALLABLES).call(function, f, f[start + 1], f[control_at])
        else:
            vm.frame = f
            r = vm.call(function, f[start + 1], f[control_at])
        if type(r) is not tuple:
            r = (r,)
        if len(r) != wanted:
            r = (r + padding)[:wanted]
        f[control_at] = r[0]
        return None if r[0] is None else r

    return call


def reiterate(build: Expressions, operation: Operation, node: ast.For) -> Step:
    vm, variables, layouts = build.vm, node.variables, build.vm.layouts
    call = iterator_caller(vm, operation, node)
    scratch, closing, body, done = operation.scratch, operation.closes_from, operation.next, operation.other
    if build.dialect.loop_variables_are_shared:
        return _reiterate_in_place(operation, node, call)
    declare, slot, wanted = declarer(vm, variables), FIRST_LOCAL + variables[0].slot, len(variables)
    plain_pair = wanted == 2 and not any(variable.captured for variable in variables)
    padding, site = (None,) * wanted, Closing(node.end_line, node.body.end - 1, node.body.end)
    state, control_at, one = FIRST_LOCAL + node.state[1].slot, control_slot(operation, node), vm.number(1)

    def advance(f: Frame) -> int:
        progress = f[scratch]
        if type(progress) is int:
            table = f[state]
            value = table.get(progress + 1)
            if value is not None:
                f[scratch] = progress + 1
                values: Values | None = (progress + one, value)
            elif table.meta is None:
                values = None
            else:  # only the builtin knows what comes next
                f[control_at] = progress * one
                values = call(f)
                f[scratch] += values is not None
        else:
            values = call(f) if progress is None else next(progress, None)
        if values is not None:
            if plain_pair:
                f[slot], f[slot + 1] = values
            else:
                declare(f, (values + padding)[:wanted])
            return body
        if layouts.lost is not None:
            layouts.fail(f, iteration_site(node))
        if closing is not None and f[closing] is not None:
            close_scope(vm, f, site, closing)
        return done

    return advance


def _reiterate_in_place(operation: Operation, node: ast.For, call: Callable[[Frame], Values | None]) -> Step:
    read, control_at = _shared(node.variables[0])[0], control_slot(operation, node)
    writers = [_shared(variable)[1] for variable in node.variables]

    def advance(f: Frame) -> int:
        f[control_at] = read(f)
        values = call(f)
        for i, write in enumerate(writers):
            write(f, values and values[i])
        return operation.other if values is None else operation.next

    return advance
