"""Sends events to the client."""

from __future__ import annotations

from dap_server.wire.framing import Connection, Json, event_json


class Events:
    """Any thread may send."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def send(self, name: str, body: Json | None = None) -> None:
        self._connection.send(event_json(name, body))

    def output(self, category: str, text: str) -> None:
        self.send("output", {"category": category, "output": text})

    def announce_end(self, exit_code: int | None) -> None:
        if exit_code is not None:
            self.send("exited", {"exitCode": exit_code})
        self.send("terminated")
