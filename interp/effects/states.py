"""A state as a whole: its libraries, its collector, its warnings and its end."""

from __future__ import annotations

from typing import Final

from interp.effects.base import Base
from interp.runtime.table import Table, new_table
from interp.runtime.values import Value, Values, first
from interp.stdlib import modules, open_libraries, open_library
from interp.stdlib.base.collectgarbage import Collection

_SELECTABLE: Final = ("_G", "package", "coroutine", "debug", "io", "math", "os", "string", "table", "utf8")


class StateEffects(Base):
    def shuffle(self, seed: int | None) -> None:
        self.vm.layouts.shuffle(seed)

    def open_libraries(self) -> None:
        open_libraries(self.vm)

    def open_library(self, name: str) -> Values:
        """What its `luaopen_` function returns. From 5.2 the library is not yet a global, nor loaded."""
        vm, loaded = self.vm, self.vm.registry.get("_LOADED")
        before = vm.globals.get(name), loaded.get(name)
        opened = open_library(vm, name)
        if vm.dialect.c_api.openers_leave_globals_alone:
            vm.raw_set(loaded, name, before[1])
            if name != "_G":
                vm.raw_set(vm.globals, name, before[0])
        return opened

    def open_selected_libraries(self, load: int, preload: int) -> None:
        vm = self.vm
        if type(vm.registry.get("_PRELOAD")) is not Table:
            vm.registry.set("_PRELOAD", new_table())
        for bit, name in enumerate(_SELECTABLE):
            if load >> bit & 1:
                open_library(vm, name)
            elif preload >> bit & 1:
                opener = vm.builtin(f"luaopen_{name}", lambda *_, name=name: self.open_library(name))
                vm.registry.get("_PRELOAD").set(name, opener)

    def provide(self, name: str, module: Value) -> None:
        modules.provide(self.vm, name, lambda _: module)

    def control_collector(self, option: str, argument: Value, second: Value) -> Value:
        return first(self.vm.part(Collection).by_option(option, argument, second))

    def set_threshold(self, kilobytes: int) -> None:
        self.vm.part(Collection).by_threshold(kilobytes)

    def take_warnings(self, has_function: bool) -> None:
        """They go to a foreign function, or nowhere."""

        def warn(message: str) -> None:
            if has_function:
                self.run_warning_function(message)

        self.vm.warn = warn

    def warn(self, message: str) -> None:
        self.vm.warn(message)

    def close(self) -> None:
        self.vm.close()
