"""A state as a whole: its libraries, its collector, its warnings and its end."""

from __future__ import annotations

from typing import Final

from interp.capi.operations.base import Base
from interp.runtime.table import Table, new_table
from interp.runtime.values import Value, Values, first
from interp.stdlib import open_libraries, open_library
from interp.stdlib.base.collectgarbage import Collection

_SELECTABLE: Final = ("_G", "package", "coroutine", "debug", "io", "math", "os", "string", "table", "utf8")
_PARAMETERS: Final = ("minormul", "majorminor", "minormajor", "pause", "stepmul", "stepsize")


class StateOperations(Base):
    _warning = ""  # the pieces so far
    _warning_function: tuple[int, int] | None = None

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

    def collect(self, request: int, argument: int, second: int) -> int:
        requests, collection = self.vm.dialect.c_api.collector_requests, self.vm.part(Collection)
        name = requests[request] if 0 <= request < len(requests) else ""
        if name in ("count", "countb"):
            return divmod(self.vm.collector.usage(), 1024)[name == "countb"]
        if not name:
            return -1
        arguments = (
            (_PARAMETERS[argument % len(_PARAMETERS)], second) if name == "param" else (argument, second)
        )
        result: Value = first(collection.by_option(name, *arguments))
        return -1 if result is None else requests.index(result) if type(result) is str else int(result)

    def threshold(self) -> int:
        return int(self.vm.part(Collection).info()[1])

    def set_threshold(self, kilobytes: int) -> None:
        self.vm.part(Collection).by_threshold(kilobytes)

    def set_warning_function(self, function: int, data: int) -> None:
        self._warning_function = function, data
        self.vm.warn = lambda message: self.warn(message, False)

    def warn(self, piece: str, continues: bool) -> None:
        vm = self.vm
        if self._warning_function is None:
            self._warning += piece
            if not continues:
                message, self._warning = self._warning, ""
                vm.warn(message)
        elif self._warning_function[0]:
            if vm.thread.c_state is None:
                self.give_state(vm.thread)
            self.native.call_warning(vm.thread.c_state, *self._warning_function, piece, continues)

    def close(self) -> None:
        try:
            self.vm.close()
        finally:
            self._on_close(self.vm)
