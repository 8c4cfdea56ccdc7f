"""Userdata and C functions, and a value's metatable, environment and upvalues."""

from __future__ import annotations

from typing import Any, Final

from interp.capi.files import Files
from interp.capi.operations.base import UNNAMED, Base
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, SITE
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Function, LightUserdata, Userdata, Value, Values
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.system.streams import Stream

_BYTES_PER_PASS: Final = 256  # new memory brings a collection nearer, as a loop's pass does
_LIGHT_KEPT: Final = 256


class ObjectOperations(Base):
    def _prepare(self) -> None:
        super()._prepare()
        self._files = Files(self.vm, self.native, self.new_function)
        self._runs: dict[int, Any] = {}
        self._light_functions: dict[int, Builtin] = {}
        self._recent_light: dict[int, LightUserdata] = {}
        self._builtins: dict[str, Builtin] = {}

    @property
    def _debug(self) -> DebugLibrary:
        return self.vm.part(DebugLibrary)

    def _current_environment(self) -> Table:
        function = self.vm.frame[FUNCTION]
        return (function.env if type(function) is Builtin else None) or self.vm.globals

    # Userdata

    def new_userdata(self, block: Any, user_values: int) -> Userdata:
        vm, collector = self.vm, self.vm.collector
        if collector.awake:
            collector.credit -= 1 + block.size // _BYTES_PER_PASS
            collector.allocating_passes += 1
            if collector.credit < 0:
                collector.credit_spent(vm.frame, vm.frame[SITE], is_pass=False)
        made = Userdata(block)
        has_environment = vm.dialect.has_function_environments
        made.user_values = (self._current_environment(),) if has_environment else (None,) * user_values
        return made

    def light_userdata(self, address: int) -> LightUserdata:
        found = self._recent_light.get(address)
        if found is None:
            if len(self._recent_light) >= _LIGHT_KEPT:
                self._recent_light.clear()
            found = self._recent_light[address] = self._debug.light_userdata(address)
        return found

    def memory_of(self, value: Value) -> int:
        if isinstance(value, Userdata):
            return self._files.memory_of(value) if isinstance(value.payload, Stream) else id(value)
        return int(value.address)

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
        if meta is not None and type(value) is Userdata:
            if not vm.dialect.tables_have_finalizers:  # such a Lua looks for __gc only when it collects
                vm.collector.notice(value)
            if meta is vm.registry.hash.get("FILE*") and type(value.payload) is self.native.Block:
                self._files.adopt(value)

    def environment(self, value: Value) -> Value:
        return self._debug.getfenv(value)

    def set_environment(self, value: Value, table: Value) -> bool:
        has_one = isinstance(value, Function | Builtin | Userdata | Coroutine)
        if has_one:
            self._debug.setfenv(value, table)
        return has_one

    # Functions

    def new_function(self, address: int, upvalues: Values) -> Builtin:
        vm = self.vm
        if not upvalues and address in self._light_functions:
            return self._light_functions[address]
        run = self._runs.get(address) or self._runs.setdefault(
            address, self.native.CFunction(self.runtime, address)
        )
        function = vm.builtin(UNNAMED, run, upvalues)
        if vm.dialect.has_function_environments:
            function.env = self._current_environment()
        elif not upvalues:
            self._light_functions[address] = function
        return function

    def builtin_number(self, builtin: Builtin, limit: int) -> int:
        names = self._builtin_names
        if builtin.name not in names:
            if len(names) == limit:
                raise self.vm.error(
                    f"lua_tocfunction can stand in for only {limit} of Moonstep's own functions"
                )
            names.append(builtin.name)
        self._builtins[builtin.name] = builtin
        return names.index(builtin.name)

    def numbered_builtin(self, number: int) -> Value:
        """The function may have come from another state."""
        name = self._builtin_names[number]
        library, _, field = name.rpartition(".")
        table = self.vm.registry.get("_LOADED").get(library or "_G")
        return self._builtins.get(name) or (table.get(field) if type(table) is Table else None)

    # Upvalues

    def upvalue(self, function: Value, number: int) -> Values:
        if type(function) is Builtin:
            return ("", function.holds[number - 1]) if 0 < number <= len(function.holds) else ()
        found = self._debug.getupvalue(function, number) if type(function) is Function else ()
        return found and (self._kept(found[0]), found[1])

    def set_upvalue(self, function: Value, number: int, value: Value) -> str | None:
        if type(function) is Builtin:
            return "" if self._debug.set_held(function, number - 1, value) else None
        name = self._debug.setupvalue(function, number, value) if type(function) is Function else ()
        return self._kept(name) if type(name) is str else None

    def upvalue_address(self, function: Value, number: int) -> int:
        return self._debug.upvalueid(function, number).address if self.upvalue(function, number) else 0

    def join_upvalues(self, *arguments: Value) -> None:
        self._debug.upvaluejoin(*arguments)
