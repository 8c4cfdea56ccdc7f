"""Which errors stop the program, and which are in the hands of a message handler."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Final
from weakref import WeakSet

from interp.debugger.breakpoints.base import Halt, Hit
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import MESSAGE_ROOM, RaisedError
from interp.debugger.inspection.unwinding import (
    has_unwound_users_code,
    is_escaping,
    stays_in_skipped_files,
    users_frame,
)
from interp.debugger.sources.registry import Sources
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import first

FILTERS: Final = ("uncaught", "escaping", "pcall", "xpcall", "coroutine")
HOSTED_FILTERS: Final = ("uncaught", "escaping")  # on by default in editors, and under a host


class ExceptionBreakpoints(Probe):
    """Any thread may replace `filters`. It maps each filter that is on to its condition, which may be ""."""

    _vm: Machine
    _display: Display
    _evaluator: Evaluator

    def __init__(self, sources: Sources, halt: Halt) -> None:
        self._sources, self._halt = sources, halt
        self.filters: Mapping[str, str] = {"uncaught": ""}
        self._shown: WeakSet[LuaError] = WeakSet()
        # For each handler that is running: its latest error, and the sites of all that it has been given.
        self._handling: dict[Catcher, tuple[RaisedError, set[object]]] = {}

    def attach(self, vm: Machine, display: Display, evaluator: Evaluator) -> None:
        self._vm, self._display, self._evaluator = vm, display, evaluator

    def being_handled(self, thread: Coroutine) -> RaisedError | None:
        raises = (raised for raised, _ in reversed(self._handling.values()))
        return next((raised for raised in raises if raised.error.thread is thread), None)

    def focus(self, raised: RaisedError) -> Frame | None:
        """The frame to show first: the user's innermost that the error unwinds, else the one that raised."""
        return users_frame(raised, self._sources) or raised.frame

    def message(self, raised: RaisedError) -> str:
        """In full. An object's `__tostring` runs as a watch would."""
        value = raised.error.value
        if type(value) is not str and self._vm.metafield(value, "__tostring") is not None:
            with suppress(DebuggerError):
                if type(text := first(self._evaluator.describe(value).values)) is str:
                    return self._display.text(text[:MESSAGE_ROOM]) + "…" * (len(text) > MESSAGE_ROOM)
        return raised.message(self._display)

    def may_stop(self, error: LuaError, catcher: Catcher) -> bool:
        """A first test of a recorded error, which needs no travel to it."""
        if error.origin is not None:  # any other filter has stopped inside the coroutine
            escapes = "escaping" in self.filters and catcher.kind != "pcall"
            return escapes and self._escapes_anew(error, catcher)
        return self.may_stop_in(catcher.kind)

    def may_stop_in(self, kind: str) -> bool:
        """For any error that has this kind of catcher."""
        filters = self.filters
        escapes = "escaping" in filters and kind != "pcall"
        return escapes or (kind in filters if kind in ("pcall", "xpcall") else bool(filters))

    def _escapes_anew(self, error: LuaError, catcher: Catcher) -> bool:
        is_seen = any(name in self.filters for name in (catcher.kind, "coroutine"))
        return not is_seen and not has_unwound_users_code(error, self._sources)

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

    def _is_quiet_exit(self, raised: RaisedError) -> bool:
        """Where `lua` reports no nil error, libraries end a program with a bare `error()`."""
        return (
            raised.error.value is None
            and self._vm.dialect.standalone.nil_error_is_silent
            and raised.filters[0] == "uncaught"
            and raised.frame is not None
            and not self._sources.is_user_code(raised.frame[FUNCTION].code.chunk)
        )

    def description_if_wanted(self, raised: RaisedError) -> str | None:
        """None unless a filter stops at this error."""
        error, filters = raised.error, self.filters
        if raised.frame is None and raised.filters != ["coroutine"]:
            return None  # no Lua is running here; out of `coroutine.wrap`, it will be seen in the resumer
        names = [name for name in raised.filters if name in filters]
        if "escaping" in filters and is_escaping(raised, self._sources):
            names.append("escaping")
        if not names or stays_in_skipped_files(raised, self._sources) or self._is_quiet_exit(raised):
            return None
        problem = ""
        for name in names:
            frame = (self.focus(raised) if name == "escaping" else raised.frame) or error.frame
            try:
                condition = filters[name]
                if condition and not self._evaluator.condition(condition, frame, {"error": error.value}):
                    continue
            except DebuggerError as failure:
                problem = f" (the condition of the filter '{name}' failed: {failure})"
            return self.message(raised) + problem
        return None
