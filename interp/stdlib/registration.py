"""Makes builtins of Python functions, for the globals and for modules that are no standard library."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import Results

Functions: TypeAlias = Mapping[str, Callable[..., Results]]


def define_globals(vm: Machine, functions: Functions) -> None:
    for name, run in functions.items():
        vm.globals.set(name, vm.builtin(name, run))


def new_module(vm: Machine, name: str, functions: Functions) -> Table:
    return new_table({key: vm.builtin(f"{name}.{key}", run) for key, run in functions.items()})
