"""Which errors stop the program, and which are in the hands of a message handler."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final
from weakref import WeakSet

from interp.debugger.breakpoints.base import Halt, Hit
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import SITE
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe

DEFAULT_FILTER: Final = "uncaught"


class ExceptionBreakpoints(Probe):
    """Any thread may replace `filters`. It maps each filter that is on to its condition, which may be ""."""

    _vm: Machine
    _display: Display
    _evaluator: Evaluator

    def __init__(self, halt: Halt) -> None:
        self._halt = halt
        self.filters: Mapping[str, str] = {DEFAULT_FILTER: ""}
        self._shown: WeakSet[LuaError] = WeakSet()
        # For each handler that is running: its latest error, and the sites of all that it has been given.
        self._handling: dict[Catcher, tuple[RaisedError, set[object]]] = {}

    def attach(self, vm: Machine, display: Display, evaluator: Evaluator) -> None:
        self._vm, self._display, self._evaluator = vm, display, evaluator

    def being_handled(self, thread: Coroutine) -> RaisedError | None:
        raises = (raised for raised, _ in reversed(self._handling.values()))
        return next((raised for raised in raises if raised.error.thread is thread), None)

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        raised = RaisedError(error, catcher)
        if catcher.handler is not None and self._repeats(raised):
            return
        if error.origin in self._shown:
            self._shown.add(error)
            return
        # After an overflow, conditions and watches need the room that a message handler would get.
        vm, room = self._vm, type(error.value) is str and error.value.endswith("stack overflow")
        vm.handling += room
        try:
            self._consider(raised)
        finally:
            vm.handling -= room

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._handling.pop(catcher, None)

    def _repeats(self, raised: RaisedError) -> bool:
        """Lua calls a failing handler again with its own error, some 200 times."""
        _, sites = self._handling.get(raised.catcher, (None, set()))
        site = raised.frame and raised.frame[SITE]
        self._handling[raised.catcher] = raised, sites | {site}
        return site in sites

    def _consider(self, raised: RaisedError) -> None:
        if (description := self.description_if_wanted(raised)) is not None:
            error = raised.error
            self._shown.add(error)
            frame = raised.frame or error.frame
            self._halt(Hit("exception", error.thread, frame, description, raised=raised))

    def description_if_wanted(self, raised: RaisedError) -> str | None:
        """None unless a filter stops at this error."""
        error, filters = raised.error, self.filters
        if raised.frame is None and raised.filters != ["coroutine"]:
            return None  # no Lua is running here; out of `coroutine.wrap`, it will be seen in the resumer
        frame, problem = raised.frame or error.frame, ""
        for name in [name for name in raised.filters if name in filters]:
            try:
                condition = filters[name]
                if condition and not self._evaluator.condition(condition, frame, {"error": error.value}):
                    continue
            except DebuggerError as failure:
                problem = f" (the condition of the filter '{name}' failed: {failure})"
            return raised.message(self._display) + problem
        return None
