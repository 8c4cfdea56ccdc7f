"""`module` and `package.seeall`."""

from __future__ import annotations

from interp.engine.environments import set_environment
from interp.runtime.frames import FUNCTION, frame_at
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Function, Results, Value, is_function
from interp.stdlib.registration import define_globals


def add_functions(vm: Machine, package: Table) -> None:
    newer = vm.dialect.base.module_returns_its_table

    def module(name: Value = MISSING, *options: Value) -> Results:
        name = vm.check.string(name, 1).partition("\0")[0]
        loaded = vm.registry.get("_LOADED")
        table = vm.index(loaded, name)
        if type(table) is not Table:
            table = _global_table(vm, name)
            vm.assign(loaded, name, table)
        if vm.index(table, "_NAME") is None:
            vm.assign(table, "_M", table)
            vm.assign(table, "_NAME", name)
            vm.assign(table, "_PACKAGE", name[: name.rfind(".") + 1])
        _enter(vm, table)
        for option in options:
            if is_function(option) or not newer:
                vm.call(option, table)
        return table if newer else ()

    def seeall(table: Value = MISSING, *_: Value) -> Results:
        if vm.check.table(table, 1).meta is None:
            vm.set_metatable(table, new_table())
        vm.assign(table.meta, "__index", vm.globals)
        return ()

    define_globals(vm, {"module": module})
    package.set("seeall", vm.builtin("package.seeall", seeall))


def _global_table(vm: Machine, name: str) -> Table:
    """Follows a dotted name from the globals, and makes the tables that are missing."""
    table = vm.globals
    for part in name.split("."):
        inner = table.get(part)
        if inner is None:
            inner = new_table()
            vm.assign(table, part, inner)
        elif type(inner) is not Table:
            raise vm.error(f"name conflict for module '{name}'")
        table = inner
    return table


def _enter(vm: Machine, table: Table) -> None:
    """Makes the table the environment of the function that called `module`."""
    frame = frame_at(vm.frame, 1, vm.dialect.tail_calls_are_levels)
    function = None if frame is None else frame[FUNCTION]
    if type(function) is not Function:
        raise vm.error("'module' not called from a Lua function")
    if vm.dialect.has_function_environments:
        set_environment(vm, function, table)
    elif function.upvalues:
        vm.set_cell(function.upvalues[0], table)
