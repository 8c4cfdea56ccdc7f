"""A runner, as the keeper has it. Each order waits for its reply, and meanwhile serves the runner the log."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from subprocess import Popen
from typing import Any

from interp.debugger.past.server.channel import Channel, SocketChannel
from interp.debugger.past.server.launching import launch
from interp.replay.log import Log


class RunnerEnded(Exception):
    """Its replay has ended or failed, or something has killed it."""


class Remote:
    def __init__(self, channel: Channel, log: Log, process: Popen[bytes] | None = None) -> None:
        self._channel, self._log, self._process = channel, log, process
        self.has_ended = False
        self.tick = 0
        self.seconds = 0.0  # that the processor has taken to replay up to there
        self.memory = 0  # in bytes, at most; 0 where that is not known
        self.blocks = 0  # Python's allocations for the program

    @classmethod
    def spawn(cls, log: Log, fusing: str) -> Remote:
        channel, process = launch("runner", is_detached=False)
        channel.send(log.header, log.is_growing, fusing)
        return cls(channel, log, process)

    def run(self, goal: int, seconds: float) -> None:
        """Up to a tick, or for about so long."""
        self._order("run", goal, seconds)
        self.tick, self.seconds, self.memory, self.blocks = self._reply()

    def fork(self) -> Remote:
        if sys.platform == "win32":
            raise RunnerEnded
        else:
            assert isinstance(self._channel, SocketChannel)
            self._order("fork")
            try:
                twin = Remote(self._channel.branch(), self._log)
            except OSError:
                raise self._ended() from None
            twin.tick, twin.seconds, twin.memory, twin.blocks = (
                self.tick,
                self.seconds,
                self.memory,
                self.blocks,
            )
            return twin

    def window(self, start: int, end: tuple[Any, ...], size: int | None) -> Iterator[tuple[float, bytes]]:
        """The parts of a packed window, each with the fraction that is done. The runner is then spent."""
        self._order("window", start, end, size)
        while part := self._reply():
            yield part

    def close(self) -> None:
        """A fork ends when it finds its channel closed."""
        self.has_ended = True
        if self._process is not None:
            with suppress(OSError):
                self._process.kill()
            self._process.wait()
        self._channel.close()

    def _ended(self) -> RunnerEnded:
        self.close()
        return RunnerEnded()

    def _order(self, *message: Any) -> None:
        try:
            self._channel.send(*message)
        except OSError:
            raise self._ended() from None

    def _reply(self) -> Any:
        try:
            while (message := self._channel.receive())[0] == "read":
                self._channel.send(self._log.read(message[1]))
        except OSError:
            raise self._ended() from None
        return message[1:]
