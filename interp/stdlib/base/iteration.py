"""`next`, `pairs` and `ipairs`."""

from __future__ import annotations

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Results, Value, Values, as_tuple
from interp.stdlib.c_integers import c_int, low_int


def add_functions(vm: Machine) -> None:
    traits, check = vm.dialect.base, vm.check
    wanted = traits.pairs_metamethod_results
    next_entry = vm.layouts.next
    padding = (None,) * max(wanted - 3, 0)
    check_subject = check.any if traits.iterates_any_value else check.table

    in_order = traits.checks_arguments_in_order

    def next_(table: Value = MISSING, key: Value = None, *_: Value) -> Results:
        if type(table) is not Table:
            check.table(table, 1)
        try:
            return next_entry(table, key)
        except KeyError:
            raise vm.faults.runtime(traits.bad_key_message) from None

    def by_metamethod(handler: Value, value: Value, count: int) -> Values:
        results = vm.call_yieldable(handler, (value,)) if traits.pairs_can_yield else vm.call(handler, value)
        return (*as_tuple(results), *(None,) * count)[:count]

    def pairs(value: Value = MISSING, *_: Value) -> Values:
        if type(value) is not Table or value.meta is not None:
            if type(value) is CData:  # LuaJIT has the metamethod for these alone
                return by_metamethod(vm.metafield(value, "__pairs"), value, 3)
            if wanted and value is not MISSING and (handler := vm.metafield(value, "__pairs")) is not None:
                return by_metamethod(handler, value, wanted)
            check_subject(check.any(value, 1) if in_order else value, 1)
        return (pairs_next, value, None, *padding)

    def pairs_by_global(table: Value = MISSING, *_: Value) -> Values:
        return vm.globals.get("next"), check.table(table, 1), None

    def step(value: Value = MISSING, index: Value = MISSING, *_: Value) -> Results:
        if type(index) is not int:
            index = check.integer(index, 2)
        index = index + 1 if index < MAX_INTEGER else MIN_INTEGER
        item = value.get(index) if type(value) is Table else None
        if item is None:
            item = vm.index(value, index)
        return None if item is None else (index, item)

    def raw_step(table: Value = MISSING, index: Value = MISSING, *_: Value) -> Results:
        if in_order:
            check.table(table, 1)
        index = low_int(c_int(vm, index, 2) + 1)
        item = check.table(table, 1).get(index)
        if item is not None:
            return index, item
        return None if wanted else ()

    def ipairs(value: Value = MISSING, *_: Value) -> Values:
        if (traits.has_ipairs_metamethod and value is not MISSING) or type(value) is CData:
            handler = vm.metafield(value, "__ipairs")
            if handler is not None:
                return by_metamethod(handler, value, 3)
        return ipairs_step, check_subject(check.any(value, 1) if in_order else value, 1), 0

    def ipairs_and_step(table: Value = MISSING, index: Value = MISSING, *_: Value) -> Results:
        check.table(table, 1)
        if index is MISSING:
            return vm.globals.get("ipairs"), table, 0
        following = (vm.as_number(index) or 0.0) + 1
        item = table.get(c_int(vm, following, 2))
        return () if item is None else (following, item)

    global_next = vm.builtin("next", next_)
    pairs_next = vm.next_function = vm.builtin("next", next_) if traits.pairs_has_own_next else global_next
    vm.globals.set("next", global_next)
    if traits.iterators_are_globals:
        vm.ipairs_step = vm.builtin("ipairs", ipairs_and_step)
        vm.globals.set("pairs", vm.builtin("pairs", pairs_by_global))
        vm.globals.set("ipairs", vm.ipairs_step)
    else:
        ipairs_step = vm.ipairs_step = vm.builtin("ipairs()", step if traits.iterates_any_value else raw_step)
        vm.globals.set("pairs", vm.builtin("pairs", pairs))
        vm.globals.set("ipairs", vm.builtin("ipairs", ipairs))
