"""Userdata and C functions, and their metatables and upvalues."""

from __future__ import annotations

from typing import Any, Final

from interp.capi.files import Files
from interp.capi.operations.base import Base
from interp.runtime.frames import SITE
from interp.runtime.table import Table
from interp.runtime.values import Builtin, LightUserdata, Userdata, Value, Values
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.system.streams import Stream

_BYTES_PER_PASS: Final = 256  # new memory brings a collection nearer, as a loop's pass does
_LIGHT_KEPT: Final = 256


class ObjectOperations(Base):
    def _prepare(self) -> None:
        super()._prepare()
        self._files = Files(self.vm, self.native, self.boundary, self.new_function)
        self._runs: dict[int, Any] = {}
        self._light_functions: dict[int, Builtin] = {}
        self._recent_light: dict[int, LightUserdata] = {}
        self._builtins: dict[str, Builtin] = {}

    # Userdata

    def new_userdata(self, block: Any, user_values: int) -> Userdata:
        vm, collector = self.vm, self.vm.collector
        if collector.awake:
            collector.credit -= 1 + block.size // _BYTES_PER_PASS
            collector.allocating_passes += 1
            if collector.credit < 0:
                collector.credit_spent(vm.frame, vm.frame[SITE], is_pass=False)
        made = self.plain.userdata_of(block, user_values)
        if self.log is not None:
            self.log.made("new_userdata", (block.size, block.address, user_values), made)
        return made

    def light_userdata(self, address: int) -> LightUserdata:
        """The log needs no word of it until it is used."""
        found = self._recent_light.get(address)
        if found is None:
            if len(self._recent_light) >= _LIGHT_KEPT:
                self._recent_light.clear()
            found = self._recent_light[address] = self.plain.light_userdata(address)
        return found

    def memory_of(self, value: Value) -> int:
        if isinstance(value, Userdata) and not isinstance(value.payload, Stream):
            return id(value)
        with self.vm.outside.pausing():
            return self._files.memory_of(value) if isinstance(value, Userdata) else int(value.address)

    def set_metatable(self, value: Value, meta: Value) -> None:
        self.do.set_metatable(value, meta)
        is_file = meta is not None and meta is self.vm.registry.hash.get("FILE*")
        if is_file and type(value) is Userdata and type(value.payload) is self.native.Block:
            self._files.adopt(value)

    # Functions

    def new_function(self, address: int, upvalues: Values) -> Builtin:
        if not upvalues and address in self._light_functions:
            return self._light_functions[address]
        run = self._runs.get(address) or self._runs.setdefault(
            address, self.native.CFunction(self.runtime, address)
        )
        function = self.plain.function_of(run, upvalues)
        if self.log is not None:
            self.log.made("new_function", upvalues, function)
        if not upvalues and not self.vm.dialect.has_function_environments:
            self._light_functions[address] = function
            self.do.remember(function)
        return function

    def builtin_number(self, builtin: Builtin, limit: int) -> int:
        names = self._builtin_names
        if builtin.name not in names:
            if len(names) == limit:
                self._fail(f"lua_tocfunction can stand in for only {limit} of Moonstep's own functions")
            names.append(builtin.name)
        self._builtins[builtin.name] = builtin
        self.do.remember(builtin)
        return names.index(builtin.name)

    def numbered_builtin(self, number: int) -> Value:
        """The function may have come from another state."""
        name = self._builtin_names[number]
        library, _, field = name.rpartition(".")
        table = self.vm.registry.get("_LOADED").get(library or "_G")
        return self._builtins.get(name) or (table.get(field) if type(table) is Table else None)

    # Upvalues

    def upvalue(self, function: Value, number: int) -> Values:
        found = self.do.upvalue(function, number)
        return found and (self._kept(found[0]), found[1])

    def set_upvalue(self, function: Value, number: int, value: Value) -> str | None:
        name = self.do.set_upvalue(function, number, value)
        return name and self._kept(name)

    def upvalue_address(self, function: Value, number: int) -> int:
        if not self.plain.upvalue(function, number):
            return 0
        with self.vm.outside.pausing():
            return int(self.vm.part(DebugLibrary).upvalueid(function, number).address)
