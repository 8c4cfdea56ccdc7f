"""One client's conversation: each request goes to its handler, on the thread where that may run."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping
from functools import partial
from threading import Lock, Thread
from time import monotonic, sleep
from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.debuggee.lifecycle import Lifecycle
from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.protocol.handles import HandleTables
from dap_server.debuggee.protocol.listener import DebuggerListener
from dap_server.debuggee.targets.console_input import EVALUATE
from dap_server.debuggee.targets.target import Target
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Connection, Json, error_response_json, response_json
from interp.debugger.breakpoints.exceptions import HOSTED_FILTERS
from interp.debugger.control.live_jobs import LiveJob
from interp.debugger.errors import DebuggerError

_ALLOWED_WITHOUT_TOKEN: Final = ("initialize", "attach", "disconnect")
_CANCELLED: Final = "cancelled"  # the protocol's word
_PATIENCE: Final = 3.0  # seconds for which a request waits for a running program
_UNREACHABLE: Final = "Nothing was evaluated: no Lua is running now, and the program is not waiting for input"


class Session:
    """It joins the parts, none of which knows it. The thread that calls `serve` or `dispatch` is the reader.

    The session of one of a host's states goes on from the `parent` context, whose client is initialized.
    """

    def __init__(
        self,
        send: Callable[[Json], None],
        handlers: Mapping[str, Handler],
        target: Target,
        parent: Context | None = None,
    ) -> None:
        self._send, self._target = send, target
        events, handles = Events(send), HandleTables(parent.handles if parent else None)
        conventions = parent.conventions if parent else ClientConventions(Arguments({}))
        listener = DebuggerListener(events, conventions, handles, target.flush_output)
        self._debugger, self._progress = listener.debugger, listener.progress
        self._debugger.breakpoints.exceptions.filters = dict.fromkeys(HOSTED_FILTERS, "")
        self.context = Context(
            self._debugger, conventions, handles, listener.objects, events, target.flush_output, target.save
        )
        self._lifecycle = Lifecycle(target, handlers, self.cancel, self.cancel_progress)
        self._lifecycle.initialized = parent is not None
        self._handlers = self._lifecycle.handlers
        self._queued: dict[int, Request] = {}  # for the program's thread, and not yet answered
        self._running: Request | None = None
        self._running_lock = Lock()  # keeps a cancellation from hitting the next request
        self._live: Thread | None = None  # that serves the newest request to the running program

    def serve(self, connection: Connection) -> None:
        """Returns when the client disconnects or is gone. Raises FramingError."""
        try:
            while not self._lifecycle.ended and (message := connection.read()) is not None:
                if message.get("type") == "request":
                    self.dispatch(message)
        finally:
            self.cancel_live()

    def dispatch(self, message: Json) -> None:
        arguments = message.get("arguments") or {}
        request = Request(message["seq"], str(message.get("command")), arguments)
        handler = self._handlers.get(request.command)
        if handler is None:
            self._refuse(request, f"Moonstep does not support the request '{request.command}'")
        elif not isinstance(arguments, dict):
            self._refuse(request, "'arguments' must be an object")
        elif not self._lifecycle.initialized and request.command != "initialize":
            self._refuse(request, "The first request must be 'initialize'")
        elif self._target.needs_token and request.command not in _ALLOWED_WITHOUT_TOKEN:
            self._refuse(request, "This program needs 'attach' with its token first")
        elif self._is_input(request.command, arguments):
            self._respond(request, {"result": "", "variablesReference": 0})
        else:
            if handler.interrupts:
                self.cancel_live()
                self._interrupt()
            if handler.dispatch is Dispatch.IMMEDIATE:
                self._run(handler, request, False)
            elif not self._submit(handler, request):
                if handler.dispatch is Dispatch.LIVE and self._debugger.attached:
                    self._submit_live(handler, request)
                else:
                    self._run(handler, request, False)

    def _is_input(self, command: str, arguments: Json) -> bool:
        line = arguments.get("expression")
        typed = command == "evaluate" and arguments.get("context") == "repl"
        if not typed or not isinstance(line, str):
            return False
        arguments["expression"] = line.removeprefix(EVALUATE)
        return not line.startswith(EVALUATE) and self._target.feed(line)

    def _interrupt(self) -> None:
        if self._debugger.stop is not None:
            self._debugger.interrupt()
            self._target.end_read()
        elif (running := self._running) is not None and running.is_live:
            self._debugger.evaluator.interrupt()

    def cancel_live(self) -> None:
        """Waits a little for the evaluation to end, or it would take what is meant for the program."""
        for request in list(self._queued.values()):
            if request.is_live:
                self.cancel(request.seq)
        if self._live is not None:
            self._live.join(0.5)

    def cancel(self, seq: int) -> None:
        """A request that has been answered is left alone, but for a move in the past that it has begun."""
        if (request := self._queued.get(seq)) is not None:
            request.cancelled = True
            Thread(target=self._keep_interrupting, args=(request,), daemon=True).start()
        if seq == self._progress.request and self._debugger.stop is None:
            self._debugger.past.cancel()

    def cancel_progress(self, progress: str) -> None:
        if progress == self._progress.shown:
            self._debugger.past.cancel()

    def _keep_interrupting(self, request: Request) -> None:
        """More than once, since its evaluation may not have begun yet."""
        while True:
            with self._running_lock:
                if self._running is not request:
                    return
                self._interrupt()
            sleep(0.05)

    def _submit(self, handler: Handler, request: Request) -> bool:
        self._queued[request.seq] = request
        submitted = self._debugger.submit(partial(self._run_queued, handler, request))
        if not submitted:
            self._queued.pop(request.seq, None)
        return submitted

    def _submit_live(self, handler: Handler, request: Request) -> None:
        """On a thread of its own, so that the reader can still pause and cancel."""
        debugger, earlier, deadline = self._debugger, self._live, monotonic() + _PATIENCE

        def serve() -> None:
            if earlier is not None:
                earlier.join()
            job = LiveJob(debugger.live_vm, partial(self._run_queued, handler, request), debugger.submit)
            if not job.run(lambda: request.cancelled or not debugger.attached or monotonic() > deadline):
                self._queued.pop(request.seq, None)
                self._refuse(request, _CANCELLED if request.cancelled else _UNREACHABLE)

        request.is_live, self._queued[request.seq] = True, request
        self._live = Thread(target=serve, name="live request", daemon=True)
        self._live.start()

    def _run_queued(self, handler: Handler, request: Request) -> None:
        self._running = request
        if self._debugger.stop is not None:  # a request behind one that moves starts no search
            self._progress.request = request.seq
        try:
            if request.cancelled:
                self._refuse(request, _CANCELLED)
            else:
                self._run(handler, request, True)
        finally:
            with self._running_lock:
                self._running = None
            self._queued.pop(request.seq, None)

    def _run(self, handler: Handler, request: Request, on_program_thread: bool) -> None:
        request.stop = self._debugger.stop if on_program_thread else None
        try:
            needs_stop = handler.dispatch in (Dispatch.STOPPED, Dispatch.LIVE) and not request.is_live
            if needs_stop and request.stop is None:
                raise RequestError("The program is not stopped")
            body = handler.run(self.context, request)
        except DebuggerError as error:
            self._refuse(request, _CANCELLED if request.cancelled else str(error))
        except Exception as error:  # our own fault, which must cost neither the answer nor the program
            self._refuse(request, f"Internal error in Moonstep: {traceback.format_exception_only(error)[-1]}")
        else:
            self._respond(request, body)
            for action in request.after_response:
                action()

    def _refuse(self, request: Request, why: str) -> None:
        self._send(error_response_json(request.seq, request.command, why))

    def _respond(self, request: Request, body: Json | None) -> None:
        self._send(response_json(request.seq, request.command, body))
