"""Modules written in Python. `require` finds one when no file that it can load has its name."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import new_table
from interp.runtime.values import Builtin, Value

_BUNDLED: Final = ("bit", "lfs", "moonstep", "system.core", "term.core")
_PROVIDED: Final = "_HOST_MODULES"


def provide(vm: Machine, name: str, open_module: Callable[[Machine], Value]) -> None:
    """Adds a host's own module, which is built when it is first required."""
    if vm.registry.get(_PROVIDED) is None:
        vm.registry.set(_PROVIDED, new_table())
    vm.registry.get(_PROVIDED).set(name, _loader(vm, name, open_module))


def find_provided(vm: Machine, name: str) -> Builtin | None:
    provided = vm.registry.get(_PROVIDED)
    loader: Builtin | None = None if provided is None else provided.get(name)
    return loader


def find_loader(vm: Machine, name: str) -> Builtin | None:
    loader = find_provided(vm, name)
    if loader is None and name in _BUNDLED:
        return _loader(vm, name, import_module(f"{__name__}.{name.replace('.', '_')}").open_module)
    return loader


def _loader(vm: Machine, name: str, open_module: Callable[[Machine], Value]) -> Builtin:
    return vm.builtin(f"require({name})", lambda *_: open_module(vm))
