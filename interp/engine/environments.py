"""The environment of a Lua function, in the dialects that have no _ENV.

It is a last upvalue, whose cell a closure shares with its maker until one of them gets another.
"""

from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Function


def environment_of(function: Function) -> Table:
    table: Table = function.upvalues[-1].value
    return table


def set_environment(vm: Machine, function: Function, table: Table) -> None:
    vm.store(function, "upvalues", [*function.upvalues[:-1], vm.new_cell(table)])
