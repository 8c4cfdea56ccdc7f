"""Copies logs into a recording, a piece at a time, while they grow."""

from __future__ import annotations

import errno
import sys
from collections.abc import Callable, Iterable
from typing import Any, Final

from interp.replay.log import Log, Tape
from interp.replay.saved import container
from interp.replay.saved.container import LARGEST_BLOCK, block_bytes, pack

_ROOM_FOR_THE_END: Final = 1 << 20


class Writer:
    """For one thread at a time. After an OSError, what it has written opens up to there."""

    def __init__(self, write: Callable[[bytes], None], run: dict[str, Any]) -> None:
        self._write = write
        self._total = self._states = 0
        self._copied: dict[int, tuple[int, int]] = {}  # by state: how many bytes, and up to which tick
        write(container.START)
        self._block(container.DETAILS, 0, pack(run))

    def add_state(self, header: dict[str, Any]) -> int:
        """Gives its number."""
        if self._states == container.MOST_STATES:
            raise OSError(errno.EFBIG, f"it is over the limit of {container.MOST_STATES:,} Lua states")
        self._states += 1
        self._block(container.STATE, self._states, pack(header))
        return self._states

    def copy(self, state: int, log: Tape, reached: int = 0) -> None:
        """What is new in the log. Read the state's clock first, for `reached`."""
        offset, noted = self._copied.get(state, (0, 0))
        size = log.size if isinstance(log, Log) else sys.maxsize  # what comes meanwhile is for the next time
        while offset < size and (data := log.read(offset)):
            offset += len(data)
            noted = reached if offset >= size else noted
            self.add_records(state, data, noted)
        if reached > noted:
            self.add_records(state, b"", reached)
        self._copied[state] = offset, reached

    def add_records(self, state: int, data: bytes, reached: int = 0) -> None:
        """State 0 stands for the order of a host's output."""
        kind, rest = container.RECORDS if state else container.ORDER, memoryview(data)
        while len(rest) > LARGEST_BLOCK:
            self._block(kind, state, rest[:LARGEST_BLOCK])
            rest = rest[LARGEST_BLOCK:]
        self._block(kind, state, rest, reached)

    def end(self, exit_code: int | None, signal: str | None = None, cut: Iterable[int] = ()) -> None:
        """`cut` has the states that went on without being recorded."""
        facts = {"exit code": exit_code, "signal": signal, "cut": list(cut)}
        self._write(block_bytes(container.END, 0, pack(facts)))

    def _block(self, kind: bytes, state: int, data: bytes | memoryview, reached: int = 0) -> None:
        self._total += container.weight(len(data))
        if self._total > container.LARGEST_RECORDING - _ROOM_FOR_THE_END:
            raise OSError(errno.EFBIG, f"it is over the limit of {container.LARGEST_RECORDING / 1e6:,.0f} MB")
        self._write(block_bytes(kind, state, data, reached))
