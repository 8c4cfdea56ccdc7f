"""The standard libraries. Each module has an `open_library(vm)`, which adds what the dialect has."""

from interp.dialects import Dialect
from interp.runtime.machine import Host, Machine
from interp.stdlib import base, bit32, coroutine, debug, io, math, os, package, string, table, utf8


def new_machine(dialect: Dialect, host: Host | None = None) -> Machine:
    """A Lua state with all its libraries."""
    vm = Machine(dialect, host)
    for library in (base, package, coroutine, table, io, os, string, bit32, math, utf8, debug):
        library.open_library(vm)
    return vm
