"""`table.new` and `table.clear`. Requiring one also puts it in the table library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Builtin, Results, Value
from interp.stdlib.c_integers import c_int

_MOST_ITEMS: Final = 1 << 27
_MOST_FIELDS: Final = 1 << 26
_ITEM_BYTES: Final = 8
_FIELD_BYTES: Final = 24


def _add(vm: Machine, name: str, run: Callable[..., Results]) -> Builtin:
    function, library = vm.builtin(f"table.{name}", run), vm.registry.get("_LOADED").get("table")
    if type(library) is Table:
        vm.raw_set(library, name, function)
    return function


def open_new(vm: Machine) -> Builtin:
    def new(items: Value = MISSING, fields: Value = MISSING, *_: Value) -> Table:
        items, fields = max(c_int(vm, items, 1), 0), c_int(vm, fields, 2)
        if items > _MOST_ITEMS or not 0 <= fields <= _MOST_FIELDS:
            raise vm.faults.runtime("table overflow")
        table = new_table(None, vm.layouts.origin(items, fields))
        if items or fields:  # Python's containers grow as they must, but the memory counts as taken
            vm.collector.reserved[table] = _ITEM_BYTES * items + _FIELD_BYTES * fields
        return table

    return _add(vm, "new", new)


def open_clear(vm: Machine) -> Builtin:
    def clear(table: Value = MISSING, *_: Value) -> Results:
        for key, _value in reversed(list(vm.check.table(table, 1).items())):
            vm.raw_set(table, key, None)
        history = table.own_history()
        history.clear()
        history.trim(table)
        return ()

    return _add(vm, "clear", clear)
