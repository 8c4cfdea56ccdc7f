"""`getfenv` and `setfenv`."""

from __future__ import annotations

from interp.engine.environments import environment_of, set_environment
from interp.runtime.frames import FUNCTION, frame_at
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Function, Results, Value, is_function
from interp.stdlib.c_integers import c_int
from interp.stdlib.registration import define_globals


def add_functions(vm: Machine) -> None:
    if not vm.dialect.has_function_environments:
        return
    check, has_fenv_field = vm.check, vm.dialect.base.has_fenv_field
    own_name = vm.dialect.quote("setfenv")

    def function_at(where: Value, optional: bool) -> Value:
        if is_function(where):
            return where
        level = 1 if optional and (where is None or where is MISSING) else c_int(vm, where, 1)
        if level < 0:
            raise check.fail(1, vm.dialect.base.negative_level_reason)
        frame = frame_at(vm.frame, level, vm.dialect.tail_calls_are_levels)
        if frame is None:
            raise check.fail(1, "invalid level")
        if frame[FUNCTION] is None:
            raise vm.error(f"no function environment for tail call at level {level}")
        return frame[FUNCTION]

    def environment(function: Value) -> Table:
        return environment_of(function) if type(function) is Function else vm.globals

    def getfenv(where: Value = None, *_: Value) -> Value:
        table = environment(function_at(where, True))
        shown = table.get("__fenv") if has_fenv_field else None
        return table if shown is None else shown

    def setfenv(where: Value = MISSING, table: Value = MISSING, *_: Value) -> Results:
        check.table(table, 2)
        function = function_at(where, has_fenv_field)
        if has_fenv_field and environment(function).get("__fenv") is not None:
            raise vm.error(f"{own_name} cannot change a protected environment")
        if vm.as_number(where) == 0:
            vm.store(vm.thread, "globals", table)
            return ()
        if type(function) is not Function:
            subject = "function" if has_fenv_field else "object"
            raise vm.error(f"{own_name} cannot change environment of given {subject}")
        set_environment(vm, function, table)
        return () if has_fenv_field else function

    define_globals(vm, {"getfenv": getfenv, "setfenv": setfenv})
