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
from dap_server.wire.sockets import LOOPBACK, Acceptor, SocketConnection, connect, token_matches


class TerminalLink:
    """Good for one worker. `on_connect` gets its connection and process id, on another thread."""

    def __init__(self, on_connect: Callable[[SocketConnection, int], None]) -> None:
        self._on_connect, self._token, self._used = on_connect, secrets.token_hex(32), Lock()
        self._acceptor = Acceptor(LOOPBACK, 0, self._receive)
        self._folder = TemporaryDirectory(prefix="moonstep-")
        self.path = os.path.join(self._folder.name, "link")
        with open(self.path, "w", encoding="ascii") as file:
            file.write(f"{self._acceptor.address[1]} {self._token}")
        self._acceptor.open()

    def _receive(self, connection: SocketConnection, hello: Json) -> bool:
        process = hello.get("process")
        if not token_matches(self._token, hello.get("token")) or type(process) is not int or process <= 1:
            return False
        if not self._used.acquire(blocking=False):
            return False
        self._acceptor.trust(connection)
        self._on_connect(connection, process)
        return True

    def close(self) -> None:
        self._acceptor.close()
        self._folder.cleanup()


def connect_to_adapter(path: str) -> SocketConnection:
    """The worker's side. Raises OSError or ValueError."""
    with open(path, encoding="ascii") as file:
        port, token = file.read().split()
    connection = connect(LOOPBACK, int(port))
    connection.send({"type": "hello", "token": token, "process": os.getpid()})
    return connection
