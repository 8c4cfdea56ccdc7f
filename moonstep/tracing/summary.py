"""Counts the calls, lines and time of each function, and notes what became of each coroutine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from interp.recording.events import Call, Event, Line, Resume, Return, Sink, Yield
from interp.runtime.coroutines import Coroutine
from interp.runtime.probes import Probe
from moonstep.tracing.canvas import Span
from moonstep.tracing.wording import counted, lane_style, position

_FUNCTIONS_LISTED: Final = 40
_COROUTINES_LISTED: Final = 20


@dataclass(slots=True, eq=False)
class _Tally:
    calls: int = 0
    lines: int = 0
    own: int = 0  # nanoseconds
    total: int = 0


@dataclass(slots=True)
class _Thread:
    clock: int = 0  # it stands still while another thread runs
    # Each call under way: its depth, its tally and when it began. An inner call of a recursion has no time.
    calls: list[tuple[int, _Tally, int | None]] = field(default_factory=list)
    under_way: set[_Tally] = field(default_factory=set)

    def enter(self, depth: int, tally: _Tally) -> None:
        self.calls.append((depth, tally, None if tally in self.under_way else self.clock))
        self.under_way.add(tally)

    def unwind(self, depth: int) -> None:
        while self.calls and self.calls[-1][0] > depth:
            _, tally, start = self.calls.pop()
            if start is not None:
                tally.total += self.clock - start
                self.under_way.remove(tally)


@dataclass(slots=True)
class _Fate:
    function: str = ""
    resumes: int = 0
    end: str = "never started"
    detail: str = ""


class Summary(Probe):
    """It takes events before any filter. As a probe, it hears of what makes no event."""

    watches_writes = True

    def __init__(self, sink: Sink, timed: bool) -> None:
        self._sink, self._timed = sink, timed
        self._tallies: dict[tuple[str, str, int], _Tally] = {}
        self._threads: dict[int, _Thread] = {}  # the live ones, in a timed run
        self._running, self._time = _Thread(), 0
        self._fates: dict[int, _Fate] = {}  # the first few
        self._others: Counter[str] = Counter()
        self._closing: set[int] = set()

    def on_create(self, thread: Coroutine) -> None:
        if len(self._fates) < _COROUTINES_LISTED:
            self._fates[thread.number] = _Fate()
        else:
            self._others["unfinished"] += 1

    def on_attribute(self, owner: object, name: str, old: object, new: object) -> None:
        """A coroutine with no variable to close dies without running."""
        if type(owner) is Coroutine and (name, old, new) == ("status", "suspended", "dead"):
            if (fate := self._fates.get(owner.number)) is not None:
                fate.end, fate.detail = "closed", ""
            else:
                self._others.update({"unfinished": -1, "closed": 1})

    def take(self, event: Event) -> None:
        if type(event) is Line:
            self._tally(event).lines += 1
        elif type(event) is Call and not event.builtin:
            self._tally(event).calls += 1
            if (fate := self._fates.get(event.thread)) is not None:
                fate.function = fate.function or event.name
        elif type(event) is Resume:
            self._resumed(event)
        elif type(event) is Yield:
            self._yielded(event)
        if event.time is not None:
            self._spend(event, event.time)
        self._sink(event)

    def _tally(self, event: Event) -> _Tally:
        routine = event.routine
        key = routine.name, routine.source.name, routine.line
        return self._tallies.get(key) or self._tallies.setdefault(key, _Tally())

    def _spend(self, event: Event, time: int) -> None:
        thread, spent, self._time = self._running, time - self._time, time
        thread.clock += spent
        if thread.calls:
            thread.calls[-1][1].own += spent
        thread = self._running = self._thread(event.thread)
        if type(event) is Call and not event.builtin:
            thread.unwind(event.depth - 1)
            thread.enter(event.depth, self._tally(event))
        else:
            thread.unwind(event.depth - (type(event) is Return and not event.builtin))
        if type(event) is Yield:
            if event.status == "dead":
                del self._threads[event.thread]
            self._running = self._thread(event.lane.resumer.thread if event.lane.resumer else 0)

    def _thread(self, number: int) -> _Thread:
        return self._threads.get(number) or self._threads.setdefault(number, _Thread())

    def _resumed(self, event: Resume) -> None:
        if event.reason == "close":
            self._closing.add(event.coroutine)
        elif (fate := self._fates.get(event.coroutine)) is not None:
            fate.resumes += 1
            fate.end, fate.detail = "was still running", ""

    def _yielded(self, event: Yield) -> None:
        end = {"yield": "left suspended", "return": "returned", "error": "failed"}[event.reason]
        detail = ", ".join(event.values)
        if event.thread in self._closing:
            self._closing.remove(event.thread)
            end = "closed" if event.reason == "return" else end
        if (fate := self._fates.get(event.thread)) is not None:
            fate.end = end
            fate.detail = f"at {position(event.source, event.line)}" if event.reason == "yield" else detail
        elif event.status == "dead":
            self._others.update({"unfinished": -1, end: 1})

    def rows(self) -> Iterator[list[Span]]:
        for thread in self._threads.values():
            thread.unwind(0)
        yield []
        yield from self._function_rows()
        if self._fates:
            yield []
        for number, fate in self._fates.items():
            name = f" {fate.function}" if fate.function else ""
            resumes = f" ({counted(fate.resumes, 'resume')})" if fate.resumes else ""
            yield [
                ("bold " + lane_style(number), f"coroutine#{number}"),
                ("dim", f"{name}{resumes}: "),
                ("red" if fate.end == "failed" else "", f"{fate.end} {fate.detail}".rstrip()),
            ]
        if others := +self._others:
            ends = ", ".join(f"{count:,} {end}" for end, count in sorted(others.items()))
            yield [("dim", f"and {others.total():,} more: {ends}")]

    def _function_rows(self) -> Iterator[list[Span]]:
        times = f"{'own ms':>10}{'total ms':>10}" if self._timed else ""
        yield [("bold", f"{'calls':>9}{'lines':>11}{times}  function")]
        ranked = sorted(self._tallies.items(), key=lambda item: (-item[1].own, -item[1].lines))
        for (name, source, line), tally in ranked[:_FUNCTIONS_LISTED]:
            times = f"{tally.own / 1e6:>10,.2f}{tally.total / 1e6:>10,.2f}" if self._timed else ""
            where = position(source, line).removesuffix(":0")
            yield [
                ("", f"{tally.calls:>9,}{tally.lines:>11,}{times}  "),
                ("bold", name),
                ("dim", f" {where}"),
            ]
        if rest := ranked[_FUNCTIONS_LISTED:]:
            calls = counted(sum(tally.calls for _, tally in rest), "call")
            yield [("dim", f"and {calls} of {counted(len(rest), 'other function')}")]
