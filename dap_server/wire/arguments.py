"""The arguments of a request, checked as they are read, and the error that refuses one."""

from __future__ import annotations

from typing import Any, Final, TypeVar

from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError

T = TypeVar("T")

_KINDS: Final = {str: "a string", int: "an integer", bool: "true or false", list: "a list", dict: "an object"}


class RequestError(DebuggerError):
    """Becomes an error response, like any DebuggerError."""


class Arguments:
    """A JSON object from the client. A wrong or missing attribute is refused by name. Null is missing."""

    def __init__(self, values: Json) -> None:
        self._values = values

    def optional(self, name: str, kind: type[T]) -> T | None:
        value = self._values.get(name)
        if value is not None and type(value) is not kind:
            raise RequestError(f"'{name}' must be {_KINDS[kind]}")
        return value

    def get(self, name: str, default: T) -> T:
        value = self.optional(name, type(default))
        return default if value is None else value

    def required(self, name: str, kind: type[T]) -> T:
        value = self.optional(name, kind)
        if value is None:
            raise RequestError(f"'{name}' is missing")
        return value

    def count(self, name: str) -> int:
        """0 when it is missing."""
        value = self.get(name, 0)
        if not 0 <= value < 1 << 53:
            raise RequestError(f"'{name}' is out of range")
        return value

    def each(self, name: str, kind: type[T]) -> list[T]:
        items: list[Any] = self.get(name, [])
        if any(type(item) is not kind for item in items):
            raise RequestError(f"Each item of '{name}' must be {_KINDS[kind]}")
        return items
