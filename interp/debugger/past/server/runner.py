"""A process that replays as the keeper orders. It has one thread, so that it can fork."""

from __future__ import annotations

import gc
import os
import signal
import sys
from time import process_time
from typing import Any, Final, NoReturn

from interp.debugger.past.changes import replay_changes
from interp.debugger.past.server.channel import Channel, SocketChannel, channel_to_starter
from interp.debugger.past.server.packing import pack
from interp.debugger.past.windows import FrameAges, replay_window
from interp.replay.points import Point
from interp.replay.replay import Replay

_YOUNG_OBJECTS: Final = 50_000
_BYTES_PER_BLOCK: Final = 10  # once packed, roughly
_BYTES_OF_A_JOURNAL: Final = 1_000_000


class _KeepersTape:
    def __init__(self, keeper: Channel, header: dict[str, Any], is_growing: bool) -> None:
        self.keeper, self.header, self.is_growing = keeper, header, is_growing

    def read(self, offset: int) -> bytes:
        self.keeper.send("read", offset)
        data: bytes = self.keeper.receive()[0]
        return data


class Runner:
    def __init__(self, tape: _KeepersTape, fusing: str) -> None:
        self._tape, self._replay = tape, Replay(tape)
        self._replay.vm.fusing = fusing
        replay_changes(self._replay)
        self._ages = FrameAges(self._replay)
        self._replay.player.on_check.append(self._end_turn)
        self._seconds = 0.0
        self._deadline: float | None = None
        self._idle_blocks = sys.getallocatedblocks()

    def obey(self, order: str, *facts: Any) -> None:
        if order == "run":
            self._run(*facts)
        elif order == "fork":
            self._fork()
        else:
            self._ship(*facts)

    def _run(self, goal: int, seconds: float) -> None:
        began = process_time()
        self._deadline = began + seconds
        self._replay.run_to(Point(goal))
        self._deadline = None
        self._seconds += process_time() - began
        self._tape.keeper.send(
            "done", self._replay.vm.clock.now, self._seconds, _peak_memory(), self._blocks()
        )

    def _end_turn(self) -> None:
        if self._deadline is not None and process_time() >= self._deadline:
            self._replay.halt()

    def _blocks(self) -> int:
        return max(0, sys.getallocatedblocks() - self._idle_blocks)

    def _fork(self) -> None:
        if sys.platform != "win32":
            keeper = self._tape.keeper
            assert isinstance(keeper, SocketChannel)
            twins = keeper.accept()
            try:
                is_twin = os.fork() == 0
            except OSError:  # the keeper finds that the twin has ended
                is_twin = False
            self._tape.keeper, unused = (twins, keeper) if is_twin else (keeper, twins)
            unused.close()

    def _ship(self, start: int, end: tuple[Any, ...], size: int | None) -> None:
        gc.freeze()  # a collection would copy every page that is shared
        expected, sent = _BYTES_OF_A_JOURNAL + _BYTES_PER_BLOCK * self._blocks(), 0
        window = replay_window(self._replay, self._ages, start, Point(*end), size)
        gc.disable()
        for part in pack(window):
            sent += len(part)
            self._tape.keeper.send("part", min(sent / expected, 1.0), part)
        self._tape.keeper.send("done")


def _peak_memory() -> int:
    """In bytes."""
    if sys.platform == "win32":
        return 0
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> NoReturn:
    """Any failure ends it, and the keeper learns of that from the channel."""
    try:
        if sys.platform != "win32":
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # forks then need no waiting for
        keeper = channel_to_starter()
        header, is_growing, fusing = keeper.receive()
        tape = _KeepersTape(keeper, header, is_growing)
        order = keeper.receive()  # first, since making a replay reads from the same channel
        runner = Runner(tape, fusing)
        gc.freeze()
        gc.set_threshold(_YOUNG_OBJECTS, 20, 20)
        while True:
            runner.obey(*order)
            order = tape.keeper.receive()
    finally:
        os._exit(0)
