"""The debug library."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakValueDictionary

from interp.engine.environments import environment_of, set_environment
from interp.engine.loader import LoadError, load
from interp.runtime.coroutines import NESTING_LIMIT, Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine
from interp.runtime.protection import protected_call
from interp.runtime.table import Table
from interp.runtime.text import from_bytes
from interp.runtime.values import MISSING, Builtin, Function, LightUserdata, Results, Userdata, Value
from interp.stdlib.base.printing import write_error
from interp.stdlib.debug.introspection import Introspection
from interp.stdlib.debug.traceback import traceback


class DebugLibrary:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._check = vm.check
        self._traits = vm.dialect.debug
        self.stack = Introspection(vm)
        self._light: WeakValueDictionary[int, LightUserdata] = WeakValueDictionary()

    def light_userdata(self, address: int) -> LightUserdata:
        return self._light.get(address) or self._light.setdefault(address, LightUserdata(address))

    def traceback(self, *arguments: Value) -> Results:
        vm, traits = self._vm, self._traits
        thread, at, (message, level, *_) = self.stack.thread_and_rest(arguments)
        text = vm.as_string(message)
        if (
            text is None
            and message is not MISSING
            and (message is not None or traits.traceback_passes_nil_on)
        ):
            return message
        default = int(thread is vm.thread)
        if traits.traceback_passes_nil_on and (
            vm.as_number(level) is None or not traits.traceback_takes_level
        ):
            level = default
        lines = traceback(vm, self.stack.top(thread), self._check.integer(level, at + 1, default))
        return lines if text is None else f"{text}\n{lines}"

    def sethook(self, *arguments: Value) -> Results:
        from interp.stdlib.debug.hooks import Hook

        thread, at, (function, mask, count, *_) = self.stack.thread_and_rest(arguments)
        hook = None
        if function is not None and function is not MISSING:
            mask = self._check.string(mask, at + 1)
            self._check.function(function, at)
            mask, count = "".join(c for c in "crl" if c in mask), self._check.integer(count, at + 2, 0)
            hook = Hook(function, mask, count) if mask or count > 0 else None
        self.stack.hooks.set(thread, hook)
        return ()

    def gethook(self, *arguments: Value) -> Results:
        hook = self.stack.hooks.holder(self.stack.thread_and_rest(arguments)[0]).hook
        if hook is None:
            return None if self._traits.numbers_user_values else (None, "", 0)
        return "external hook" if hook.address else hook.function, hook.mask, hook.count

    def _upvalue_count(self, function: Value) -> int:
        if type(function) is Builtin:
            return len(function.holds) if self._traits.sees_builtin_upvalues else 0
        return len(function.code.tree.upvalues)

    def _upvalue_index(self, function: Value, number: Value, at: int) -> int | None:
        index = self._check.integer(number, at + 1) - 1
        return index if 0 <= index < self._upvalue_count(self._check.function(function, at)) else None

    def _upvalue_name(self, function: Value, index: int) -> str:
        if type(function) is Builtin:
            return ""
        if function.code.chunk.stripped:
            return self._traits.temporary_name.format("no name")
        return str(function.code.tree.upvalues[index].variable.name)

    def getupvalue(self, function: Value = MISSING, number: Value = MISSING, *_: Value) -> Results:
        index = self._upvalue_index(function, number, 1)
        if index is None:
            return ()
        value = function.holds[index] if type(function) is Builtin else function.upvalues[index].value
        return self._upvalue_name(function, index), value

    def setupvalue(
        self, function: Value = MISSING, number: Value = MISSING, value: Value = MISSING, *_: Value
    ) -> Results:
        self._check.any(value, 3)
        index = self._upvalue_index(function, number, 1)
        if index is None:
            return ()
        if type(function) is Builtin:
            return (
                "" if hasattr(function.run, "is_callback") and self.set_held(function, index, value) else ()
            )
        self._vm.set_cell(function.upvalues[index], value)
        return self._upvalue_name(function, index)

    def set_held(self, function: Builtin, index: int, value: Value) -> bool:
        """Sets an upvalue of a C function, if it has that one."""
        holds = function.holds
        if 0 <= index < len(holds):
            self._vm.store(function, "holds", (*holds[:index], value, *holds[index + 1 :]))
        return 0 <= index < len(holds)

    def upvalueid(self, function: Value = MISSING, number: Value = MISSING, *_: Value) -> Results:
        index = self._upvalue_index(function, number, 1)
        if index is None:
            if self._traits.bad_upvalue_has_no_identity:
                return None
            raise self._check.fail(2, "invalid upvalue index")
        owner, offset = (function, index + 1) if type(function) is Builtin else (function.upvalues[index], 0)
        return self.light_userdata(self._vm.outside.ask("address", lambda: id(owner) + offset))

    def upvaluejoin(self, *arguments: Value) -> Results:
        target, i, source, j = (*arguments, *[MISSING] * 4)[:4]
        indexes = []
        for at, function, number in ((1, target, i), (3, source, j)):
            index = self._upvalue_index(function, number, at)
            if index is None:
                raise self._check.fail(at + 1, "invalid upvalue index")
            indexes.append(index)
        for at, function in ((1, target), (3, source)):
            if type(function) is not Function:
                raise self._check.fail(at, "Lua function expected")
        cells = list(target.upvalues)
        cells[indexes[0]] = source.upvalues[indexes[1]]
        self._vm.store(target, "upvalues", cells)
        pairs = zip((target, source), indexes, strict=True)
        self._vm.probes.note_aliases(*[each.code.tree.upvalues[n].variable.name for each, n in pairs])
        return ()

    def getmetatable(self, value: Value = MISSING, *_: Value) -> Results:
        return self._vm.metatable(self._check.any(value, 1))

    def setmetatable(self, value: Value = MISSING, meta: Value = MISSING, *_: Value) -> Results:
        if meta is not None and type(meta) is not Table:
            if self._traits.numbers_user_values:
                raise self._check.expected("nil or table", meta, 2)
            raise self._check.fail(2, "nil or table expected")
        self._vm.set_metatable(value, meta)
        return True if self._traits.has_environment_functions else value

    def getfenv(self, value: Value = MISSING, *_: Value) -> Results:
        self._check.any(value, 1)
        if type(value) is Function:
            return environment_of(value)
        if type(value) is Coroutine:
            return value.globals
        if isinstance(value, Userdata):
            return value.user_values[0] if value.user_values else self._vm.main_thread.globals
        return (value.env or self._vm.main_thread.globals) if type(value) is Builtin else None

    def setfenv(self, value: Value = MISSING, table: Value = MISSING, *_: Value) -> Results:
        vm = self._vm
        self._check.table(table, 2)
        if type(value) is Function:
            set_environment(vm, value, table)
        elif isinstance(value, Userdata):
            vm.store(value, "user_values", (table,))
        elif isinstance(value, Coroutine | Builtin):
            vm.store(value, "globals" if type(value) is Coroutine else "env", table)
        else:
            raise vm.error("'setfenv' cannot change environment of given object")
        return value

    def getuservalue(self, value: Value = None, number: Value = None, *_: Value) -> Results:
        if self._traits.numbers_user_values:
            number = self._check.integer(number, 2, 1)
            exists = isinstance(value, Userdata) and 0 < number <= len(value.user_values)
            return (value.user_values[number - 1], True) if exists else None
        return value.user_values[0] if isinstance(value, Userdata) and value.user_values else None

    def setuservalue(
        self, target: Value = MISSING, value: Value = MISSING, number: Value = None, *_: Value
    ) -> Results:
        number = self._check.integer(number, 3, 1) if self._traits.numbers_user_values else 1
        if not isinstance(target, Userdata):
            kind = "light userdata" if type(target) is LightUserdata else self._vm.faults.shown_type(target)
            full = "full " if self._traits.user_values_are_tables and type(target) is LightUserdata else ""
            raise self._check.fail(1, f"{full}userdata expected, got {kind}")
        if self._traits.user_values_are_tables:
            value = None if value is None or value is MISSING else self._check.table(value, 2)
        self._check.any(value, 2)
        return target if self.set_user_value(target, number, value) else None

    def set_user_value(self, target: Userdata, number: int, value: Value) -> bool:
        """Says whether it has that one."""
        values = target.user_values if self._traits.numbers_user_values else (None,)
        if 0 < number <= len(values):
            self._vm.store(target, "user_values", (*values[: number - 1], value, *values[number:]))
        return 0 < number <= len(values)

    def setcstacklimit(self, limit: Value = MISSING, *_: Value) -> Results:
        self._check.integer(limit, 1)
        return NESTING_LIMIT  # from 5.4.3 on it changes nothing

    def debug(self, *_: Value) -> Results:
        vm = self._vm
        while True:
            write_error(vm, "lua_debug> ")
            line = vm.outside.ask("command", lambda: from_bytes(vm.host.stdin.readline()))
            if line in ("", "cont\n"):
                return ()
            try:
                outcome = protected_call(vm, load(vm, line, "=(debug command)"), (), "debug.debug")
            except LoadError as error:
                outcome = LuaError(error.message)
            if isinstance(outcome, LuaError):
                write_error(vm, vm.tostring(outcome.result) + "\n")


def open_library(vm: Machine) -> None:
    library, traits = vm.part(DebugLibrary), vm.dialect.debug
    functions: dict[str, tuple[Callable[..., Results], bool]] = {
        "debug": (library.debug, True),
        "getfenv": (library.getfenv, traits.has_environment_functions),
        "gethook": (library.gethook, True),
        "getinfo": (library.stack.getinfo, True),
        "getlocal": (library.stack.getlocal, True),
        "getmetatable": (library.getmetatable, traits.has_metatable_functions),
        "getregistry": (lambda *_: vm.registry, traits.has_metatable_functions),
        "getupvalue": (library.getupvalue, True),
        "getuservalue": (library.getuservalue, traits.has_user_values),
        "setcstacklimit": (library.setcstacklimit, traits.has_stack_limit_function),
        "setfenv": (library.setfenv, traits.has_environment_functions),
        "sethook": (library.sethook, True),
        "setlocal": (library.stack.setlocal, True),
        "setmetatable": (library.setmetatable, traits.has_metatable_functions),
        "setupvalue": (library.setupvalue, True),
        "setuservalue": (library.setuservalue, traits.has_user_values),
        "traceback": (library.traceback, True),
        "upvalueid": (library.upvalueid, traits.has_upvalue_identity),
        "upvaluejoin": (library.upvaluejoin, traits.has_upvalue_identity),
    }
    table = vm.library("debug", {name: run for name, (run, present) in functions.items() if present})
    if not traits.traceback_takes_level:
        vm.globals.set("_TRACEBACK", table.get("traceback"))
    if traits.main_thread_in_registry:
        vm.registry.set(traits.main_thread_in_registry, vm.main_thread)
        vm.registry.set(2, vm.globals)
