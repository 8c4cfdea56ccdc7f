"""One client's conversation: requests go to their handlers, and what the debugger reports becomes events."""

from __future__ import annotations

import traceback
from collections.abc import Mapping
from functools import partial
from threading import Lock, Thread
from time import sleep
from typing import Final

from dap_server.debuggee.handlers import Arguments, Handler, Request, RequestError, Runs
from dap_server.debuggee.handles import Handles
from dap_server.debuggee.protocol_objects import breakpoint_json, source_json, thread_id
from dap_server.debuggee.target import Target
from dap_server.debuggee.thread_events import ThreadEvents
from dap_server.wire.conventions import Client
from dap_server.wire.framing import Connection, Json, event_json, refusal_json, response_json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.control.stops import Listener, Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import StackEntry
from interp.debugger.inspection.variables import Contents
from interp.debugger.sources.registry import Source

_BEFORE_THE_TOKEN: Final = ("initialize", "attach", "disconnect")
_CANCELLED: Final = "cancelled"  # the protocol's word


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
        self.thread_events = ThreadEvents()
        self._was_in_past = False
        self._queued: dict[int, Request] = {}  # for the program's thread, and not yet answered
        self._running: Request | None = None
        self._turn = Lock()  # keeps a cancellation from hitting the next request

    @property
    def capabilities(self) -> Json:
        return {name: value for each in self._handlers.values() for name, value in each.capabilities.items()}

    def serve(self) -> None:
        """Returns when the client disconnects or is gone. Raises FramingError."""
        while not self.ended and (message := self._connection.read()) is not None:
            if message.get("type") == "request":
                self.dispatch(message)

    def dispatch(self, message: Json) -> None:
        arguments = message.get("arguments") or {}
        request = Request(message["seq"], str(message.get("command")), arguments)
        handler = self._handlers.get(request.command)
        if handler is None:
            self._refuse(request, f"Moonstep does not support the request '{request.command}'")
        elif not isinstance(arguments, dict):
            self._refuse(request, "'arguments' must be an object")
        elif not self.initialized and request.command != "initialize":
            self._refuse(request, "The first request must be 'initialize'")
        elif self.target.locked and request.command not in _BEFORE_THE_TOKEN:
            self._refuse(request, "This program needs 'attach' with its token first")
        elif self._is_input(request.command, arguments):
            self._respond(request, {"result": "", "variablesReference": 0})
        else:
            if handler.interrupts:
                self._interrupt()
            if handler.runs is Runs.AT_ONCE or not self._submit(handler, request):
                self._run(handler, request, False)

    def _is_input(self, command: str, arguments: Json) -> bool:
        line = arguments.get("expression")
        typed = command == "evaluate" and arguments.get("context") == "repl"
        return typed and isinstance(line, str) and self.target.feed(line)

    def _interrupt(self) -> None:
        if self.debugger.stop is not None:
            self.debugger.interrupt()
            self.target.end_read()

    def cancel(self, seq: int) -> None:
        """A request that has been answered is left alone."""
        if (request := self._queued.get(seq)) is not None:
            request.cancelled = True
            Thread(target=self._keep_interrupting, args=(request,), daemon=True).start()

    def _keep_interrupting(self, request: Request) -> None:
        """More than once, since its evaluation may not have begun yet."""
        while True:
            with self._turn:
                if self._running is not request:
                    return
                self._interrupt()
            sleep(0.05)

    def _submit(self, handler: Handler, request: Request) -> bool:
        self._queued[request.seq] = request
        submitted = self.debugger.submit(partial(self._take_turn, handler, request))
        if not submitted:
            self._queued.pop(request.seq, None)
        return submitted

    def _take_turn(self, handler: Handler, request: Request) -> None:
        self._running = request
        try:
            if request.cancelled:
                self._refuse(request, _CANCELLED)
            else:
                self._run(handler, request, True)
        finally:
            with self._turn:
                self._running = None
            self._queued.pop(request.seq, None)

    def _run(self, handler: Handler, request: Request, on_program_thread: bool) -> None:
        request.stop = self.debugger.stop if on_program_thread else None
        try:
            if handler.runs is Runs.STOPPED and request.stop is None:
                raise RequestError("The program is not stopped")
            body = handler.run(self, request)
        except DebuggerError as error:
            self._refuse(request, _CANCELLED if request.cancelled else str(error))
        except Exception as error:  # our own fault, which must cost neither the answer nor the program
            self._refuse(request, f"Internal error in Moonstep: {traceback.format_exception_only(error)[-1]}")
        else:
            self._respond(request, body)
            for action in request.afterwards:
                action()

    def _refuse(self, request: Request, why: str) -> None:
        self._connection.send(refusal_json(request.seq, request.command, why))

    def _respond(self, request: Request, body: Json | None) -> None:
        self._connection.send(response_json(request.seq, request.command, body))

    def event(self, name: str, body: Json | None = None) -> None:
        self._connection.send(event_json(name, body))

    def announce_end(self, exit_code: int | None) -> None:
        if exit_code is not None:
            self.event("exited", {"exitCode": exit_code})
        self.event("terminated")

    def output(self, category: str, text: str) -> None:
        self.event("output", {"category": category, "output": text})

    # As the debugger's listener

    def on_stop(self, stop: Stop) -> None:
        self.target.flush_output()
        body: Json = {"reason": stop.reason, "threadId": thread_id(stop.thread), "allThreadsStopped": True}
        if stop.breakpoints:
            body["hitBreakpointIds"] = [each.id for each in stop.breakpoints]
        if stop.description:
            body["description"] = body["text"] = stop.description
        self.thread_events.update(self)
        if stop.in_past or self._was_in_past:
            self.event("moonstep/time", {"inPast": stop.in_past, "stepsBack": stop.steps_back})
        self._was_in_past = stop.in_past
        self.event("stopped", body)

    def on_message(self, text: str, is_problem: bool) -> None:
        self.target.flush_output()
        self.output("important" if is_problem else "console", text + "\n")

    def on_source(self, source: Source) -> None:
        self.event("loadedSource", {"reason": "new", "source": source_json(self, source)})

    def on_resume(self) -> None:
        self.frames.clear()
        self.contents.clear()

    def on_breakpoint_change(self, breakpoint: Breakpoint) -> None:
        self.event("breakpoint", {"reason": "changed", "breakpoint": breakpoint_json(self, breakpoint)})
