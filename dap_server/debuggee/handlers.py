"""What a request handler is given, and how it is registered."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Final, TypeVar

from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError

if TYPE_CHECKING:
    from dap_server.debuggee.session import Session
    from interp.debugger.control.stops import Stop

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


class Request(Arguments):
    def __init__(self, seq: int, command: str, arguments: Json) -> None:
        super().__init__(arguments)
        self.seq, self.command = seq, command
        self.stop: Stop | None = None  # set only where the handler may inspect the program
        self.cancelled = False
        self.afterwards: list[Callable[[], None]] = []  # run once a successful response has been sent


class Runs(Enum):
    """Where a handler runs. `interp.debugger.debugger` says what each thread may do."""

    AT_ONCE = auto()  # on the reader's thread
    STOPPED = auto()  # on the stopped program's thread; refused while the program runs
    IN_TURN = auto()  # behind the requests that the stopped program's thread has yet to serve, else at once


@dataclass(frozen=True)
class Handler:
    """`run` gives the body of the response."""

    run: Callable[[Session, Request], Json | None]
    runs: Runs
    capabilities: Mapping[str, Any] = field(default_factory=dict)
    interrupts: bool = False  # first ends an evaluation that would hold it up
