"""Finds functions in C libraries. The C API is loaded only when a file needs it."""

from __future__ import annotations

import os
import sys

from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.text import to_system
from interp.runtime.values import Builtin, Results, Value


def load_function(vm: Machine, path: str, name: str) -> Results:
    """The function, or nil, a message and the stage that failed: "open", "init" or "absent"."""
    if refusal := vm.outside.ask("module file", _refusal, path):
        return None, *refusal
    from interp.effects.boundary import Boundary

    boundary = vm.part(Boundary)
    if vm.outside.is_replay:
        return boundary.plain.run_function()
    from interp.capi import modules

    is_for_symbols = name == "*" and vm.dialect.c_api.loads_symbols_globally
    return boundary.run(lambda: modules.load_function(vm, path, None if is_for_symbols else name))


def _refusal(path: str) -> tuple[str, str] | None:
    if sys.platform == "win32":
        return "it is a C library, which Moonstep cannot load on Windows", "absent"
    if os.sep in path and not os.path.exists(to_system(path)):  # no reason to compile anything
        return f"{path}: cannot open shared object file: No such file or directory", "open"
    return None


def load_opener(vm: Machine, path: str, module: str) -> Results:
    before, hyphen, after = module.replace(".", "_").partition("-")
    if not hyphen or vm.dialect.c_api.tries_name_before_hyphen:
        found = load_function(vm, path, f"luaopen_{before}")
        if not hyphen or type(found) is not tuple or found[2] != "init":
            return found
    return load_function(vm, path, f"luaopen_{after}")


def name_functions(name: str, module: Value) -> None:
    """A C module's functions stand in stacks and traces as `lpeg.match`."""
    for key, value in module.items() if type(module) is Table else ():
        if type(value) is Builtin and value.name == key and hasattr(value.run, "is_callback"):
            value.name = f"{name}.{key}"
