"""`moonstep dap`: the process that the editor talks to. It runs no Lua, so it always answers.

It passes messages to and from a *backend*, which holds the real session. The first is a worker process, which
also runs a program for the Debug Console. A launch in a terminal, an attach and a restart each bring a new
backend, which is told again what the editor has set up. Meanwhile the editor's requests wait.

Threads only read and write. Everything is decided on the one that calls `serve`.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic, sleep
from typing import Final

from dap_server.adapter.backends import Backend, Inbox, Worker
from dap_server.adapter.breakpoint_sync import SETTERS, Replay
from dap_server.debuggee.handlers import Arguments, RequestError
from dap_server.wire.framing import Connection, FramingError, Json, event_json, refusal_json, response_json

_ANSWER_SECONDS: Final = 20.0
_TERMINAL_SECONDS: Final = 60.0
_GRACE_SECONDS: Final = 1.0  # for a program to end by itself
_RETRY_SECONDS: Final = 0.1
_LONGEST_TIMEOUT: Final = 3600
_TERMINALS: Final = {"integratedTerminal": "integrated", "externalTerminal": "external"}
_ENDED: Final = "The program has ended"


class _EditorLeft(Exception):
    pass


class Relay:
    """`command` starts a worker, given `--worker` or `--link FILE`."""

    def __init__(self, editor: Connection, command: Sequence[str]) -> None:
        self._editor, self._command = editor, command
        self._inbox: Inbox = SimpleQueue()
        self._backend: Backend = Worker([*command, "--worker"], self._inbox)
        self._held: deque[Json] = deque()  # requests that are not yet handled
        self._pending: dict[int, Json] = {}  # requests that the backend has yet to answer
        self._answers: dict[int, Json] = {}  # to our own requests
        self._own = count(-1, -1)  # their numbers, apart from the editor's
        self._replay = Replay()
        self._candidate: Backend | None = None  # the next backend, while it is set up
        self._early: list[Json] = []  # its events
        self._initialize: Json | None = None
        self._start: tuple[str, Json] | None = None  # the launch or attach that succeeded
        self._configured = self._terminated = False
        self.complaint: FramingError | None = None

    def serve(self) -> None:
        """Returns when the editor disconnects or is gone. The launched program has then ended."""
        Thread(target=self._read_editor, name="moonstep editor reader", daemon=True).start()
        try:
            with suppress(_EditorLeft):
                while True:
                    while not self._held:
                        self._pump(None)
                    self._handle(self._held.popleft())
        finally:
            self._drop_candidate()
            self._backend.close()

    def _read_editor(self) -> None:
        try:
            while (message := self._editor.read()) is not None:
                self._inbox.put((None, message))
        except FramingError as error:
            self.complaint = error
        self._inbox.put((None, None))
        sleep(3 * _GRACE_SECONDS)  # still here: stuck in a write to an editor that no longer reads
        self._backend.close()
        os._exit(1)

    # Passing messages on

    def _pump(self, seconds: float | None) -> None:
        """Takes one message. Raises Empty if none comes in time."""
        sender, message = self._inbox.get(timeout=seconds)
        if sender is None:
            if message is None:
                raise _EditorLeft
            if message.get("type") == "request":
                self._held.append(message)
            elif message.get("type") == "response" and message.get("command") == "runInTerminal":
                self._answers[0] = message
            return
        sender.room.release()
        if sender.gone:
            return
        if message is None:
            self._lose(sender)
        elif message.get("type") == "hello":
            self._drop_candidate()
            self._candidate = sender
        elif message.get("type") == "response":
            self._on_response(message)
        elif sender is self._backend:
            self._on_event(message)
        elif message.get("event") != "initialized":
            self._early.append(message)

    def _wait(self, done: Callable[[], object], seconds: float) -> bool:
        deadline = monotonic() + seconds
        with suppress(Empty):
            while not done() and (left := deadline - monotonic()) > 0:
                self._pump(left)
        return bool(done())

    def _on_response(self, response: Json) -> None:
        number = response.get("request_seq", 0)
        request = self._pending.pop(number, None)
        if request is None:
            self._answers[number] = response
            return
        if response.get("success"):
            command, arguments = request["command"], request.get("arguments") or {}
            if command in SETTERS:
                self._replay.note(request, response)
            elif command == "initialize":
                self._initialize = arguments
                response["body"]["supportsRestartRequest"] = True
            elif command == "launch":
                self._start = command, arguments
            elif command == "configurationDone":
                self._configured = True
        self._tell(response)

    def _on_event(self, event: Json) -> None:
        self._replay.translate(event)
        self._terminated |= event.get("event") == "terminated"
        self._tell(event)

    def _tell(self, message: Json) -> None:
        message.pop("seq", None)
        self._editor.send(message)

    def _lose(self, backend: Backend) -> None:
        code = backend.close()
        if backend is self._backend:
            self._refuse_pending()
            if not self._terminated:
                if code is not None:
                    self._on_event(event_json("exited", {"exitCode": code}))
                self._on_event(event_json("terminated"))

    def _refuse_pending(self) -> None:
        while self._pending:
            self._refuse(self._pending.pop(next(iter(self._pending))), _ENDED)

    def _refuse(self, request: Json, why: str) -> None:
        self._tell(refusal_json(request["seq"], str(request.get("command")), why))

    def _accept(self, request: Json) -> None:
        self._tell(response_json(request["seq"], request["command"]))

    def _ask(self, backend: Backend, command: str, arguments: Json, seconds: float = _ANSWER_SECONDS) -> Json:
        number = next(self._own)
        backend.send({"seq": number, "type": "request", "command": command, "arguments": arguments})
        self._wait(lambda: number in self._answers or backend.gone or self._is_called_off(backend), seconds)
        response = self._answers.pop(number, None)
        if response is None:
            raise RequestError(f"The program did not answer '{command}'")
        if not response.get("success"):
            raise RequestError(str(response.get("message")))
        return response

    def _is_called_off(self, backend: Backend | None = None) -> bool:
        return backend is not self._backend and any(
            each.get("command") == "disconnect" for each in self._held
        )

    # The requests that are ours

    def _handle(self, request: Json) -> None:
        command, arguments = request.get("command"), request.get("arguments") or {}
        if command in ("launch", "attach", "restart", "terminate", "disconnect"):
            self._settle()
        try:
            if not isinstance(arguments, dict):
                raise RequestError("'arguments' must be an object")
            if command == "disconnect":
                self._disconnect(request, arguments)
            elif self._initialize is None:
                self._forward(request)
            elif command == "restart":
                self._restart(request, Arguments(arguments).optional("arguments", dict))
            elif command == "terminate" and self._start is not None:
                self._terminate(request)
            elif command in ("launch", "attach") and self._start is not None:
                raise RequestError("The session already has a program")
            elif command == "attach" or (command == "launch" and _terminal_kind(arguments)):
                self._switch(request, command, arguments)
            else:
                self._forward(request)
        except RequestError as error:
            self._refuse(request, str(error))

    def _forward(self, request: Json) -> None:
        if self._backend.gone:
            raise RequestError(_ENDED)
        if request["seq"] in self._pending:
            raise RequestError("'seq' is that of a request which is not yet answered")
        self._pending[request["seq"]] = request
        self._backend.send(request)

    def _settle(self) -> None:
        """Waits for the answers that decide what a new backend must be told."""
        setup = (*SETTERS, "initialize", "launch", "configurationDone")
        seconds = _ANSWER_SECONDS if self._start is None else _GRACE_SECONDS
        self._wait(lambda: all(each.get("command") not in setup for each in self._pending.values()), seconds)

    def _disconnect(self, request: Json, arguments: Json) -> None:
        terminate = Arguments(arguments).optional("terminateDebuggee", bool)
        if self._start is not None and (self._start[0] == "attach" or terminate is False):
            self._backend.leader = None
            with suppress(RequestError):
                self._ask(self._backend, "disconnect", arguments, _GRACE_SECONDS)
        self._backend.close()
        self._refuse_pending()
        self._accept(request)
        raise _EditorLeft

    def _terminate(self, request: Json) -> None:
        self._accept(request)
        backend = self._backend
        backend.send({"seq": next(self._own), "type": "request", "command": "terminate"})
        if backend.leader is not None and not self._wait(lambda: self._terminated, _GRACE_SECONDS):
            self._lose(backend)

    def _restart(self, request: Json, latest: Json | None) -> None:
        if self._start is None:
            raise RequestError("There is no program to restart")
        command, arguments = self._start[0], latest or self._start[1]
        if command == "launch":
            self._resolved(arguments)  # a mistake here must not cost the run that is under way
        else:
            with suppress(RequestError):
                self._ask(self._backend, "disconnect", {}, _GRACE_SECONDS)
        self._backend.close()
        self._refuse_pending()
        try:
            self._switch(request, command, arguments)
        except RequestError as error:
            self._refuse(request, str(error))
            self._on_event(event_json("terminated"))

    # A new backend

    def _switch(self, request: Json, command: str, arguments: Json) -> None:
        """Answers the request. If it fails, the present backend stays."""
        self._early = []
        try:
            told = arguments if command == "attach" else self._resolved(arguments)
            backend = self._connect(arguments) if command == "attach" else self._start_worker(told)
            self._candidate = backend
            self._ask(backend, "initialize", self._initialize or {})
            self._ask(backend, command, told)
            settings, changed = self._replay.begin()
            for setting, answered in settings:
                response = self._ask(backend, setting["command"], setting.get("arguments") or {})
                changed += self._replay.repeated(answered, response)
        except RequestError:
            self._drop_candidate()
            raise
        self._backend.close()
        self._refuse_pending()
        self._backend, self._candidate = backend, None
        self._start, self._terminated = (command, arguments), False
        self._accept(request)
        if request["command"] == "restart":
            self._tell(event_json("continued", {"threadId": 1, "allThreadsContinued": True}))
        for each in changed:
            self._tell(event_json("breakpoint", {"reason": "changed", "breakpoint": each}))
        for event in self._early:
            self._on_event(event)
        if self._configured:
            backend.send({"seq": next(self._own), "type": "request", "command": "configurationDone"})

    def _drop_candidate(self) -> None:
        if self._candidate is not None:
            self._candidate.close()
            self._candidate = None

    def _resolved(self, arguments: Json) -> Json:
        """Checks a launch, and makes its paths independent of the folder that a terminal opens in."""
        from dap_server.wire.conventions import Client
        from dap_server.wire.launch_options import LaunchOptions

        client = Arguments(self._initialize or {})
        options = LaunchOptions(Arguments(arguments), Client(client))
        if _terminal_kind(arguments) and not client.get("supportsRunInTerminalRequest", False):
            raise RequestError("'console' must be internalConsole, since this editor offers no terminal")
        return {**arguments, "program": options.program, "cwd": os.path.join(os.getcwd(), options.cwd)}

    def _connect(self, arguments: Json) -> Backend:
        from dap_server.wire.sockets import LOOPBACK, connect

        given = Arguments(arguments)
        host, port = given.get("host", "") or LOOPBACK, given.required("port", int)
        if not 0 < port <= 65535:
            raise RequestError("'port' must be from 1 to 65535")
        seconds = given.get("timeout", 0)
        if not 0 <= seconds <= _LONGEST_TIMEOUT:
            raise RequestError(f"'timeout' must be from 0 to {_LONGEST_TIMEOUT} seconds")
        deadline = monotonic() + seconds
        try:
            while True:
                try:
                    return Backend(connect(host, port), self._inbox)
                except ConnectionRefusedError:  # a compound launch starts the program at the same time
                    if monotonic() >= deadline or self._wait(self._is_called_off, _RETRY_SECONDS):
                        raise
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", None) or error
            raise RequestError(
                f"Cannot attach to {host}:{port}: {why}. Is it run with `moonstep run --listen {port}`?"
            ) from None

    def _start_worker(self, arguments: Json) -> Backend:
        kind = _terminal_kind(arguments)
        try:
            if kind is None:
                return Worker([*self._command, "--worker"], self._inbox)
            return self._start_in_terminal(kind, arguments)
        except OSError as error:
            raise RequestError(f"Cannot start the program: {error}") from None

    def _start_in_terminal(self, kind: str, arguments: Json) -> Backend:
        from dap_server.wire.terminal_link import Invitation

        def arrive(connection: Connection, process: int) -> None:
            self._inbox.put((Backend(connection, self._inbox, process), {"type": "hello"}))

        def refused() -> bool:
            return 0 in self._answers and not self._answers[0].get("success")

        self._answers.pop(0, None)
        invitation = Invitation(arrive)
        try:
            terminal = {
                "kind": kind,
                "title": os.path.basename(arguments["program"]),
                "cwd": arguments["cwd"],
                "args": [*self._command, "--link", invitation.path],
            }
            self._tell({"type": "request", "command": "runInTerminal", "arguments": terminal})
            self._wait(lambda: self._candidate or refused() or self._is_called_off(), _TERMINAL_SECONDS)
        finally:
            invitation.close()
        if self._candidate is None:
            why = self._answers[0].get("message") if refused() else "nothing started there"
            raise RequestError(f"Cannot run the program in a terminal: {why}")
        return self._candidate


def _terminal_kind(arguments: Json) -> str | None:
    return _TERMINALS.get(str(arguments.get("console")))
