"""Userdata and foreign functions, and a value's metatable, environment and upvalues."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from interp.effects.base import UNNAMED, Base
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Function, LightUserdata, Results, Userdata, Value, Values, first
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.system.streams import ReplayedStream


class AbsentBlock(NamedTuple):
    """All that a replay has of a userdata's memory."""

    size: int
    address: int


class _AbsentFile(ReplayedStream):
    """One that C has made, and may open or close behind Lua's back."""

    def __init__(self, vm: Machine, close: Callable[..., Results]) -> None:
        self._vm, self.close_by, self._was_closed = vm, close, False

    @property
    def closed(self) -> bool:  # type: ignore[override]
        self._was_closed = bool(self._vm.outside.ask("closed", lambda: self._was_closed))
        return self._was_closed


class ObjectEffects(Base):
    @property
    def _debug(self) -> DebugLibrary:
        return self.vm.part(DebugLibrary)

    def _current_environment(self) -> Table:
        function = self.vm.frame[FUNCTION]
        return (function.env if type(function) is Builtin else None) or self.vm.globals

    def remember(self, value: Value) -> None:
        """Foreign code may bring it back when nothing in the state leads to it."""
        self.vm.outside.introduce(value)

    # Userdata

    def userdata_of(self, block: object, user_values: int) -> Userdata:
        made = Userdata(block)
        has_environment = self.vm.dialect.has_function_environments
        made.user_values = (self._current_environment(),) if has_environment else (None,) * user_values
        return made

    def new_userdata(self, size: int, address: int, user_values: int) -> Userdata:
        return self.userdata_of(AbsentBlock(int(size), int(address)), user_values)

    def new_opaque(self) -> Userdata:
        """For a Python object."""
        return Userdata()

    def adopt_file(self, file: Userdata) -> None:
        """For a userdata of C's that has been given the metatable of files."""
        file.payload = _AbsentFile(self.vm, self.run_function)

    def light_userdata(self, address: int) -> LightUserdata:
        return self._debug.light_userdata(address)

    def user_value(self, value: Value, number: int) -> Values:
        return value.user_values[number - 1 : number] if isinstance(value, Userdata) and number > 0 else ()

    def set_user_value(self, target: Value, number: int, value: Value) -> bool:
        return isinstance(target, Userdata) and self._debug.set_user_value(target, number, value)

    # Metatables and environments

    def metatable(self, value: Value) -> Table | None:
        return self.vm.metatable(value)

    def set_metatable(self, value: Value, meta: Value) -> None:
        vm = self.vm
        if meta is not None and type(meta) is not Table:
            raise vm.error("lua_setmetatable needs a table or nil")
        vm.set_metatable(value, meta)
        if meta is not None and type(value) is Userdata and not vm.dialect.tables_have_finalizers:
            vm.collector.notice(value)  # such a Lua looks for __gc only when it collects

    def environment(self, value: Value) -> Value:
        return self._debug.getfenv(value)

    def set_environment(self, value: Value, table: Value) -> bool:
        has_one = isinstance(value, Function | Builtin | Userdata | Coroutine)
        if has_one:
            self._debug.setfenv(value, table)
        return has_one

    # Functions

    def function_of(self, run: Callable[..., Results], upvalues: Values) -> Builtin:
        function = self.vm.builtin(UNNAMED, run, upvalues)
        if self.vm.dialect.has_function_environments:
            function.env = self._current_environment()
        return function

    def new_function(self, *upvalues: Value) -> Builtin:
        return self.function_of(self.run_function, upvalues)

    def new_callback(self, name: str) -> Builtin:
        return self.vm.builtin(str(name), self.run_function)

    def operator(self, name: str, stored: Value) -> Builtin:
        """A nameless builtin, on whose frame a Python host does one thing that may call Lua and fail."""
        vm = self.vm
        operations: dict[str, Callable[..., Results]] = {
            "index": vm.index,
            "assign": lambda table, key: vm.assign(table, key, stored),
            "length": vm.length,
            "require": lambda module: first(vm.call(vm.index(vm.globals, "require"), module)),
        }
        return vm.builtin("?", operations[name])

    def rename(self, function: Builtin, name: str) -> None:
        """A watch trusts our own builtins by their names, so a recording must not change those."""
        if hasattr(function.run, "is_callback"):
            function.name = str(name)

    # Upvalues

    def upvalue(self, function: Value, number: int) -> Values:
        """Its name and its value, if there is one."""
        if type(function) is Builtin:
            return ("", function.holds[number - 1]) if 0 < number <= len(function.holds) else ()
        found: Values = self._debug.getupvalue(function, number) if type(function) is Function else ()
        return found

    def set_upvalue(self, function: Value, number: int, value: Value) -> str | None:
        if type(function) is Builtin:
            return "" if self._debug.set_held(function, number - 1, value) else None
        name = self._debug.setupvalue(function, number, value) if type(function) is Function else ()
        return name if type(name) is str else None

    def join_upvalues(self, *arguments: Value) -> None:
        self._debug.upvaluejoin(*arguments)
