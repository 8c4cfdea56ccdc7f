"""Passes messages between the editor and the backend, and pairs responses with requests.

Threads only read and write. Everything is decided on the one that calls `next_request` and `wait`.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from queue import Empty
from threading import Thread
from time import monotonic, sleep
from typing import Final

from dap_server.adapter.backends import Backend, Inbox
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import (
    Connection,
    FramingError,
    Json,
    error_response_json,
    event_json,
    response_json,
)

ANSWER_SECONDS: Final = 20.0
GRACE_SECONDS: Final = 1.0  # for a program to end by itself
_ENDED: Final = "The program has ended"


class EditorLeft(Exception):
    pass


class Router:
    """`on_success` may rewrite a successful response for the editor, and `translate` an event."""

    def __init__(
        self,
        editor: Connection,
        inbox: Inbox,
        backend: Backend,
        on_success: Callable[[Json, Json], None],
        translate: Callable[[Json], None],
    ) -> None:
        self._editor, self.inbox, self.backend = editor, inbox, backend
        self._on_success, self._translate = on_success, translate
        self._backlog: deque[Json] = deque()  # requests that are not yet handled
        self.pending: dict[int, Json] = {}  # requests that the backend has yet to answer
        self._answers: dict[int, Json] = {}  # to our own requests
        self._own_seqs = count(-1, -1)  # their numbers, apart from the editor's
        self.candidate: Backend | None = None  # the next backend, while it is set up
        self.early_events: list[Json] = []  # the candidate's
        self.terminal_response: Json | None = None  # the editor's, to `runInTerminal`
        self._progress: set[str] = set()  # what the backend has begun to show, by id
        self.terminated = False
        self.initialized = False  # the editor has had that event
        self.framing_error: FramingError | None = None

    def start(self) -> None:
        Thread(target=self._read_editor, name="moonstep editor reader", daemon=True).start()

    def next_request(self) -> Json:
        """The editor's. Like all that waits, it raises EditorLeft."""
        while not self._backlog:
            self._pump(None)
        return self._backlog.popleft()

    def _read_editor(self) -> None:
        try:
            while (message := self._editor.read()) is not None:
                self.inbox.put((None, message))
        except FramingError as error:
            self.framing_error = error
        self.inbox.put((None, None))
        sleep(3 * GRACE_SECONDS)  # still here: stuck in a write to an editor that no longer reads
        self.backend.close()
        os._exit(1)

    def _pump(self, seconds: float | None) -> None:
        """Takes one message. Raises Empty if none comes in time."""
        sender, message = self.inbox.get(timeout=seconds)
        if sender is None:
            if message is None:
                raise EditorLeft
            if message.get("type") == "request":
                self._backlog.append(message)
            elif message.get("type") == "response" and message.get("command") == "runInTerminal":
                self.terminal_response = message
            return
        sender.credits.release()
        if sender.gone:
            return
        if message is None:
            self.on_backend_exit(sender)
        elif message.get("type") == "hello":
            self.drop_candidate()
            self.candidate = sender
        elif message.get("type") == "response":
            self._on_response(message)
        elif sender is self.backend:
            self.on_event(message)
        elif message.get("event") != "initialized":
            self.early_events.append(message)

    def wait(self, done: Callable[[], object], seconds: float) -> bool:
        deadline = monotonic() + seconds
        with suppress(Empty):
            while not done() and (left := deadline - monotonic()) > 0:
                self._pump(left)
        return bool(done())

    def _on_response(self, response: Json) -> None:
        number = response.get("request_seq", 0)
        request = self.pending.pop(number, None)
        if request is None:
            self._answers[number] = response
            return
        if response.get("success"):
            self._on_success(request, response)
        self.send_to_editor(response)

    def on_event(self, event: Json) -> None:
        self._translate(event)
        self.initialized |= event.get("event") == "initialized"
        self.terminated |= event.get("event") == "terminated"
        if event.get("event") == "progressStart":
            self._progress.add(event["body"]["progressId"])
        elif event.get("event") == "progressEnd":
            self._progress.discard(event["body"]["progressId"])
        self.send_to_editor(event)

    def send_to_editor(self, message: Json) -> None:
        message.pop("seq", None)
        self._editor.send(message)

    def on_backend_exit(self, backend: Backend) -> None:
        code = backend.close()
        if backend is self.backend:
            self.refuse_pending()
            if not self.terminated:
                if code is not None:
                    self.on_event(event_json("exited", {"exitCode": code}))
                self.on_event(event_json("terminated"))

    def refuse_pending(self) -> None:
        """The backend has gone, and its searches with it."""
        while self._progress:
            self.send_to_editor(event_json("progressEnd", {"progressId": self._progress.pop()}))
        while self.pending:
            self.refuse(self.pending.pop(next(iter(self.pending))), _ENDED)

    def refuse(self, request: Json, why: str) -> None:
        self.send_to_editor(error_response_json(request["seq"], str(request.get("command")), why))

    def accept(self, request: Json) -> None:
        self.send_to_editor(response_json(request["seq"], request["command"]))

    def request_and_wait(
        self, backend: Backend, command: str, arguments: Json, seconds: float = ANSWER_SECONDS
    ) -> Json:
        number = next(self._own_seqs)
        backend.send({"seq": number, "type": "request", "command": command, "arguments": arguments})
        self.wait(lambda: number in self._answers or backend.gone or self.is_cancelled(backend), seconds)
        response = self._answers.pop(number, None)
        if response is None:
            raise RequestError(f"The program did not answer '{command}'")
        if not response.get("success"):
            raise RequestError(str(response.get("message")))
        return response

    def is_cancelled(self, backend: Backend | None = None) -> bool:
        return backend is not self.backend and any(
            each.get("command") == "disconnect" for each in self._backlog
        )

    def forward(self, request: Json) -> None:
        if self.backend.gone:
            raise RequestError(_ENDED)
        if request["seq"] in self.pending:
            raise RequestError("'seq' is that of a request which is not yet answered")
        self.pending[request["seq"]] = request
        self.backend.send(request)

    def post(self, command: str) -> None:
        """Sends the backend a request of our own, and does not wait for its answer."""
        self.backend.send({"seq": next(self._own_seqs), "type": "request", "command": command})

    def drop_candidate(self) -> None:
        if self.candidate is not None:
            self.candidate.close()
            self.candidate = None
