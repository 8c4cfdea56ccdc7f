"""One client's conversation: requests go to their handlers, and what the debugger reports becomes events."""

from __future__ import annotations

import traceback
from collections.abc import Mapping
from functools import partial
from typing import Any

from dap_server.client import Client
from dap_server.framing import Connection, Json
from dap_server.handlers import Arguments, Handler, Request, RequestError, Runs
from dap_server.handles import Handles
from dap_server.shapes import breakpoint_json, thread_id
from dap_server.target import Target
from interp.debugger.breakpoints import Breakpoint
from interp.debugger.control import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.sources import Source
from interp.debugger.stack import StackEntry
from interp.debugger.stops import Listener, Stop
from interp.debugger.variables import Contents


class Session(Listener):
    """The thread that calls `serve` is the reader. The handle tables belong to the program's thread."""

    def __init__(self, connection: Connection, handlers: Mapping[str, Handler], target: Target) -> None:
        self._connection, self._handlers = connection, handlers
        self.target = target
        self.debugger = Debugger(self)
        self.client = Client(Arguments({}))
        self.initialized = self.configured = self.has_program = self.ended = False
        self.frames: Handles[StackEntry] = Handles("frame")
        self.contents: Handles[Contents] = Handles("variable reference")
        self.sources: Handles[Source] = Handles("source reference")  # these outlive a stop

    @property
    def capabilities(self) -> Json:
        return {name: value for each in self._handlers.values() for name, value in each.capabilities.items()}

    def serve(self) -> None:
        """Returns when the client disconnects or is gone. Raises FramingError."""
        while not self.ended and (message := self._connection.read()) is not None:
            if message.get("type") == "request":
                self._dispatch(message)

    def _dispatch(self, message: Json) -> None:
        arguments = message.get("arguments") or {}
        request = Request(message["seq"], str(message.get("command")), arguments)
        handler = self._handlers.get(request.command)
        if handler is None:
            self._refuse(request, f"Moonstep does not support the request '{request.command}'")
        elif not isinstance(arguments, dict):
            self._refuse(request, "'arguments' must be an object")
        elif not self.initialized and request.command != "initialize":
            self._refuse(request, "The first request must be 'initialize'")
        else:
            if handler.interrupts:
                self.debugger.interrupt()
            if handler.runs is Runs.AT_ONCE or not self.debugger.submit(
                partial(self._run, handler, request, True)
            ):
                self._run(handler, request, False)

    def _run(self, handler: Handler, request: Request, on_program_thread: bool) -> None:
        request.stop = self.debugger.stop if on_program_thread else None
        try:
            if handler.runs is Runs.STOPPED and request.stop is None:
                raise RequestError("The program is not stopped")
            body = handler.run(self, request)
        except DebuggerError as error:
            self._refuse(request, str(error))
        except Exception as error:  # our own fault, which must cost neither the answer nor the program
            self._refuse(request, f"Internal error in Moonstep: {traceback.format_exception_only(error)[-1]}")
        else:
            self._respond(request, success=True, **({} if body is None else {"body": body}))
            for action in request.afterwards:
                action()

    def _refuse(self, request: Request, why: str) -> None:
        # As a variable, since braces in a format are placeholders.
        error = {"id": 1, "format": "{_why}", "variables": {"_why": why}}
        self._respond(request, success=False, message=why, body={"error": error})

    def _respond(self, request: Request, **fields: Any) -> None:
        self._connection.send(
            {"type": "response", "request_seq": request.seq, "command": request.command, **fields}
        )

    def event(self, name: str, body: Json | None = None) -> None:
        self._connection.send({"type": "event", "event": name, **({} if body is None else {"body": body})})

    def output(self, category: str, text: str) -> None:
        self.event("output", {"category": category, "output": text})

    # As the debugger's listener

    def on_stop(self, stop: Stop) -> None:
        self.target.flush_output()
        body: Json = {"reason": stop.reason, "threadId": thread_id(stop.thread), "allThreadsStopped": True}
        if stop.breakpoints:
            body["hitBreakpointIds"] = [each.id for each in stop.breakpoints]
        self.event("stopped", body)

    def on_resume(self) -> None:
        self.frames.clear()
        self.contents.clear()

    def on_breakpoint_change(self, breakpoint: Breakpoint) -> None:
        self.event("breakpoint", {"reason": "changed", "breakpoint": breakpoint_json(self, breakpoint)})
