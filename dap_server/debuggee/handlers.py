"""What a request handler is given, and how it is registered."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.protocol.handles import HandleTables
from dap_server.debuggee.protocol.objects import ProtocolObjects
from dap_server.debuggee.protocol.values import ValueFormatter
from dap_server.wire.arguments import Arguments
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Json
from interp.debugger.control.stops import Stop
from interp.debugger.debugger import Debugger
from interp.runtime.frames import Frame

Capabilities = Mapping[str, Any]


@dataclass(frozen=True)
class Context:
    """What a handler may use. It cannot reach the connection, the session's state or the target."""

    debugger: Debugger
    conventions: ClientConventions
    handles: HandleTables
    objects: ProtocolObjects
    events: Events
    flush_output: Callable[[], None]  # returns when all that the program has written has been sent
    save: Callable[[str], None]  # the run so far, as a recording at this path

    def formatter(self, request: Arguments, frame: Frame | None) -> ValueFormatter:
        return ValueFormatter(
            self.debugger.display, self.handles.variables, self.conventions.shows_types, request, frame
        )


class Request(Arguments):
    def __init__(self, seq: int, command: str, arguments: Json) -> None:
        super().__init__(arguments)
        self.seq, self.command = seq, command
        self.stop: Stop | None = None  # set only where the handler may inspect the program
        self.is_live = False  # it came while the program was running
        self.cancelled = False
        self.after_response: list[Callable[[], None]] = []  # run once a successful response has been sent


class Dispatch(Enum):
    """Where a handler runs. `interp.debugger.debugger` says what each thread may do."""

    IMMEDIATE = auto()  # on the reader's thread
    STOPPED = auto()  # on the stopped program's thread; refused while the program runs
    LIVE = auto()  # the same, or else between two statements of the running program, or while it waits
    QUEUED = auto()  # behind the requests that the stopped program's thread has yet to serve, else at once


@dataclass(frozen=True)
class Handler:
    """`run` gives the body of the response."""

    run: Callable[[Context, Request], Json | None]
    dispatch: Dispatch
    capabilities: Capabilities | Callable[[ClientConventions], Capabilities] = field(default_factory=dict)
    interrupts: bool = False  # first ends an evaluation that would hold it up

    def capabilities_for(self, client: ClientConventions) -> Capabilities:
        return self.capabilities(client) if callable(self.capabilities) else self.capabilities
