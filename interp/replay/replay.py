"""A machine that runs a log again: all of it, or up to a point, where it waits."""

from __future__ import annotations

import io
from typing import Any, Final

from greenlet import getcurrent, greenlet

from interp.dialects import get_dialect
from interp.replay.drivers import driver_named
from interp.replay.errors import Abandoned, Departure, EndOfLog, ReplayEnd
from interp.replay.log import Tape
from interp.replay.player import Player
from interp.replay.points import Point
from interp.runtime.machine import Host, Machine
from interp.runtime.python_stack import deep_recursion, with_roomy_stack

DAMAGED: Final = "The recording is damaged, so it is open only up to here."


class _Nowhere(io.RawIOBase):
    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return len(data)


class Replay:
    """What the program prints goes to the host's streams, and without a host nowhere."""

    def __init__(self, log: Tape, host: Host | None = None) -> None:
        header = log.header
        dialect = get_dialect(header["lua"])
        vars(dialect)["call_depth_limit"] = header["call depth"]
        nowhere: Any = _Nowhere()
        host = host or Host(nowhere, nowhere, nowhere)
        host.ignore_environment = header["ignores environment"]
        self.vm = Machine(dialect, host)
        self.player = self.vm.outside = Player(self.vm, log)
        self._drive = driver_named(header["driver"])
        self.end: ReplayEnd | None = None
        self.has_arrived = self._awaits_end = False  # at the point of the last `run_to`
        self.player.on_end.append(self._on_end)
        self._waiting: greenlet | None = None  # the one that was running Lua when it halted
        self._root: greenlet | None = None
        self._caller: greenlet | None = None

    def run(self) -> int:
        """All of it, on the calling greenlet. Gives the exit code, or raises ReplayEnd."""
        try:
            with deep_recursion:
                return with_roomy_stack(lambda: self._drive(self.vm, self.player))
        except Exception as error:  # a record may hold anything
            raise Departure(DAMAGED) from error

    def run_to(self, point: Point | None) -> None:
        """Returns there, or when a probe has called `halt`. Raises ReplayEnd."""
        if self.end is not None:
            raise self.end
        self.has_arrived, self._awaits_end = False, point is not None and point.kind == "end"
        self.player.halt_at(None if self._awaits_end else point, self._arrive)
        self._caller = getcurrent()
        if self._root is None:
            self._root = self._waiting = greenlet(self._run_aside)
        assert self._waiting is not None
        self._root.parent = self._caller
        with deep_recursion:
            self._waiting.switch()
        if self.end is not None:
            raise self.end

    def _arrive(self) -> None:
        self.has_arrived = True
        self.halt()

    def _on_end(self, end: ReplayEnd) -> None:
        if self._awaits_end:
            self._arrive()

    def _run_aside(self) -> None:
        try:
            self.run()
            self.end = EndOfLog("The program has ended.")
        except ReplayEnd as end:
            self.end = end.with_traceback(None)

    def halt(self) -> None:
        """From inside the replay. It returns once that is run again."""
        assert self._caller is not None
        frame, self._waiting = self.vm.frame, getcurrent()
        self._caller.switch()
        if self.end is not None:
            raise Abandoned
        self.vm.frame = frame

    def close(self) -> None:
        """Python cannot free a cycle through a suspended greenlet, so each is unwound or dropped."""
        if self.end is None and self._waiting is not None and self._root is not None:
            self.end = Abandoned()
            self._root.parent = self._caller = getcurrent()
            with deep_recursion, self.vm.probes.muted():
                self._waiting.switch()
        self.end = self.end or Abandoned()
        self._waiting = self._root = self._caller = None
        for thread in list(self.vm.threads):
            thread.greenlet = None
