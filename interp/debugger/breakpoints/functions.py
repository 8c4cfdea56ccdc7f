"""Breakpoints on functions, by name.

A Lua function stops before its first statement. A builtin has none, so the Lua function that calls it stops.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Final

from interp.debugger.breakpoints.base import Breakpoint, Checker, Halt, Hit, Registrar
from interp.debugger.inspection.display import Display
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table, new_list
from interp.runtime.values import Builtin, Function, Value, Values
from interp.syntax.function_names import is_function_name

_ARGUMENTS_SHOWN: Final = 5
_FIELDS_SEARCHED: Final = 10_000  # of one table, for builtins


@dataclass(eq=False)
class FunctionBreakpoint(Breakpoint):
    reason = "function breakpoint"
    name: str

    @property
    def target(self) -> Hashable:
        return self.name.replace(":", ".")


def lua_frame(top: Frame) -> Frame:
    """The nearest frame of a Lua function, or `top` in a coroutine that has none."""
    return nearest_lua_frame(top) or top


class FunctionBreakpoints(Probe):
    _display: Display
    _checker: Checker

    def __init__(self, registrar: Registrar, halt: Halt) -> None:
        self._registrar, self._halt = registrar, halt
        self._vm: Machine | None = None
        self.all: Sequence[FunctionBreakpoint] = ()
        self._by_name: dict[Hashable, list[FunctionBreakpoint]] = {}
        self._builtins: set[str] = set()  # the names seen so far: a program may drop one and still call it
        self._by_path: dict[Builtin, list[FunctionBreakpoint]] = {}  # a host's, which have only short names
        self._entered: set[int] = set()  # ids of new frames; a loop, too, may reach the first operation

    def replace(self, breakpoints: Sequence[FunctionBreakpoint]) -> None:
        """From any thread."""
        self._registrar.register(breakpoints, self.all)
        by_name: dict[Hashable, list[FunctionBreakpoint]] = {}
        for each in breakpoints:
            if is_function_name(each.name):
                by_name.setdefault(each.target, []).append(each)
            else:
                each.unbound = "Give a function's name as it is defined, such as f, M.f or Class:method"
        self.all, self._by_name = breakpoints, by_name
        if (vm := self._vm) is not None:
            self._find_builtins(vm)
            vm.probes.refresh()

    def look_for_builtins(self) -> None:
        """A host opens its libraries after the debugger has come."""
        if (vm := self._vm) is not None and self._by_name:
            self._find_builtins(vm)
            vm.probes.refresh(())

    def _find_builtins(self, vm: Machine) -> None:
        self._builtins |= _builtin_names(vm)
        found = ((_global_at(vm, str(name)), name, each) for name, each in self._by_name.items())
        self._by_path = {
            value: each
            for value, name, each in found
            if type(value) is Builtin and str(name).endswith(f".{value.name}")
        }
        self._follow_builtins()

    def _follow_builtins(self) -> None:
        named = [name for name in self._builtins if self.at(name)]
        self.follows_builtins = frozenset([*named, *[builtin.name for builtin in self._by_path]])

    def attach(self, vm: Machine, display: Display, checker: Checker) -> Iterable[Breakpoint]:
        """Gives the breakpoints that a new machine has changed."""
        self._vm, self._display, self._checker = vm, display, checker
        self._builtins = _builtin_names(vm)
        self._follow_builtins()
        for each in self.all:
            each.hits = 0
        return [each for each in self.all if each.compile(vm.dialect)]

    def detach(self) -> None:
        self._vm = None

    def at(self, name: str | None) -> Sequence[Breakpoint]:
        """For a call of the builtin, or of the function whose tree, has this name."""
        return self._by_name.get(name.replace(":", "."), ()) if name else ()

    def follows(self, code: Any) -> bool:
        return isinstance(code, Prototype) and bool(self.at(code.tree.name)) and not code.chunk.stripped

    def wanted(self, code: Prototype) -> Iterable[int]:
        return (1,) if self.follows(code) else ()

    def reached(self, frame: Frame, operation: Operation) -> Sequence[Breakpoint]:
        if id(frame) not in self._entered:
            return ()
        self._entered.discard(id(frame))
        return self.at(frame[FUNCTION].code.tree.name) if operation.index == 1 else ()

    def on_call(self, frame: Frame, arguments: Values) -> None:
        function = frame[FUNCTION]
        if type(function) is Function:
            self._entered.add(id(frame))
        elif candidates := self.of_builtin(function):
            caller = lua_frame(frame)
            if stopping := self._checker.triggered(candidates, caller, {"args": new_list(arguments)}):
                thread, description = (
                    self._display.vm.thread,
                    call_description(self._display, function, arguments),
                )
                self._halt(
                    Hit(FunctionBreakpoint.reason, thread, caller, description, stopping, None, arguments)
                )

    def of_builtin(self, builtin: Builtin) -> list[Breakpoint]:
        """It may be the twin of one of this machine's, in a replay."""
        twins = (each for known, each in self._by_path.items() if known.name == builtin.name)
        is_own = self._vm is builtin.code.vm
        return [*self.at(builtin.name), *(self._by_path.get(builtin, ()) if is_own else next(twins, ()))]


def call_description(display: Display, builtin: Builtin, arguments: Values) -> str:
    shown = [display.value(value) for value in arguments[:_ARGUMENTS_SHOWN]]
    return f"About to call {builtin.name}({', '.join(shown + ['…'] * (len(arguments) > _ARGUMENTS_SHOWN))})"


def _global_at(vm: Machine, path: str) -> Value:
    value: Value = vm.main_thread.globals
    for key in path.split("."):
        value = value.get(key) if type(value) is Table else None
    return value


def _builtin_names(vm: Machine) -> set[str]:
    """Of the libraries and of the methods of files. The program may be running meanwhile."""
    names: set[str] = set()
    level: set[Value] = {vm.registry, vm.registry.get("_LOADED"), vm.globals}
    for _ in range(3):
        small = [table for table in level if type(table) is Table and len(table.hash) < _FIELDS_SEARCHED]
        values = [value for table in small for value in list(table.hash.values())]
        names.update(value.name for value in values if type(value) is Builtin)
        level = {value for value in values if type(value) is Table}
    return names
