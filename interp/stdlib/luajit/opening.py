"""Opens `bit` and `jit`, and puts the other libraries in `package.preload`. Those are imported on demand."""

from __future__ import annotations

from importlib import import_module
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.values import Builtin, Value

# The module under `interp.stdlib`, and its function that opens the library.
_OPENERS: Final = {
    "bit": ("luajit.bit", "open_module"),
    "jit": ("luajit.jit", "open_module"),
    "ffi": ("ffi", "open_module"),
    "jit.util": ("luajit.jit", "open_util"),
    "jit.profile": ("luajit.jit", "open_profile"),
    "table.new": ("luajit.tables", "open_new"),
    "table.clear": ("luajit.tables", "open_clear"),
    "string.buffer": ("luajit.buffer", "open_module"),
}
_GLOBAL: Final = ("bit", "jit")


def open_libraries(vm: Machine) -> None:
    preload = vm.globals.get("package").get("preload")
    vm.registry.set("_PRELOAD", preload)
    for name in _OPENERS:
        if name in _GLOBAL:
            open_library(vm, name)
        else:
            preload.set(name, _loader(vm, name))


def open_library(vm: Machine, name: str) -> Value:
    module, opener = _OPENERS[name]
    library = getattr(import_module(f"interp.stdlib.{module}"), opener)(vm)
    if name in _GLOBAL:
        vm.globals.set(name, library)
        vm.registry.get("_LOADED").set(name, library)
    return library


def _loader(vm: Machine, name: str) -> Builtin:
    return vm.builtin(f"require({name})", lambda *_: open_library(vm, name))
