"""What the user is told of an error: its level, the frame that it blames, and what will catch it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Final

from interp.debugger.inspection.callbacks import is_callback
from interp.debugger.inspection.display import Display
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.faults import Interruption
from interp.runtime.frames import FUNCTION, SITE, Frame, current_line, nearest_lua_frame, stack
from interp.runtime.values import Builtin, Function

MESSAGE_ROOM: Final = 100_000
_PROTECTING_BUILTINS: Final = frozenset({"pcall", "xpcall", "load", "debug.debug"})


def place_of(frame: Frame) -> str:
    """A Lua function's "file:line", spelt as in Lua's messages."""
    chunk = frame[FUNCTION].code.chunk
    return f"{chunk.short_name}:{'?' if chunk.stripped else current_line(frame)}"


def at_place(top: Frame) -> str:
    """Words to follow the name of a builtin: where Lua called it, if it did."""
    frame = nearest_lua_frame(top)
    return "" if frame is None else f" at {place_of(frame)}"


@dataclass(frozen=True, eq=False)
class RaisedError:
    """An error whose frames are still there. Its texts are Lua strings."""

    error: LuaError
    catcher: Catcher

    @cached_property
    def frame(self) -> Frame | None:
        """The Lua function that raised, or that called the builtin which did."""
        return nearest_lua_frame(self.error.frame)

    def message(self, display: Display) -> str:
        """As text for the user. `ExceptionBreakpoints.message` also asks an object for its own."""
        value = self.error.value
        if type(value) is str and len(value) <= MESSAGE_ROOM:
            return display.text(value)
        return display.value(value)

    @property
    def level(self) -> int:
        """As given to `error`. Any other error counts as 1 if it has a position, and else as 0."""
        level, blamed = self.error.level, self.error.blamed
        return int(blamed is not None and type(blamed[FUNCTION]) is Function) if level is None else level

    @property
    def blamed(self) -> str:
        frame = self.error.blamed
        if frame is None:
            return "nothing"
        function = frame[FUNCTION]
        if function is None:
            return "a tail call"
        if type(function) is Builtin:  # the host's own way in has no name
            return "nothing" if function.name == "?" else f"builtin {function.name}"
        return place_of(frame)

    @cached_property
    def final_catcher(self) -> Catcher:
        """Looks through `coroutine.wrap` and callbacks, which pass an error on. The frame is a builtin's."""
        catcher, thread = self.catcher, self.error.thread
        if catcher.kind == "host":
            catcher = _catcher_in(thread, catcher.frame)
        while catcher.kind in ("coroutine", "close") and (resumer := thread.resumer) is not None:
            if not (thread.wrapped and thread in getattr(resumer.frame[FUNCTION], "holds", ())):
                return Catcher("coroutine", resumer.frame, None)
            catcher, thread = _catcher_in(resumer, resumer.frame), resumer
        return catcher

    @property
    def filters(self) -> list[str]:
        """The exception filters that it falls under, but for `escaping`, which depends on the sources."""
        kind = self.final_catcher.kind
        if kind == "lua_pcall" and self.final_catcher.handler is not None:
            kind = "xpcall"
        final = kind if kind in ("uncaught", "xpcall", "coroutine") else "pcall"
        return [final, "coroutine"] if self.catcher.kind == "coroutine" != final else [final]

    @property
    def caught_by(self) -> str:
        kind, frame = self.final_catcher.kind, self.final_catcher.frame
        if kind == "uncaught":
            return "nothing"
        if kind in ("__gc", "close"):
            return "the collector" if kind == "__gc" else "the closing of the state"
        name = frame[FUNCTION].name if kind == "coroutine" else kind
        return "the host" if name == "?" else name + at_place(frame)


def _catcher_in(thread: Coroutine, top: Frame) -> Catcher:
    """What would catch an error from a builtin's frame in a thread."""
    for frame in chain(stack(top), [thread.root]):
        function, site = frame[FUNCTION], frame[SITE]
        if type(site) is Catcher:
            return site
        if type(site) is Interruption and function.code.vm.collector.finalizing:
            return Catcher("__gc", frame, None)
        if type(function) is Builtin and function.name in _PROTECTING_BUILTINS and not is_callback(function):
            return Catcher(function.name, frame, None)
    return Catcher("coroutine" if thread.number else "uncaught", thread.root, None)
