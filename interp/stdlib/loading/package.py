"""The package library and `require`."""

from __future__ import annotations

from collections.abc import Callable

from interp.engine.loader import LoadError
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_list, new_table
from interp.runtime.values import (
    MISSING,
    Builtin,
    Results,
    Userdata,
    Value,
    as_tuple,
    first,
    is_function,
    is_true,
)
from interp.stdlib import modules
from interp.stdlib.loading import c_libraries, old_require
from interp.stdlib.loading.load import load_file
from interp.stdlib.loading.search_paths import folder_separator, initial_path, search
from interp.stdlib.registration import define_globals


def open_library(vm: Machine) -> None:
    traits = vm.dialect.base
    if not traits.has_package:
        old_require.add_functions(vm)
        return
    package = Package(vm)
    functions: dict[str, Callable[..., Results]] = {"loadlib": package.loadlib}
    if traits.has_searchpath:
        functions["searchpath"] = package.searchpath
    package.table = table = vm.library("package", functions)
    table.set("path", initial_path(vm, "LUA_PATH"))
    table.set("cpath", initial_path(vm, "LUA_CPATH"))
    table.set("config", f"{package.slash}\n;\n?\n!\n-" + ("\n" if traits.config_ends_in_newline else ""))
    table.set("loaded", vm.registry.get("_LOADED"))
    table.set("preload", new_table())
    if traits.preload_is_registered:
        vm.registry.set("_PRELOAD", table.get("preload"))
    searchers = new_list(
        [
            vm.builtin("package.searcher", run, holds=(table,))
            for run in (package.in_preload, package.in_path, package.in_cpath, package.in_root_library)
        ]
    )
    for name in traits.searchers_names:
        table.set(name, searchers)
    define_globals(vm, {"require": package.require})
    vm.globals.get("require").holds = (table,)
    if traits.has_module:
        from interp.stdlib.loading import module_function

        module_function.add_functions(vm, table)


class Package:
    table: Table

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = vm.dialect.base
        self._in_progress = Userdata()
        self.slash = folder_separator(vm)

    def _string(self, value: Value, position: int, default: str | None = None) -> str:
        return self._vm.check.string(value, position, default).partition("\0")[0]

    def loadlib(self, path: Value = MISSING, function: Value = MISSING, *_: Value) -> Results:
        return c_libraries.load_function(self._vm, self._string(path, 1), self._string(function, 2))

    def searchpath(
        self, name: Value = MISSING, path: Value = MISSING, dot: Value = None, slash: Value = None, *_: Value
    ) -> Results:
        # From the last to the first, which is the order in which real builds check them.
        slash, dot = self._string(slash, 4, self.slash), self._string(dot, 3, ".")
        path, name = self._string(path, 2), self._string(name, 1)
        file, tried = search(self._vm, name, path, dot, slash)
        return (None, tried) if file is None else file

    def require(self, name: Value = MISSING, *_: Value) -> Results:
        vm, traits = self._vm, self._traits
        name = self._string(name, 1)
        loaded = vm.registry.get("_LOADED")
        module = vm.index(loaded, name)
        if module is self._in_progress:
            raise vm.error(f"loop or previous error loading module '{name}'")
        if is_true(module):
            return module
        loader, file = self._find_loader(name)
        unset = self._in_progress if traits.marks_modules_in_progress else None
        if unset is not None:
            vm.assign(loaded, name, unset)
        module = first(
            vm.call(loader, name, file) if traits.loaders_get_their_file else vm.call(loader, name)
        )
        if module is not None:
            vm.assign(loaded, name, module)
        module = vm.index(loaded, name)
        if type(loader) is Builtin:
            c_libraries.name_functions(name, module)
        if module is unset:
            module = True
            vm.assign(loaded, name, module)
        return (module, file) if traits.require_returns_the_file else module

    def _find_loader(self, name: str) -> tuple[Value, Value]:
        vm = self._vm
        field = self._traits.searchers_names[0]
        searchers = vm.index(self.table, field)
        if type(searchers) is not Table:
            raise vm.error(f"'package.{field}' must be a table")
        reasons, index = "", 1
        while (searcher := searchers.get(index)) is not None:
            found, file = (*as_tuple(vm.call(searcher, name)), None, None)[:2]
            if is_function(found):
                return found, file
            if (reason := vm.as_string(found)) is not None:
                reasons += "\n\t" + reason if self._traits.require_separates_reasons else reason
            index += 1
        raise vm.error(f"module '{name}' not found:{reasons}")

    # The searchers

    def in_preload(self, name: Value = MISSING, *_: Value) -> Results:
        vm, traits = self._vm, self._traits
        name = self._string(name, 1)
        if traits.preload_is_registered:
            preload = vm.registry.get("_PRELOAD")
        elif type(preload := vm.index(self.table, "preload")) is not Table:
            raise vm.error("'package.preload' must be a table")
        loader = vm.index(preload, name)
        if loader is None:
            return (
                "" if traits.require_separates_reasons else "\n\t"
            ) + f"no field package.preload['{name}']"
        return (loader, ":preload:") if traits.require_returns_the_file else loader

    def in_path(self, name: Value = MISSING, *_: Value) -> Results:
        name = self._string(name, 1)
        file, tried = self._search(name, "path")
        if file is None:
            return tried
        try:
            return self._found(load_file(self._vm, file), file)
        except LoadError as error:
            raise self._failed(name, file, error.message) from None

    def in_cpath(self, name: Value = MISSING, *_: Value) -> Results:
        """A host's module comes before a C library, and a stand-in after one that can be used here."""
        vm, name = self._vm, self._string(name, 1)
        if (loader := modules.find_provided(vm, name)) is None:
            file, tried = self._search(name, "cpath")
            found = None if file is None else c_libraries.load_opener(vm, file, name)
            if file is not None and type(found) is not tuple:
                return self._found(found, file)
            loader = modules.find_loader(vm, name) if found is None or found[2] == "absent" else None
            if loader is None:
                if file is None or found is None:
                    return tried
                raise self._failed(name, file, found[1])
        return self._found(loader, ":builtin:")

    def in_root_library(self, name: Value = MISSING, *_: Value) -> Results:
        root, dot, _rest = (name := self._string(name, 1)).partition(".")
        file, tried = self._search(root, "cpath") if dot else (None, ())
        if file is None:
            return tried
        found = c_libraries.load_opener(self._vm, file, name)
        if type(found) is not tuple:
            return self._found(found, file)
        if found[2] != "init":
            raise self._failed(name, file, found[1])
        return "\n\t" * (not self._traits.require_separates_reasons) + f"no module '{name}' in file '{file}'"

    def _search(self, name: str, field: str) -> tuple[str | None, str]:
        vm = self._vm
        path = vm.as_string(vm.index(self.table, field))
        if path is None:
            raise vm.error(f"'package.{field}' must be a string")
        return search(vm, name, path.partition("\0")[0], ".", self.slash)

    def _found(self, loader: Value, file: str) -> Results:
        return (loader, file) if self._traits.loaders_get_their_file else loader

    def _failed(self, name: str, file: str, why: str) -> Exception:
        return self._vm.error(f"error loading module '{name}' from file '{file}':\n\t{why}")
