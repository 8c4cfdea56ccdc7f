"""A listening socket that lets only DAP in. Each connection has a thread, so a silent one holds up nobody."""

from __future__ import annotations

import hmac
import io
import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from threading import Lock, Thread
from time import sleep
from typing import IO, Any, Final, cast

from dap_server.wire.framing import MAX_MESSAGE, Connection, FramingError, Json

LOOPBACK: Final = "127.0.0.1"
_TIMEOUT_SECONDS: Final = 10.0  # seconds of silence from an untrusted peer
_MAX_UNTRUSTED: Final = 32  # at once; the oldest makes room
_MAX_UNTRUSTED_MESSAGE: Final = 1 << 20


def is_loopback(host: str) -> bool:
    """A name is never trusted, since it may resolve to anything."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def token_matches(expected: str, given: object) -> bool:
    return isinstance(given, str) and hmac.compare_digest(
        expected.encode("utf-8", "surrogatepass"), given.encode("utf-8", "surrogatepass")
    )


class _Sender(io.RawIOBase):
    """It raises no SIGPIPE, which would end a C host whose editor has gone."""

    def __init__(self, link: socket.socket) -> None:
        self._link = link

    def write(self, data: Any) -> int:
        self._link.sendall(data, getattr(socket, "MSG_NOSIGNAL", 0))
        return len(data)


class SocketConnection(Connection):
    def __init__(self, link: socket.socket) -> None:
        with suppress(OSError):  # a response and its event must not wait for each other's acknowledgement
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().__init__(link.makefile("rb"), cast(IO[bytes], _Sender(link)))
        self.socket = link

    def hang_up(self) -> None:
        """Also wakes the thread that is reading."""
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.hang_up()
        super().close()
        self.socket.close()


def connect(host: str, port: int) -> SocketConnection:
    link = socket.create_connection((host, port), _TIMEOUT_SECONDS)
    link.settimeout(None)
    return SocketConnection(link)


class Acceptor:
    """`receive` gets a connection and its first message. It says whether to keep the connection open."""

    def __init__(self, host: str, port: int, receive: Callable[[SocketConnection, Json], bool]) -> None:
        self._socket = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
        self._socket.settimeout(0.5)  # not every system wakes `accept` when its socket is closed
        self.address: tuple[str, int] = self._socket.getsockname()[:2]
        self._receive = receive
        self._lock = Lock()
        self._untrusted: list[SocketConnection] = []
        self._closed = False

    def open(self) -> None:
        Thread(target=self._accept, name="moonstep acceptor", daemon=True).start()

    def trust(self, connection: SocketConnection) -> None:
        """Lifts the limits that hold for untrusted peers."""
        self._forget(connection)
        connection.socket.settimeout(None)
        connection.limit = MAX_MESSAGE

    def close(self) -> None:
        """Trusted connections stay open."""
        with self._lock:
            self._closed = True
            for connection in self._untrusted:
                connection.hang_up()
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _accept(self) -> None:
        while not self._closed:
            try:
                link, _ = self._socket.accept()
            except TimeoutError:
                continue
            except OSError:  # closed, or out of descriptors for now
                sleep(0.05)
                continue
            link.settimeout(_TIMEOUT_SECONDS)
            connection = SocketConnection(link)
            connection.limit = _MAX_UNTRUSTED_MESSAGE
            with self._lock:
                self._untrusted.append(connection)
                if self._closed or len(self._untrusted) > _MAX_UNTRUSTED:
                    self._untrusted.pop(0).hang_up()
            Thread(target=self._handshake, args=(connection,), name="moonstep client", daemon=True).start()

    def _handshake(self, connection: SocketConnection) -> None:
        kept = False
        try:
            with suppress(FramingError):
                first = connection.read()
                kept = first is not None and self._receive(connection, first)
        finally:
            self._forget(connection)
            if not kept:
                connection.close()

    def _forget(self, connection: SocketConnection) -> None:
        with self._lock, suppress(ValueError):
            self._untrusted.remove(connection)
