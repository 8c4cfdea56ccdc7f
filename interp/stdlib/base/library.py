"""The base library. Its larger families of functions have modules of their own."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakSet

from interp.engine.cdata_literals import CdataLiterals
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Results, Userdata, Value, is_true, raw_equal, type_name
from interp.stdlib.base import collectgarbage, conversion, environments, errors, iteration, printing
from interp.stdlib.c_integers import c_int
from interp.stdlib.loading import load
from interp.stdlib.registration import define_globals
from interp.stdlib.tables.library import unpacker


def open_library(vm: Machine) -> None:
    traits, check = vm.dialect.base, vm.check

    def wrong_type(what: str, value: Value, position: int) -> Exception:
        if traits.names_unexpected_types:
            return check.expected(what, value, position)
        return check.fail(position, f"{what} expected")

    def type_(value: Value = MISSING, *_: Value) -> str:
        if value is MISSING:
            check.any(value, 1)
        return type_name(value)

    def getmetatable(value: Value = MISSING, *_: Value) -> Value:
        meta = value.meta if type(value) is Table else vm.metatable(check.any(value, 1))
        if meta is None:
            return None
        shown = meta.hash.get("__metatable")
        return meta if shown is None else shown

    def setmetatable(table: Value = MISSING, meta: Value = MISSING, *_: Value) -> Value:
        if type(table) is not Table:
            check.table(table, 1)
        if type(meta) is not Table and meta is not None:
            raise wrong_type("nil or table", meta, 2)
        if table.meta is not None and table.meta.hash.get("__metatable") is not None:
            raise vm.error("cannot change a protected metatable")
        vm.set_metatable(table, meta)
        return table

    def rawequal(a: Value = MISSING, b: Value = MISSING, *_: Value) -> bool:
        return raw_equal(check.any(a, 1), check.any(b, 2))

    def rawget(table: Value = MISSING, key: Value = MISSING, *_: Value) -> Value:
        if type(table) is not Table or key is MISSING:
            check.table(table, 1)
            check.any(key, 2)
        return table.get(key)

    def rawset(table: Value = MISSING, key: Value = MISSING, value: Value = MISSING, *_: Value) -> Value:
        if type(table) is not Table or value is MISSING:
            check.table(table, 1)
            check.any(key, 2)
            check.any(value, 3)
        vm.raw_set(table, key, value)
        return table

    def rawlen(value: Value = MISSING, *_: Value) -> int:
        if type(value) is Table:
            return vm.layouts.length(value)
        if type(value) is str:
            return len(value)
        raise wrong_type("table or string", value, 1)

    def select(which: Value = MISSING, *values: Value) -> Results:
        if type(which) is not int:
            if type(which) is str and which[:1] == "#":
                return len(values)
            which = c_int(vm, which, 1) if not vm.dialect.has_integers else check.integer(which, 1)
        if which > 0:
            return values[which - 1 :]
        if which == 0 or -which > len(values):
            raise check.fail(1, "index out of range")
        return values[which:]

    proxy_metatables: WeakSet[Table] = WeakSet()

    def newproxy(model: Value = None, *_: Value) -> Userdata:
        if not is_true(model):
            return Userdata()
        if model is True:
            meta: Table | None = new_table()
        elif (meta := vm.metatable(model)) not in proxy_metatables:
            raise check.fail(1, "boolean or proxy expected")
        assert meta is not None
        proxy_metatables.add(meta)
        proxy = Userdata(None, meta)
        vm.collector.notice(proxy)
        return proxy

    functions: dict[str, Callable[..., Results]] = {
        "type": type_,
        "getmetatable": getmetatable,
        "setmetatable": setmetatable,
        "rawequal": rawequal,
        "rawget": rawget,
        "rawset": rawset,
    }
    if traits.has_rawlen:
        functions["rawlen"] = rawlen
    if traits.has_select:
        functions["select"] = select
    if traits.has_newproxy:
        functions["newproxy"] = newproxy
    if traits.has_global_unpack:
        functions["unpack"] = unpacker(vm)

    if vm.dialect.grammar.has_cdata_literals:
        from interp.stdlib import cdata

        cdata.prepare(vm)
        vm.part(CdataLiterals).make = lambda kind, number: cdata.literal(vm, kind, number)
    vm.globals.set("_G", vm.globals)
    vm.globals.set("_VERSION", traits.version_text)
    vm.registry.get("_LOADED").set("_G", vm.globals)
    define_globals(vm, functions)
    for family in (errors, conversion, printing, iteration, load, environments, collectgarbage):
        family.add_functions(vm)
