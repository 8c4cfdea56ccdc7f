"""The process that the debugger talks to. It has one thread that listens, and one that drives the runners."""

from __future__ import annotations

import os
import signal
import sys
from contextlib import suppress
from threading import Event, Thread
from time import monotonic, sleep
from typing import Any, Final, NamedTuple, NoReturn

from interp.debugger.past.server.channel import Channel, channel_to_starter
from interp.debugger.past.server.checkpoints import Checkpoints, physical_memory
from interp.debugger.past.server.pace import Pace
from interp.debugger.past.server.remotes import Remote, RunnerEnded
from interp.replay.log import BLOCK_BYTES, Log

_NICENESS: Final = 10
_WAY_THERE: Final = 0.6  # of the progress of a request; shipping is the rest
_TRIAL: Final = 1.0  # seconds, after which it is known what share of a processor we get


class Request(NamedTuple):
    number: int
    start: int
    end: tuple[Any, ...]
    size: int | None


class _Declined(Exception):
    """The debugger has cancelled, or would be quicker by itself."""


class Keeper:
    def __init__(
        self, debugger: Channel, header: dict[str, Any], is_growing: bool, fusing: str, trail: int, pace: Pace
    ) -> None:
        self._debugger, self._fusing, self._trail, self._pace = debugger, fusing, trail, pace
        self._log = Log(header)
        self._log.is_growing = is_growing
        self._checkpoints = Checkpoints(pace)
        self._trailer: Remote | None = None
        self._spawned: Remote | None = None  # the one runner that is our own child
        self._reached = self._goal = 0
        self._request: Request | None = None  # that the debugger is waiting for
        self._has_news = Event()

    def listen(self) -> NoReturn:
        try:
            while True:
                self._hear(*self._debugger.receive())
                self._has_news.set()
        finally:
            self.end()

    def _hear(self, kind: str, *facts: Any) -> None:
        if kind == "log":
            self._log.tail += facts[0]
            if len(self._log.tail) >= BLOCK_BYTES:
                self._log.seal()
        elif kind != "reached":
            self._request = Request(*facts) if kind == "window" else None
        elif facts[0] != self._reached:
            self._reached, self._goal = facts[0], facts[0] - self._trail

    def end(self) -> NoReturn:
        """Ends every runner too, however busy it is."""
        try:
            if sys.platform != "win32":
                os.killpg(os.getpid(), signal.SIGKILL)
            elif self._spawned is not None:
                self._spawned.close()
        finally:
            os._exit(0)

    def drive(self) -> NoReturn:
        answered = None
        try:
            self._spawn()
            while True:
                self._has_news.clear()
                if (request := self._request) is not None and request is not answered:
                    answered = request
                    self._answer(request)
                elif self._trailer is not None and self._trailer.tick < self._goal:
                    with suppress(RunnerEnded):
                        self._advance(self._trailer, self._goal)
                else:
                    self._has_news.wait()
                if self._trailer is not None and self._trailer.has_ended:
                    self._trailer = None
        finally:
            self.end()

    def _spawn(self) -> None:
        self._trailer = self._spawned = Remote.spawn(self._log, self._fusing)

    def _advance(self, runner: Remote, goal: int) -> None:
        runner.run(goal, self._pace.turn)
        if runner.memory > physical_memory() / 4:  # the program, and then a window, each need as much again
            runner.close()
            raise RunnerEnded
        if self._pace.forks:
            self._checkpoints.offer(runner)

    # Windows

    def _answer(self, request: Request) -> None:
        runner = None
        try:
            nearest = self._nearest(request.start)
            runner = nearest if nearest is self._trailer else nearest.fork()
            self._approach(runner, request)
            if runner is self._trailer and self._pace.forks:
                runner = runner.fork()
            elif runner is self._trailer:
                self._trailer = None
            for fraction, part in runner.window(request.start, request.end, request.size):
                self._tell(request, "part", _WAY_THERE + (1 - _WAY_THERE) * fraction, part)
        except (RunnerEnded, _Declined):
            self._debugger.send(request.number, "refused")
        if runner is not None and runner is not self._trailer:
            runner.close()
            if runner is self._spawned:  # the next window that is wanted is likely to be the one before
                self._goal = request.start - self._trail
                self._spawn()

    def _nearest(self, tick: int) -> Remote:
        runners = [each for each in (self._trailer, *self._checkpoints) if each and not each.has_ended]
        nearest = max((each for each in runners if each.tick <= tick), key=lambda r: r.tick, default=None)
        pace = self._pace
        if nearest is None or nearest.seconds < pace.shipping + pace.shipping_per_block * nearest.blocks:
            raise _Declined
        return nearest

    def _approach(self, runner: Remote, request: Request) -> None:
        first, seconds, began = runner.tick, runner.seconds, monotonic()
        while runner.tick < request.start:
            self._advance(runner, request.start)
            self._tell(request, "progress", _WAY_THERE * (runner.tick - first) / (request.start - first))
            # On a busy computer, the debugger's priority may be worth more than our lead.
            waited = monotonic() - began
            if waited > _TRIAL and 1 - runner.tick / request.start > 2 * (runner.seconds - seconds) / waited:
                raise _Declined

    def _tell(self, request: Request, *news: Any) -> None:
        if request is not self._request:
            raise _Declined
        self._debugger.send(request.number, *news)


def _end_with(process: int, keeper: Keeper) -> None:
    """The channel tells of the debugger's end at once, unless a fork of the program still has it open."""
    with suppress(OSError):
        while True:
            sleep(0.5)
            os.kill(process, 0)
    keeper.end()


def main() -> None:
    if sys.platform != "win32":
        os.setpgid(0, 0)
        with suppress(OSError):
            os.nice(_NICENESS)
        with suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
            score.write("1000")  # where memory runs out, Linux then ends us and not the program
    debugger = channel_to_starter()
    process, header, is_growing, fusing, trail, pace = debugger.receive()
    keeper = Keeper(debugger, header, is_growing, fusing, trail, Pace(*pace))
    Thread(target=keeper.listen, daemon=True).start()
    if sys.platform != "win32":
        Thread(target=_end_with, args=(process, keeper), daemon=True).start()
    keeper.drive()
