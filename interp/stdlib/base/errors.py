"""`error`, `assert`, `pcall` and `xpcall`."""

from __future__ import annotations

from interp.runtime.errors import LuaError
from interp.runtime.faults import position
from interp.runtime.frames import frame_at
from interp.runtime.machine import Machine
from interp.runtime.protection import lua_handler, protected_call
from interp.runtime.values import MISSING, Results, Value, Values
from interp.stdlib.c_integers import c_int
from interp.stdlib.registration import define_globals


def add_functions(vm: Machine) -> None:
    traits, check = vm.dialect.base, vm.check
    returns_all = traits.assert_returns_all

    def error(value: Value = MISSING, level: Value = None, *_: Value) -> Results:
        level = 1 if level is None else c_int(vm, level, 2)
        if value is MISSING:
            value = check.any(value, 1) if traits.error_needs_a_value else None
        blamed = frame_at(vm.frame, level, vm.dialect.tail_calls_are_levels) if level > 0 else None
        text = vm.as_string(value) if traits.error_positions_numbers else value
        raised = LuaError(position(blamed) + text if level > 0 and type(text) is str else value)
        raised.level, raised.blamed = level, blamed
        raise raised

    def assert_(*values: Value) -> Results:
        if values and (value := values[0]) is not None and value is not False:
            return values if returns_all and len(values) > 1 else value
        if not values and traits.assert_needs_a_value:
            check.any(MISSING, 1)
        message = values[1] if len(values) > 1 else MISSING
        if message is MISSING or not traits.assert_takes_any_message:
            message = check.string(message, 2, "assertion failed!").partition("\0")[0]
        elif traits.error_positions_numbers and type(message) is float:
            message = vm.as_string(message)
        blamed = frame_at(vm.frame, 1, False)
        raised = LuaError(position(blamed) + message if type(message) is str else message)
        raised.blamed = blamed
        raise raised

    def pcall(function: Value = MISSING, *arguments: Value) -> Values:
        if function is MISSING:
            check.any(function, 1)
        return _status(protected_call(vm, function, arguments, "pcall", None, True))

    def xpcall(function: Value = MISSING, handler: Value = MISSING, *arguments: Value) -> Values:
        if function is MISSING and traits.checks_arguments_in_order:
            check.any(function, 1)
        (check.function if traits.xpcall_checks_handler else check.any)(handler, 2)
        if not traits.xpcall_passes_arguments:
            arguments = ()
        return _status(protected_call(vm, function, arguments, "xpcall", lua_handler(vm, handler), True))

    define_globals(vm, {"error": error, "assert": assert_, "pcall": pcall, "xpcall": xpcall})


def _status(outcome: Results | LuaError) -> Values:
    if type(outcome) is tuple:
        return (True, *outcome)
    return (False, outcome.result) if isinstance(outcome, LuaError) else (True, outcome)
