"""Which errors stop the program, and which are in the hands of a message handler."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final
from weakref import WeakSet

from interp.debugger.errors import DebuggerError
from interp.debugger.raises import Raise
from interp.debugger.stops import Stop
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import SITE
from interp.runtime.probes import Probe

if TYPE_CHECKING:
    from interp.debugger.control import Debugger

DEFAULT_FILTER: Final = "uncaught"


class Exceptions(Probe):
    """Any thread may replace `filters`. It maps each filter that is on to its condition, which may be ""."""

    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self.filters: Mapping[str, str] = {DEFAULT_FILTER: ""}
        self._shown: WeakSet[LuaError] = WeakSet()
        # For each handler that is running: its latest error, and the sites of all that it has been given.
        self._handling: dict[Catcher, tuple[Raise, set[object]]] = {}

    def being_handled(self, thread: Coroutine) -> Raise | None:
        raises = (raised for raised, _ in reversed(self._handling.values()))
        return next((raised for raised in raises if raised.error.thread is thread), None)

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        raised = Raise(error, catcher)
        if catcher.handler is not None and self._repeats(raised):
            return
        if error.origin in self._shown:
            self._shown.add(error)
            return
        # After an overflow, conditions and watches need the room that a message handler would get.
        vm, room = self._debugger.vm, type(error.value) is str and error.value.endswith("stack overflow")
        vm.handling += room
        try:
            self._consider(raised)
        finally:
            vm.handling -= room

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._handling.pop(catcher, None)

    def _repeats(self, raised: Raise) -> bool:
        """Lua calls a failing handler again with its own error, some 200 times."""
        _, sites = self._handling.get(raised.catcher, (None, set()))
        site = raised.frame and raised.frame[SITE]
        self._handling[raised.catcher] = raised, sites | {site}
        return site in sites

    def _consider(self, raised: Raise) -> None:
        if (description := self.description_if_wanted(raised)) is not None:
            error = raised.error
            self._shown.add(error)
            frame = raised.frame or error.frame
            self._debugger.halt(
                Stop("exception", error.thread, frame, description=description, raised=raised)
            )

    def description_if_wanted(self, raised: Raise) -> str | None:
        """None unless a filter stops at this error."""
        debugger, error, filters = self._debugger, raised.error, self.filters
        if raised.frame is None and raised.filters != ["coroutine"]:
            return None  # no Lua is running here; out of `coroutine.wrap`, it will be seen in the resumer
        frame, problem = raised.frame or error.frame, ""
        for name in [name for name in raised.filters if name in filters]:
            try:
                condition = filters[name]
                if condition and not debugger.evaluator.condition(condition, frame, {"error": error.value}):
                    continue
            except DebuggerError as failure:
                problem = f" (the condition of the filter '{name}' failed: {failure})"
            return raised.message(debugger.display) + problem
        return None
