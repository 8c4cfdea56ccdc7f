"""Lua errors as Python exceptions.

Raising one unwinds only Python's stack. Lua's frames stay as they were, so whoever catches it first tells the
probes and runs the message handler on top of the faulting frame, as if at the point of the raise.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from interp.runtime.frames import Frame
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.coroutines import Coroutine


class LuaError(Exception):
    frame: Frame  # the top of the stack at the raise; with `thread`, set when it is caught
    thread: Coroutine

    level: int | None = None  # as given to `error`; None when the error comes from elsewhere
    blamed: Frame | None = None  # the frame whose position the message has, or that the level points at
    origin: LuaError | None = None  # the error that ended a wrapped coroutine, when this one passes it on
    skips_handler = False  # out of memory, or an error in error handling

    def __init__(self, value: Value) -> None:
        self.value = value  # as raised
        self.result = value  # as the catcher gets it, after the message handler

    def __str__(self) -> str:
        return str(self.value)


class Catcher:
    """What is about to catch an error.

    `kind` is "pcall", "xpcall", "coroutine", "uncaught" (the host), "lua_pcall", or the name of another
    builtin that protects a call ("load", "__gc"). `frame` is that builtin's, or a coroutine's root.
    """

    __slots__ = ("frame", "handler", "kind")

    def __init__(self, kind: str, frame: Frame, handler: Callable[[Value], Value] | None) -> None:
        self.kind, self.frame, self.handler = kind, frame, handler


class ProgramExit(BaseException):
    """Ends the program past every `pcall`. `close` asks for pending variables and finalizers to run."""

    def __init__(self, status: int, close: bool = False, crash: int = 0) -> None:
        self.status, self.close = status, close
        self.crash = crash  # the signal, if C code has crashed
