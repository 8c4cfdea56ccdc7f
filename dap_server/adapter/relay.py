"""`moonstep dap`: the process that the editor talks to. It runs no Lua, so it always answers.

It passes messages to and from a *backend*, which holds the real session. The first is a worker process, which
also runs a program for the Debug Console. A launch of a host, of a recording or in a terminal, an attach and
a restart each bring a new backend, which is told again what the editor has set up. Meanwhile the editor's
requests wait.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Final

from dap_server.adapter.backends import Inbox, Worker
from dap_server.adapter.breakpoint_sync import SETTERS, BreakpointSync
from dap_server.adapter.router import ANSWER_SECONDS, GRACE_SECONDS, EditorLeft, Router
from dap_server.adapter.startup import (
    connect_to_program,
    is_host,
    is_replay,
    needs_own_worker,
    resolve_launch,
    start_worker,
)
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Connection, FramingError, Json, event_json

_HOST_SECONDS: Final = (
    300.0  # our C API may have to be compiled, and a wrapper may work before it starts the host
)


class Relay:
    """`command` starts a worker, given `--worker` or `--link FILE`."""

    def __init__(self, editor: Connection, command: Sequence[str]) -> None:
        self._command = command
        self._breakpoints = BreakpointSync()
        inbox: Inbox = SimpleQueue()
        worker = Worker([*command, "--worker"], inbox)
        self._router = Router(editor, inbox, worker, self._on_success, self._breakpoints.translate)
        self._initialize: Json | None = None
        self._start: tuple[str, Json] | None = None  # the launch or attach that succeeded
        self._configured = False

    @property
    def framing_error(self) -> FramingError | None:
        """Why the editor's stream could not be read to its end."""
        return self._router.framing_error

    def serve(self) -> None:
        """Returns when the editor disconnects or is gone. The launched program has then ended."""
        self._router.start()
        try:
            with suppress(EditorLeft):
                while True:
                    self._handle(self._router.next_request())
        finally:
            self._router.drop_candidate()
            self._router.backend.close()

    def _on_success(self, request: Json, response: Json) -> None:
        """Remembers what a new backend must be told."""
        command, arguments = request["command"], request.get("arguments") or {}
        if command in SETTERS:
            self._breakpoints.note(request, response)
        elif command == "initialize":
            self._initialize = arguments
            response["body"]["supportsRestartRequest"] = True
        elif command == "launch":
            self._start = command, arguments
        elif command == "configurationDone":
            self._configured = True

    def _handle(self, request: Json) -> None:
        command, arguments = request.get("command"), request.get("arguments") or {}
        if command in ("launch", "attach", "restart", "terminate", "disconnect"):
            self._await_setup()
        try:
            if not isinstance(arguments, dict):
                raise RequestError("'arguments' must be an object")
            if command == "disconnect":
                self._disconnect(request, arguments)
            elif self._initialize is None:
                self._router.forward(request)
            elif command == "restart":
                self._restart(request, Arguments(arguments).optional("arguments", dict))
            elif command == "terminate" and self._start is not None:
                self._terminate(request)
            elif command in ("launch", "attach") and self._start is not None:
                raise RequestError("The session already has a program")
            elif command == "attach" or (command == "launch" and needs_own_worker(arguments)):
                self._switch(request, command, arguments)
            else:
                self._router.forward(request)
        except RequestError as error:
            self._router.refuse(request, str(error))

    def _await_setup(self) -> None:
        """Waits for the answers that decide what a new backend must be told."""
        setup = (*SETTERS, "initialize", "launch", "configurationDone")
        seconds = ANSWER_SECONDS if self._start is None else GRACE_SECONDS
        self._router.wait(
            lambda: all(each.get("command") not in setup for each in self._router.pending.values()), seconds
        )

    def _disconnect(self, request: Json, arguments: Json) -> None:
        terminate = Arguments(arguments).optional("terminateDebuggee", bool)
        if self._start is not None and (self._start[0] == "attach" or terminate is False):
            self._router.backend.leader = None
            with suppress(RequestError):
                self._router.request_and_wait(self._router.backend, "disconnect", arguments, GRACE_SECONDS)
        self._router.backend.close()
        self._router.refuse_pending()
        self._router.accept(request)
        raise EditorLeft

    def _terminate(self, request: Json) -> None:
        self._router.accept(request)
        backend = self._router.backend
        self._router.post("terminate")
        if backend.leader is not None and not self._router.wait(
            lambda: self._router.terminated, GRACE_SECONDS
        ):
            self._router.on_backend_exit(backend)

    def _restart(self, request: Json, latest: Json | None) -> None:
        if self._start is None:
            raise RequestError("There is no program to restart")
        command, arguments = self._start[0], latest or self._start[1]
        if command == "launch":  # a mistake here must not cost the run that is under way
            resolve_launch(arguments, self._initialize or {})
        else:
            with suppress(RequestError):
                self._router.request_and_wait(self._router.backend, "disconnect", {}, GRACE_SECONDS)
        self._router.backend.close()
        self._router.refuse_pending()
        try:
            self._switch(request, command, arguments)
        except RequestError as error:
            self._router.refuse(request, str(error))
            self._router.on_event(event_json("terminated"))

    def _switch(self, request: Json, command: str, arguments: Json) -> None:
        """Answers the request. If it fails, the present backend stays."""
        self._router.early_events = []
        try:
            resolved = arguments if command == "attach" else resolve_launch(arguments, self._initialize or {})
            backend = (
                connect_to_program(self._router, arguments)
                if command == "attach"
                else start_worker(self._router, self._command, resolved)
            )
            self._router.candidate = backend
            self._router.request_and_wait(backend, "initialize", self._initialize or {})
            seconds = _HOST_SECONDS if is_host(resolved) else ANSWER_SECONDS
            self._router.request_and_wait(backend, command, resolved, seconds)
            settings, changed = self._breakpoints.begin(keeps_references=is_replay(resolved))
            for setting, answered in settings:
                response = self._router.request_and_wait(
                    backend, setting["command"], setting.get("arguments") or {}
                )
                changed += self._breakpoints.repeated(answered, response)
        except RequestError:
            self._router.drop_candidate()
            raise
        self._router.backend.close()
        self._router.refuse_pending()
        self._router.backend, self._router.candidate = backend, None
        self._start, self._router.terminated = (command, arguments), False
        if not self._router.initialized:  # the first worker was closed before that event was read
            self._router.on_event(event_json("initialized"))
        self._router.accept(request)
        if request["command"] == "restart":
            self._router.send_to_editor(event_json("continued", {"threadId": 1, "allThreadsContinued": True}))
        for each in changed:
            self._router.send_to_editor(event_json("breakpoint", {"reason": "changed", "breakpoint": each}))
        for event in self._router.early_events:
            self._router.on_event(event)
        if self._configured:
            self._router.post("configurationDone")
