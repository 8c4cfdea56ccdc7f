"""Stands at a live machine's boundary, and logs what crosses it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any, Final, TypeVar

from msgpack import Packer

from interp.replay import failures, sweeps
from interp.replay.checks import checksum
from interp.replay.log import BLOCK_BYTES, Log, LogFull
from interp.replay.names import LiveNames
from interp.replay.points import Point
from interp.runtime.clock import NEVER
from interp.runtime.machine import Machine
from interp.runtime.outside import Outside, Sweep
from interp.runtime.values import Value

T = TypeVar("T")

# Checks begin this many ticks apart. A long run spreads them out, so that its log hardly grows.
_FIRST_INTERVAL: Final = 1 << 14
_LONGEST_INTERVAL: Final = 1 << 18
_CHECKS_PER_INTERVAL: Final = 4096


def record(vm: Machine, driver: str) -> Recorder:
    """For a machine that has no libraries yet. `driver` names what will run it again: see `drivers`."""
    header = {
        "lua": vm.dialect.version,
        "driver": driver,
        "platform": sys.platform,
        "call depth": vm.dialect.call_depth_limit,
        "ignores environment": vm.host.ignore_environment,
    }
    recorder = vm.outside = Recorder(vm, Log(header))
    return recorder


class Recorder(Outside):
    is_logged = True

    def __init__(self, vm: Machine, log: Log) -> None:
        self._vm, self._clock, self.log = vm, vm.clock, log
        self.names = LiveNames(vm)
        self.records = 0
        self.why_not: str | None = None  # once it has given up
        self.on_give_up, self.unsent = [], bytearray()
        self.on_check: list[Callable[[], None]] = []
        self._pack = Packer(unicode_errors="surrogatepass").pack
        self._tail = log.tail
        self._tick = self._checks = self._written = 0
        vm.clock.start(self._check)
        vm.clock.set_alarm(1)

    def tell(self, kind: str, *facts: Any) -> None:
        if self.is_logged and not self.is_paused:
            if self.unsent:
                self.send_effects()
            now, tail = self._clock.now, self._tail
            tail += self._pack((kind, now - self._tick, *facts))
            self._tick = now
            self.records += 1
            if len(tail) > BLOCK_BYTES:
                self._seal()

    def add_effect(self, effect: Sequence[Any]) -> None:
        self.unsent += self._pack(effect)

    def send_effects(self) -> None:
        """capi/native/effects.c does the same, with the same attributes."""
        if self.unsent:
            if self.is_paused:
                self.give_up("C or Python code has used the Lua state where that cannot be recorded")
            effects, self.unsent[:] = bytes(self.unsent), b""
            self.tell("effects", effects)

    def _seal(self) -> None:
        try:
            self.log.seal()
        except LogFull as full:
            self.give_up(str(full))

    def ask(self, kind: str, question: Callable[..., T], *arguments: Any) -> T:
        if self.is_paused:
            return question(*arguments)
        self.is_paused = True  # what the question asks in turn is part of its answer
        try:
            answer = question(*arguments)
        except BaseException as raised:
            self.is_paused = False
            if (facts := failures.facts_of(raised)) is None:
                self.give_up(f"Python has raised {type(raised).__name__}")
            else:
                self.tell(kind, None, facts)
            raise
        self.is_paused = False
        if self.unsent or not self.is_logged:
            self.tell(kind, answer)
        else:  # the same, for a program that does little but read
            now = self._clock.now
            self._tail += self._pack((kind, now - self._tick, answer))
            self._tick = now
            self.records += 1
            if len(self._tail) > BLOCK_BYTES:
                self._seal()
        return answer

    def attempt(self, write: Callable[[str], object], text: str) -> None:
        if self.is_paused:
            write(text)
            return
        try:
            write(text)
        except BaseException as raised:
            if (facts := failures.facts_of(raised)) is None:
                self.give_up(f"Python has raised {type(raised).__name__}")
            else:
                self.tell("failed write", self._written, facts)
                self._written = 0
            raise
        self._written += len(text) or 1

    def happen(self, point: Point, event: str, *facts: Any) -> None:
        """Logs what is about to happen at the point where the program is now, though it has not asked."""
        with self.pausing(False):
            self.tell("event", point[1:-1], event, *facts)

    def ending_at(self, point: Point) -> bytes:
        """The record that ends a copy of the log at the point where the program is stopped."""
        event = "event", max(point.tick - self._tick, 0), point[1:-1], "end"
        packed: bytes = Packer(unicode_errors="surrogatepass").pack(event)
        return packed

    def introduce(self, value: Value) -> None:
        if self.is_logged and not self.is_paused:
            self.names.introduce(value)

    def name(self, value: Value, path: Any = None) -> Any:
        return self.names.name(value, path)

    def collect(self, decide: Callable[[], Sweep], is_paced: bool) -> Sweep:
        sweep = decide()
        if self.is_logged and not self.is_paused:
            facts = sweeps.facts_of(self._vm, self.names, sweep)
            if any(facts) or not is_paced:
                self.tell("paced collection" if is_paced else "collection", *facts)
        return sweep

    def give_up(self, why: str) -> None:
        if self.is_logged:
            self.is_logged, self.why_not = False, why
            self._tail += self._pack(("cut", self._clock.now - self._tick, why))
            self._clock.set_alarm(NEVER)
            for hear in self.on_give_up:
                hear(why)

    def _check(self) -> None:
        freed: list[int] = []
        while self.names.freed:  # any thread may add to it
            freed.append(self.names.freed.pop())
        self.tell("check", checksum(self._vm), *sweeps.differences(sorted(freed)))
        self._checks += 1
        interval = min(_FIRST_INTERVAL << self._checks // _CHECKS_PER_INTERVAL, _LONGEST_INTERVAL)
        self._clock.set_alarm(self._clock.now + interval if self.is_logged else NEVER)
        for hear in self.on_check:
            hear()
