"""Calls from Lua to Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from interp.effects.boundary import Boundary
from interp.runtime.errors import LuaError
from interp.runtime.text import from_text
from interp.runtime.values import Results, Value
from moonstep.embedding.errors import LuaExit
from moonstep.embedding.recursion import recursion_limit


def name_of(target: object, key: object) -> str:
    """What the stack shows for a callable, as a Lua string."""
    name = getattr(target, "__qualname__", None)
    name = name.rpartition("<locals>.")[2] if isinstance(name, str) else None
    if name in (None, "<lambda>") and isinstance(key, str):
        name = key
    return from_text(name or type(target).__name__)


class Conversions(Protocol):
    def to_python(self, value: Value) -> Any: ...

    def to_lua(self, item: object) -> Value: ...


class Callback:
    """What the builtin that stands for a Python callable runs."""

    __slots__ = ("_boundary", "_error_to_lua", "_values", "target")
    is_callback = True  # for the debugger, which otherwise knows builtins by their names

    def __init__(
        self,
        target: Callable[..., Any],
        boundary: Boundary,
        values: Conversions,
        error_to_lua: Callable[[Exception], LuaError],
    ) -> None:
        self.target, self._values, self._error_to_lua = target, values, error_to_lua
        self._boundary = boundary

    def __call__(self, *arguments: Value) -> Results:
        log = self._boundary.log
        return self._run(*arguments) if log is None else log.run(self._run, arguments)

    def _run(self, *arguments: Value) -> Results:
        values = self._values
        previous = recursion_limit.for_python()
        try:
            result = self.target(*map(values.to_python, arguments))
            return tuple(map(values.to_lua, result)) if type(result) is tuple else values.to_lua(result)
        except LuaExit as exit:
            raise self._boundary.do.new_exit(exit.status, exit._closes) from None
        except Exception as exception:
            failure = exception
        finally:
            recursion_limit.restore(previous)
        raise self._error_to_lua(failure)
