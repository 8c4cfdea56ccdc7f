"""The relay's other side: a session in a worker process, or in a program that listens."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from queue import SimpleQueue
from threading import Semaphore, Thread
from typing import Final, TypeAlias

from dap_server.wire.framing import Connection, FramingError, Json
from dap_server.wire.process_group import kill_process_group

# Who speaks (None for the editor), and what (None once it has gone).
Inbox: TypeAlias = "SimpleQueue[tuple[Backend | None, Json | None]]"

_READ_AHEAD: Final = 4  # messages; beyond that a program that floods its output waits for the editor
_LARGEST_ANSWER: Final = 1 << 30


class Backend:
    """Sending never blocks, so the relay always hears the editor. `leader` is the process to end with it."""

    _grace = 0.3  # seconds in which a worker can hand its terminal back

    def __init__(self, connection: Connection, inbox: Inbox, leader: int | None = None) -> None:
        self._connection, self._inbox, self.leader = connection, inbox, leader
        connection.limit = _LARGEST_ANSWER
        self._outbox: SimpleQueue[Json | None] = SimpleQueue()
        self.credits = Semaphore(_READ_AHEAD)  # released for each message that is taken from the inbox
        self.gone = False
        Thread(target=self._read, name="moonstep backend reader", daemon=True).start()
        Thread(target=self._write, name="moonstep backend writer", daemon=True).start()

    def send(self, message: Json) -> None:
        self._outbox.put(message)

    def close(self) -> int | None:
        """Gives the exit code, if this ended a process of ours."""
        if not self.gone:
            self.gone = True
            self._connection.hang_up()
            if self.leader is not None:
                kill_process_group(self.leader, self._grace)
            self._outbox.put(None)
        return None

    def _read(self) -> None:
        with suppress(FramingError):
            while self.credits.acquire() and (message := self._connection.read()) is not None:
                self._inbox.put((self, message))
        self._inbox.put((self, None))

    def _write(self) -> None:
        while (message := self._outbox.get()) is not None:
            self._connection.send(message)


class Worker(Backend):
    _grace = 0

    def __init__(self, command: Sequence[str], inbox: Inbox) -> None:
        self._process = process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert process.stdin is not None and process.stdout is not None
        super().__init__(Connection(process.stdout, process.stdin), inbox, process.pid)

    def close(self) -> int | None:
        super().close()
        if self.leader is None:
            return None
        code = self._process.wait()
        return code if code >= 0 else 128 - code
