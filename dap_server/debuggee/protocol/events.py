"""Sends events to the client."""

from __future__ import annotations

from collections.abc import Callable

from dap_server.wire.framing import Json, event_json


class Events:
    """Any thread may send."""

    def __init__(self, send: Callable[[Json], None]) -> None:
        self._send = send

    def send(self, name: str, body: Json | None = None) -> None:
        self._send(event_json(name, body))

    def output(self, category: str, text: str) -> None:
        self.send("output", {"category": category, "output": text})

    def announce_end(self, exit_code: int | None) -> None:
        if exit_code is not None:
            self.send("exited", {"exitCode": exit_code})
        self.send("terminated")
