"""The loopback link to a worker that the editor starts in a terminal.

Editors put both the arguments and the variables of `runInTerminal` on a shell's command line. So the port and
the token travel in a file that only this user can read, and only its path shows.
"""

from __future__ import annotations

import os
import secrets
from collections.abc import Callable
from tempfile import TemporaryDirectory
from threading import Lock

from dap_server.wire.framing import Json
from dap_server.wire.sockets import LOOPBACK, Gate, SocketConnection, connect, token_matches


class Invitation:
    """Good for one worker. `arrive` gets its connection and process id, on another thread."""

    def __init__(self, arrive: Callable[[SocketConnection, int], None]) -> None:
        self._arrive, self._token, self._used = arrive, secrets.token_hex(32), Lock()
        self._gate = Gate(LOOPBACK, 0, self._receive)
        self._folder = TemporaryDirectory(prefix="moonstep-")
        self.path = os.path.join(self._folder.name, "link")
        with open(self.path, "w", encoding="ascii") as file:
            file.write(f"{self._gate.address[1]} {self._token}")
        self._gate.open()

    def _receive(self, connection: SocketConnection, hello: Json) -> bool:
        process = hello.get("process")
        if not token_matches(self._token, hello.get("token")) or type(process) is not int or process <= 1:
            return False
        if not self._used.acquire(blocking=False):
            return False
        self._gate.trust(connection)
        self._arrive(connection, process)
        return True

    def close(self) -> None:
        self._gate.close()
        self._folder.cleanup()


def accept_invitation(path: str) -> SocketConnection:
    """The worker's side. Raises OSError or ValueError."""
    with open(path, encoding="ascii") as file:
        port, token = file.read().split()
    connection = connect(LOOPBACK, int(port))
    connection.send({"type": "hello", "token": token, "process": os.getpid()})
    return connection
