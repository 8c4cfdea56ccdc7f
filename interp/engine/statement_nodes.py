"""A closure for each operation. It takes the frame and gives the index of the operation to run next."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from interp.engine import branch_nodes, loop_nodes
from interp.engine.call_nodes import callee_and_arguments
from interp.engine.expressions import Expressions, Node
from interp.engine.operations import Operation
from interp.engine.sites import Closing, Store, constant_of, global_field, is_local, target_of
from interp.runtime.access import assign, assign_cell
from interp.runtime.calls import tail_call
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.machine import Machine
from interp.runtime.protection import close_scope, mark_for_closing
from interp.runtime.values import Value
from interp.syntax import ast

Step = Callable[[Frame], int]


def build_step(build: Expressions, operation: Operation) -> Step:
    return _BUILDERS[operation.kind](build, operation, operation.node)


def _local(build: Expressions, operation: Operation, node: ast.Local) -> Step:
    vm, following = build.vm, operation.next
    variables = operation.writes
    if not variables:
        return lambda f: following
    if len(node.variables) == len(node.values) == 1 and variables[0].attribute != "close":
        slot, value = FIRST_LOCAL + variables[0].slot, build.value(node.values[0])
        captured, new_cell = variables[0].captured, vm.new_cell

        def declare_one(f: Frame) -> int:
            f[slot] = new_cell(value(f)) if captured else value(f)
            return following

        return declare_one
    values, declare = build.exactly(node.values, len(variables)), loop_nodes.declarer(vm, variables)
    closable = [(i, v) for i, v in enumerate(variables) if v.attribute == "close"]

    def declare_all(f: Frame) -> int:
        got = values(f)
        declare(f, got)
        for i, variable in closable:
            mark_for_closing(vm, f, node, FIRST_LOCAL + variable.slot, variable.name, got[i])
        return following

    return declare_all


def _local_function(build: Expressions, operation: Operation, node: ast.LocalFunction) -> Step:
    slot, following = FIRST_LOCAL + node.variable.slot, operation.next
    make, cell, captured = build.value(node.function), build.vm.Cell, node.variable.captured

    def declare(f: Frame) -> int:
        if captured:
            f[slot] = cell()  # first, since the function may capture itself
            f[slot].value = make(f)
        else:
            f[slot] = make(f)
        return following

    return declare


def _assign(build: Expressions, operation: Operation, node: ast.Assign) -> Step:
    targets = [target_of(target, build.prototype.tree) for target in node.targets]
    if len(targets) > 1 or len(node.values) > 1:
        return _assign_several(build, operation.next, targets, node.values)
    target, value, following = targets[0], build.value(node.values[0]), operation.next
    if isinstance(target, Store):
        return _store(build, following, target, value)
    if slot := build.slot(target):

        def to_local(f: Frame) -> int:
            f[slot] = value(f)
            return following

        return to_local
    return _to_cell(build.vm, following, target, value)


def _to_cell(vm: Machine, following: int, target: ast.Name, value: Node) -> Step:
    write, upvalue = _variable_writer(vm, target), target.upvalue

    def to_cell(f: Frame) -> int:
        v = value(f)
        if upvalue >= 0 and vm.writable is not None:
            f[0].upvalues[upvalue].value = v
        else:
            write(f, v)
        return following

    return to_cell


def _variable_writer(vm: Machine, target: ast.Name) -> Callable[[Frame, Value], None]:
    assert target.variable is not None
    upvalue, slot, captured = target.upvalue, FIRST_LOCAL + target.variable.slot, target.variable.captured

    def write(f: Frame, value: Value) -> None:
        if upvalue < 0 and not captured:
            f[slot] = value
            return
        cell = f[0].upvalues[upvalue] if upvalue >= 0 else f[slot]
        if vm.writable is None and vm.probes.watch.variables:
            assign_cell(f, target, cell, value)
        else:
            cell.value = value

    return write


def reads_table_last(target: Store, has_environments: bool) -> bool:
    """Whether real Lua takes the table from its variable only after it has the value to store."""
    table = target.table
    if type(table) is ast.Name and table.upvalue >= 0 and constant_of(target.key) is not None:
        return table.name == "_ENV" or not has_environments
    return is_local(table)


def _store(build: Expressions, following: int, target: Store, value: Callable[[Frame], Value]) -> Step:
    vm = build.vm
    table, slot = build.value(target.table), build.slot(target.table)
    late = reads_table_last(target, build.dialect.has_function_environments)
    constant = constant_of(target.key)
    if constant is not None and type(name := constant.value) is str:
        if name == "__mode":  # may make a table weak that has its metatable already
            vm.collector.wake()

        def to_field(f: Frame) -> int:
            if late:
                v = value(f)
                t = f[slot] if slot else table(f)
            else:
                t = table(f)
                v = value(f)
            if type(t) is vm.writable and v is not None and (t.meta is None or t.hash.get(name) is not None):
                t.hash[name] = v
            else:
                assign(f, target, t, name, v)
            return following

        return to_field
    key, key_slot, late_key = build.value(target.key), build.slot(target.key), is_local(target.key)

    def to_item(f: Frame) -> int:
        if not late:
            t = table(f)
        if late_key:
            v = value(f)
            k = f[key_slot] if key_slot else key(f)
        else:
            k = key(f)
            v = value(f)
        if late:
            t = f[slot] if slot else table(f)
        if type(t) is vm.writable and v is not None and t.meta is None:
            if type(k) is int:
                array = t.array
                if k < len(array) and k > 0:
                    array[k] = v
                elif k == len(array) and not t.hash:
                    array.append(v)
                else:
                    t.set(k, v)
                return following
            if type(k) is str:
                t.hash[k] = v
                return following
        assign(f, target, t, k, v)
        return following

    return to_item


def _assign_several(
    build: Expressions, following: int, targets: list[ast.Name | Store], nodes: list[ast.Expression]
) -> Step:
    values = build.exactly(nodes, len(targets))
    fields = [(build.value(t.table), build.value(t.key)) for t in targets if isinstance(t, Store)]
    writers: list[tuple[int, Any, Any]] = [
        (i, target, None if isinstance(target, Store) else _variable_writer(build.vm, target))
        for i, target in reversed(list(enumerate(targets)))
    ]

    def assign_all(f: Frame) -> int:
        places = []
        for table, key in fields:
            places.append(table(f))
            places.append(key(f))
        got = values(f)
        for i, target, write in writers:  # last to first, as in Lua
            if write is None:
                k = places.pop()
                assign(f, target, places.pop(), k, got[i])
            else:
                write(f, got[i])
        return following

    return assign_all


def _global(build: Expressions, operation: Operation, node: ast.Global) -> Step:
    vm, tree, following = build.vm, build.prototype.tree, operation.next
    values = build.exactly(node.values, len(node.names))
    names = [
        (i, name.name, build.value(name), build.value(global_field(name, tree).table), target_of(name, tree))
        for i, name in reversed(list(enumerate(node.names)))
    ]

    def define(f: Frame) -> int:
        got = values(f)
        for i, name, current, environment, target in names:
            if current(f) is not None:
                raise vm.at(f, node).faults.runtime(f"global '{name}' already defined")
            assign(f, target, environment(f), name, got[i])
        return following

    return define


def _call(build: Expressions, operation: Operation, node: ast.CallStatement) -> Step:
    call, following = build.results(node.call), operation.next

    def run(f: Frame) -> int:
        call(f)
        return following

    return run


def is_tail_call(operation: Operation) -> bool:
    node = operation.node
    if type(node) is not ast.Return or operation.closes_from is not None:
        return False
    return len(node.values) == 1 and type(node.values[0]) is ast.Call


def _return(build: Expressions, operation: Operation, node: ast.Return) -> Step:
    if is_tail_call(operation):
        call = node.values[0]
        assert type(call) is ast.Call
        prepare = callee_and_arguments(build, call)

        def replace(f: Frame) -> int:
            function, arguments = prepare(f)
            f[4] = tail_call(f, call, function, arguments)
            return 0

        return replace
    results = build.results(node.values[0]) if len(node.values) == 1 else build.values(node.values)
    if operation.closes_from is not None:
        return _closing_return(build.vm, operation.closes_from, node, results)
    slot = build.slot(node.values[0]) if len(node.values) == 1 else 0

    def leave(f: Frame) -> int:
        f[4] = f[slot] if slot else results(f)
        f[1] = node
        return 0

    return leave


def _closing_return(vm: Machine, slot: int, node: ast.Return, results: Node) -> Step:
    site = Closing(node.line, node.start, node.end)

    def leave(f: Frame) -> int:
        f[4] = results(f)
        if vm.thread.closing:
            close_scope(vm, f, site, slot)
        f[1] = node
        return 0

    return leave


def _branch(build: Expressions, operation: Operation, node: ast.Expression) -> Step:
    if build.inlines_variables:
        return branch_nodes.branch(build, node, operation.next, operation.other)
    test, then, otherwise = build.condition(node), operation.next, operation.other
    return lambda f: then if test(f) else otherwise


def _jump(build: Expressions, operation: Operation, node: ast.Node) -> Step:
    vm, slot, following = build.vm, operation.closes_from, operation.next
    if slot is None:
        return lambda f: following
    site = Closing(node.line, node.start, node.end)

    def close(f: Frame) -> int:
        close_scope(vm, f, site, slot)
        return following

    return close


_BUILDERS: dict[str, Callable[[Expressions, Operation, Any], Step]] = {
    "end": _jump,
    "local": _local,
    "function": _local_function,
    "assign": _assign,
    "global": _global,
    "call": _call,
    "return": _return,
    "branch": _branch,
    "jump": _jump,
    "close": _jump,
    "count": loop_nodes.count,
    "recount": loop_nodes.recount,
    "iterate": loop_nodes.iterate,
    "reiterate": loop_nodes.reiterate,
}
