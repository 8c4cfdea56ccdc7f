"""Messages between two of our own processes. A message is plain data, which no reader runs or imports."""

from __future__ import annotations

import marshal
import os
import socket
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import IO, Any, Final

_LENGTH: Final = 8  # bytes
_QUIETLY: Final[int] = getattr(socket, "MSG_NOSIGNAL", 0)  # SIGPIPE would end the debugged program


class Channel(ABC):
    """One thread may send while another receives. Both raise OSError once the other end has gone."""

    def send(self, *message: Any) -> None:
        data = marshal.dumps(message)
        self._write(len(data).to_bytes(_LENGTH) + data)

    def receive(self) -> tuple[Any, ...]:
        message: tuple[Any, ...] = marshal.loads(self._read_all(int.from_bytes(self._read_all(_LENGTH))))
        return message

    def _read_all(self, count: int) -> bytes:
        parts = []
        while count:
            parts.append(self._read(count))
            if not parts[-1]:
                raise ConnectionResetError
            count -= len(parts[-1])
        return b"".join(parts)

    @abstractmethod
    def _read(self, count: int) -> bytes: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def finish(self) -> None:
        """Tells the other end that no more will come."""

    @abstractmethod
    def close(self) -> None: ...


class SocketChannel(Channel):
    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # whatever default a Python host has set
        self._socket = end

    def _read(self, count: int) -> bytes:
        return self._socket.recv(count, socket.MSG_WAITALL)

    def _write(self, data: bytes) -> None:
        self._socket.sendall(data, _QUIETLY)

    def finish(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)

    def close(self) -> None:
        self._socket.close()

    if sys.platform != "win32":

        def branch(self) -> SocketChannel:
            """A new channel. The other process calls `accept` for its end."""
            ours, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(self._socket, [b"."], [theirs.fileno()])
            return SocketChannel(ours)

        def accept(self) -> SocketChannel:
            descriptors = socket.recv_fds(self._socket, 1, 1)[1]
            if not descriptors:
                raise ConnectionResetError
            return SocketChannel(socket.socket(fileno=descriptors[0]))


class PipeChannel(Channel):
    """For Windows, where a pair of sockets would open a port. The files are unbuffered."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._source, self._sink = source, sink

    def _read(self, count: int) -> bytes:
        return self._source.read(min(count, 1 << 20))

    def _write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._sink.write(rest) :]

    def finish(self) -> None:
        with suppress(OSError):
            self._sink.close()

    def close(self) -> None:
        self.finish()
        self._source.close()


def channel_to_starter() -> Channel:
    """In a process that `launching` has started. Whatever else it prints goes nowhere."""
    sink = os.dup(1)
    os.dup2(2, 1)
    if sys.platform == "win32":
        return PipeChannel(open(0, "rb", buffering=0), open(sink, "wb", buffering=0))
    else:
        return SocketChannel(socket.socket(fileno=sink))
