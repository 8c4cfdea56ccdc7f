"""`require` and `loadlib` from before there was a package library: all their state is in globals."""

from __future__ import annotations

from interp.engine.loader import LoadError
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Results, Value, first, is_true
from interp.stdlib import modules
from interp.stdlib.loading.c_libraries import load_function
from interp.stdlib.loading.load import load_file
from interp.stdlib.loading.search_paths import first_readable
from interp.stdlib.registration import define_globals
from interp.stdlib.system.environment import variable


def default_path(vm: Machine) -> str:
    """While the global LUA_PATH is not set."""
    path = variable(vm, "LUA_PATH")
    return "?;?.lua" if path is None else path


def add_functions(vm: Machine) -> None:
    def find(name: str) -> Value:
        path = vm.as_string(vm.index(vm.globals, "LUA_PATH"))
        if path is None:
            path = default_path(vm)
        files = [template.replace("?", name) for template in path.split(";")]
        if (file := first_readable(vm, files, takes_folders=False)) is not None:
            try:
                return load_file(vm, file)
            except LoadError as error:
                raise vm.error(f"error loading package `{name}' ({error.message})") from None
        loader = modules.find_loader(vm, name)
        if loader is None:
            raise vm.error(f"could not load package `{name}' from path `{path}'")
        return loader

    def require(name: Value = MISSING, *_: Value) -> Value:
        name = vm.check.string(name, 1)
        loaded = vm.index(vm.globals, "_LOADED")
        if type(loaded) is not Table:
            raise vm.error("`_LOADED' is not a table")
        if is_true(module := loaded.get(name)):
            return module
        chunk = find(name)
        outer = vm.index(vm.globals, "_REQUIREDNAME")
        vm.assign(vm.globals, "_REQUIREDNAME", name)
        module = first(vm.call(chunk))
        vm.assign(vm.globals, "_REQUIREDNAME", outer)
        module = True if module is None else module
        vm.raw_set(loaded, name, module)
        return module

    def loadlib(path: Value = MISSING, function: Value = MISSING, *_: Value) -> Results:
        return load_function(vm, vm.check.string(path, 1), vm.check.string(function, 2))

    vm.globals.set("_LOADED", new_table())
    define_globals(vm, {"require": require, "loadlib": loadlib})
