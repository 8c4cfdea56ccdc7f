"""Breakpoints on functions, by name.

A Lua function stops before its first statement. A builtin has none, so the Lua function that calls it stops.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final

from interp.debugger.breakpoints import Breakpoint, triggered
from interp.debugger.stops import Stop
from interp.dialects import Dialect
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table, new_list
from interp.runtime.values import Builtin, Function, Value, Values

if TYPE_CHECKING:
    from interp.debugger.control import Debugger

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
    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._all: Sequence[FunctionBreakpoint] = ()
        self._by_name: dict[Hashable, list[FunctionBreakpoint]] = {}
        self._builtins: set[str] = set()  # the names seen so far: a program may drop one and still call it
        self._entered: set[int] = set()  # ids of new frames; a loop, too, may reach the first operation
        debugger.breakpoints.companions.append(self)
        debugger.keep(self)

    def replace(self, breakpoints: Sequence[FunctionBreakpoint]) -> None:
        """From any thread."""
        debugger = self._debugger
        debugger.breakpoints.prepare(breakpoints, self._all)
        by_name: dict[Hashable, list[FunctionBreakpoint]] = {}
        for each in breakpoints:
            if all(part.isidentifier() for part in str(each.target).split(".")):
                by_name.setdefault(each.target, []).append(each)
            else:
                each.unbound = "Give a function's name as it is defined, such as f, M.f or Class:method"
        self._all, self._by_name = breakpoints, by_name
        if debugger.attached:
            self._builtins |= _builtin_names(debugger.vm)
            debugger.vm.probes.refresh()

    def use_dialect(self, dialect: Dialect) -> Iterable[Breakpoint]:
        self._builtins = _builtin_names(self._debugger.vm)
        for each in self._all:
            each.hits = 0
        return [each for each in self._all if each.compile(dialect)]

    def at(self, name: str | None) -> Sequence[Breakpoint]:
        """For a call of the builtin, or of the function whose tree, has this name."""
        return self._by_name.get(name.replace(":", "."), ()) if name else ()

    def follows(self, code: Any) -> bool:
        if not self._by_name:
            return False
        if isinstance(code, Prototype):
            return bool(self.at(code.tree.name)) and not code.chunk.stripped
        return any(self.at(name) for name in self._builtins)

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
        elif candidates := self.at(function.name):
            debugger, caller = self._debugger, lua_frame(frame)
            if stopping := triggered(debugger, candidates, caller, {"args": new_list(arguments)}):
                shown = [debugger.display.value(value) for value in arguments[:_ARGUMENTS_SHOWN]]
                listed = ", ".join(shown + ["…"] * (len(arguments) > _ARGUMENTS_SHOWN))
                stop = Stop(FunctionBreakpoint.reason, debugger.vm.thread, caller, stopping)
                stop.description = f"About to call {function.name}({listed})"
                debugger.halt(stop)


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
