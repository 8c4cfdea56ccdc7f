"""The standard libraries. Each has an `open_library(vm)`, which adds what the dialect has."""

from interp.dialects import Dialect
from interp.runtime.machine import Host, Machine
from interp.runtime.values import Values
from interp.stdlib import coroutine
from interp.stdlib.base import library as base_library
from interp.stdlib.debug import library as debug_library
from interp.stdlib.key_order import arrange_libraries, arrange_library
from interp.stdlib.loading import package
from interp.stdlib.numbers import bit32, math
from interp.stdlib.strings import library as string_library
from interp.stdlib.strings import utf8
from interp.stdlib.system import io, os
from interp.stdlib.tables import library as table_library

_LIBRARIES = {
    "_G": base_library, "package": package, "coroutine": coroutine, "table": table_library, "io": io,
    "os": os, "string": string_library, "bit32": bit32, "math": math, "utf8": utf8, "debug": debug_library,
}  # fmt: skip


def new_machine(dialect: Dialect, host: Host | None = None) -> Machine:
    """A Lua state with all its libraries."""
    vm = Machine(dialect, host)
    open_libraries(vm)
    return vm


def open_libraries(vm: Machine) -> None:
    for library in _LIBRARIES.values():
        library.open_library(vm)
    if vm.dialect.base.has_jit_libraries:
        from interp.stdlib.luajit import opening as luajit

        luajit.open_libraries(vm)
    for name in _LIBRARIES:
        _join_twins(vm, name)
    if vm.dialect.base.libraries_have_known_order:
        arrange_libraries(vm)


def open_library(vm: Machine, name: str) -> Values:
    """Opens what one `luaopen_` function does, and gives the tables."""
    if name not in _LIBRARIES:
        from interp.stdlib.luajit import opening as luajit

        return (luajit.open_library(vm, name),)
    names = [name, *vm.dialect.c_api.opened_together.get(name, ())]
    for each in names:
        _LIBRARIES[each].open_library(vm)
        _join_twins(vm, each)
        if vm.dialect.base.libraries_have_known_order:
            arrange_library(vm, each)
    return tuple([table for each in names if (table := vm.globals.get(each)) is not None])


def _join_twins(vm: Machine, name: str) -> None:
    """Where Lua has one C function under two names, the two are equal."""
    traits, library = vm.dialect.base, vm.globals.get
    if name == "table" and traits.unpack_is_table_unpack:
        vm.globals.set("unpack", library("table").get("unpack"))
    if name == "io" and traits.file_close_is_io_close:
        library("io").get("stdout").meta.set("close", library("io").get("close"))
    if name == "math" and traits.atan2_is_atan:
        library("math").set("atan2", library("math").get("atan"))
