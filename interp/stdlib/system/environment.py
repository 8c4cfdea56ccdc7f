"""Environment variables. Names and values are Lua strings."""

from __future__ import annotations

from interp.runtime.machine import Machine
from interp.runtime.text import from_system, to_system


def variable(vm: Machine, name: str) -> str | None:
    def look_up() -> str | None:
        value = vm.host.getenv(to_system(name))
        return None if value is None else from_system(value)

    return vm.outside.ask("variable", look_up)


def versioned_variable(vm: Machine, name: str) -> tuple[str, str | None]:
    """The name and the value, where NAME_5_4 comes before NAME."""
    versioned = f"{name}_{vm.dialect.version.replace('.', '_')}"
    if vm.dialect.base.has_versioned_variables and (value := variable(vm, versioned)) is not None:
        return versioned, value
    return name, variable(vm, name)
