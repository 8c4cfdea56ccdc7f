"""Our C API for one Lua version, once loaded. Like any shared library it belongs to the process."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from pathlib import Path
from threading import RLock
from typing import Any, Final

from interp.capi.build import library_path
from interp.capi.linking import Linker
from interp.capi.operations import Operations
from interp.capi.stdio import getenv, share_stdout
from interp.dialects import Dialect
from interp.runtime.coroutines import Coroutine
from interp.runtime.layout.history import Origin
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Builtin, Function, LightUserdata, Userdata

_LOADED: Final[dict[str, Library]] = {}
_LOADING: Final = RLock()


def library_for(dialect: Dialect, path: Path | None = None) -> Library:
    """Raises UnavailableError."""
    with _LOADING:
        if dialect.version not in _LOADED:
            _LOADED[dialect.version] = Library(dialect, path or library_path(dialect))
        return _LOADED[dialect.version]


class Library:
    def __init__(self, dialect: Dialect, path: Path) -> None:
        self.dialect = dialect
        open_native = ctypes.PyDLL(str(path)).moonstep_open
        open_native.argtypes, open_native.restype = [ctypes.py_object], ctypes.py_object
        classes = Machine, Table, Function, Builtin, Userdata, LightUserdata, Coroutine, Origin
        self.native: Any = open_native((self, MISSING, *classes))
        self.native.catch_crashes()
        self.linker = Linker(path, self.native.share_gil)
        self.new_machine: Callable[[], Machine] = lambda: Machine(dialect)
        self.on_close: Callable[[Machine], None] = lambda vm: None
        self._builtin_names: list[str] = []
        self._states: set[Machine] = set()  # those that C has made, until it closes them

    def operations_of(self, vm: Machine) -> Operations:
        operations: Operations | None = vm.parts.get(Operations)
        if operations is None:
            operations = vm.parts[Operations] = Operations(vm, self.native, self._builtin_names, self._forget)
            vm.host.getenv = getenv
            operations.runtime.shares_stdout = share_stdout(vm)
        return operations

    def new_state(self) -> object:
        """For luaL_newstate: a machine with no libraries."""
        vm = self.new_machine()
        self._states.add(vm)
        operations = self.operations_of(vm)
        operations.boundary.follow_recording()  # which a front end may just have begun
        operations.do.shuffle(vm.layouts.seed)
        if number := self.dialect.debug.main_thread_in_registry:
            operations.do.fill(vm.registry, number, vm.main_thread)
            operations.do.fill(vm.registry, 2, vm.globals)
        operations.give_state(vm.main_thread)
        return vm.main_thread.c_state

    def _forget(self, vm: Machine) -> None:
        self._states.discard(vm)
        self.on_close(vm)
