"""Errors on their way between Python and one machine."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from traceback import format_exception_only

from interp.effects.boundary import Boundary
from interp.runtime import errors
from interp.runtime.frames import FUNCTION
from interp.runtime.machine import Machine
from interp.runtime.text import from_bytes, from_text, to_message
from interp.runtime.values import Value, first, type_name
from interp.stdlib.debug.traceback import traceback
from moonstep.embedding.conversion import ValueConverter
from moonstep.embedding.errors import LuaError


def _origin_chain(error: errors.LuaError | None) -> Iterator[errors.LuaError]:
    """An error, then those that it passes on."""
    while error is not None:
        yield error
        error = error.origin


class ErrorConverter:
    def __init__(self, vm: Machine, values: ValueConverter) -> None:
        self._vm, self._values = vm, values
        self._boundary = vm.part(Boundary)
        self._latest: tuple[str, BaseException] | None = None  # a Python exception, and Lua's message for it

    def forget(self) -> None:
        self._latest = None

    def to_lua(self, exception: Exception) -> errors.LuaError:
        """What a callback raises in Lua for an exception. Its `__cause__` is that exception."""
        error = self._with_its_value(exception) if isinstance(exception, LuaError) else None
        if error is None:
            error = self._boundary.do.new_error(_summary(exception))
            self._latest = error.value, exception
        error.__cause__ = exception
        return error

    def _with_its_value(self, exception: LuaError) -> errors.LuaError | None:
        with suppress(ValueError, OverflowError):  # a value that cannot come into this interpreter
            value, inner, log = self._values.to_lua(exception.value), exception._raised, self._boundary.log
            is_ours = inner is not None and inner.thread.root[FUNCTION].code.vm is self._vm
            if not is_ours or (log is not None and log.is_new(inner)):  # too old for the log to name
                inner = None
            return self._boundary.do.passed_error(value, inner)
        return None

    def to_python(self, error: errors.LuaError) -> LuaError:
        passing = error.__cause__
        if isinstance(passing, LuaError) and error.origin is not None:
            passing._raised = error
            return passing  # it came through a callback unchanged, and knows the deeper stack
        exception = LuaError(self._values.to_python(error.result))
        exception.traceback = to_message(self._traceback(error))
        exception.args = (f"{to_message(self._message(error.result))}\n{exception.traceback}",)
        exception.__cause__, exception._raised = self._cause(error), error
        return exception

    def _cause(self, error: errors.LuaError) -> BaseException | None:
        for each in _origin_chain(error):
            cause = each.__cause__
            if cause is not None and each.origin is None:
                return cause
        # Lua code that catches an error and raises it again, as `assert(coroutine.resume(co))` does.
        if self._latest is not None and type(error.result) is str and self._latest[0] in error.result:
            return self._latest[1]
        return None

    def _traceback(self, error: errors.LuaError) -> str:
        """A wrapped coroutine's frames stand above those of its resumer."""
        deepest = {each.thread: each.frame for each in _origin_chain(error)}
        heading = "stack traceback:"
        with self._vm.outside.pausing():  # it may show addresses
            stacks = [traceback(self._vm, frame, 0).removeprefix(heading) for frame in deepest.values()]
        return heading + "".join(reversed(stacks))

    def _message(self, value: Value) -> str:
        do, text = self._boundary.do, self._vm.as_string(value)
        if text is None and self._vm.metafield(value, "__tostring") is not None:
            described = first(do.enter("pcall", do.raw_get(do.metatable(value), "__tostring"), value))
            text = described if type(described) is str else None
        return f"(error object is a {type_name(value)} value)" if text is None else text


def _summary(exception: Exception) -> str:
    text = "".join(format_exception_only(exception)).rstrip("\n")
    try:
        return from_text(text)
    except UnicodeEncodeError:
        return from_bytes(text.encode("utf-8", "backslashreplace"))
