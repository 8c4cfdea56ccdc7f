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
from moonstep.tracing.formats.messages import counted, position, thread_style

_FUNCTIONS_LISTED: Final = 40
_COROUTINES_LISTED: Final = 20


@dataclass(slots=True, eq=False)
class _FunctionStats:
    calls: int = 0
    lines: int = 0
    own: int = 0  # nanoseconds
    total: int = 0


@dataclass(slots=True)
class _Thread:
    clock: int = 0  # it stands still while another thread runs
    # Each call under way: its depth, its stats and when it began. An inner call of a recursion has no time.
    calls: list[tuple[int, _FunctionStats, int | None]] = field(default_factory=list)
    under_way: set[_FunctionStats] = field(default_factory=set)

    def enter(self, depth: int, stats: _FunctionStats) -> None:
        self.calls.append((depth, stats, None if stats in self.under_way else self.clock))
        self.under_way.add(stats)

    def unwind(self, depth: int) -> None:
        while self.calls and self.calls[-1][0] > depth:
            _, stats, start = self.calls.pop()
            if start is not None:
                stats.total += self.clock - start
                self.under_way.remove(stats)


@dataclass(slots=True)
class _Outcome:
    function: str = ""
    resumes: int = 0
    end: str = "never started"
    detail: str = ""


class Summary(Probe):
    """It takes events before any filter. As a probe, it hears of what makes no event."""

    watches_writes = True

    def __init__(self, sink: Sink, timed: bool) -> None:
        self._sink, self._timed = sink, timed
        self._stats: dict[tuple[str, str, int], _FunctionStats] = {}
        self._threads: dict[int, _Thread] = {}  # the live ones, in a timed run
        self._running, self._time = _Thread(), 0
        self._outcomes: dict[int, _Outcome] = {}  # the first few
        self._others: Counter[str] = Counter()
        self._closing: set[int] = set()

    def on_create(self, thread: Coroutine) -> None:
        if len(self._outcomes) < _COROUTINES_LISTED:
            self._outcomes[thread.number] = _Outcome()
        else:
            self._others["unfinished"] += 1

    def on_attribute(self, owner: object, name: str, old: object, new: object) -> None:
        """A coroutine with no variable to close dies without running."""
        if type(owner) is Coroutine and (name, old, new) == ("status", "suspended", "dead"):
            if (outcome := self._outcomes.get(owner.number)) is not None:
                outcome.end, outcome.detail = "closed", ""
            else:
                self._others.update({"unfinished": -1, "closed": 1})

    def take(self, event: Event) -> None:
        if type(event) is Line:
            self._stats_of(event).lines += 1
        elif type(event) is Call and not event.builtin:
            self._stats_of(event).calls += 1
            if (outcome := self._outcomes.get(event.thread)) is not None:
                outcome.function = outcome.function or event.name
        elif type(event) is Resume:
            self._resumed(event)
        elif type(event) is Yield:
            self._yielded(event)
        if event.time is not None:
            self._spend(event, event.time)
        self._sink(event)

    def _stats_of(self, event: Event) -> _FunctionStats:
        function_info = event.function_info
        key = function_info.name, function_info.source.name, function_info.line
        return self._stats.get(key) or self._stats.setdefault(key, _FunctionStats())

    def _spend(self, event: Event, time: int) -> None:
        thread, spent, self._time = self._running, time - self._time, time
        thread.clock += spent
        if thread.calls:
            thread.calls[-1][1].own += spent
        thread = self._running = self._thread(event.thread)
        if type(event) is Call and not event.builtin:
            thread.unwind(event.depth - 1)
            thread.enter(event.depth, self._stats_of(event))
        else:
            thread.unwind(event.depth - (type(event) is Return and not event.builtin))
        if type(event) is Yield:
            if event.status == "dead":
                del self._threads[event.thread]
            self._running = self._thread(
                event.thread_slice.resumer.thread if event.thread_slice.resumer else 0
            )

    def _thread(self, number: int) -> _Thread:
        return self._threads.get(number) or self._threads.setdefault(number, _Thread())

    def _resumed(self, event: Resume) -> None:
        if event.reason == "close":
            self._closing.add(event.coroutine)
        elif (outcome := self._outcomes.get(event.coroutine)) is not None:
            outcome.resumes += 1
            outcome.end, outcome.detail = "was still running", ""

    def _yielded(self, event: Yield) -> None:
        end = {"yield": "left suspended", "return": "returned", "error": "failed"}[event.reason]
        detail = ", ".join(event.values)
        if event.thread in self._closing:
            self._closing.remove(event.thread)
            end = "closed" if event.reason == "return" else end
        if (outcome := self._outcomes.get(event.thread)) is not None:
            outcome.end = end
            outcome.detail = f"at {position(event.source, event.line)}" if event.reason == "yield" else detail
        elif event.status == "dead":
            self._others.update({"unfinished": -1, end: 1})

    def rows(self) -> Iterator[list[Span]]:
        for thread in self._threads.values():
            thread.unwind(0)
        yield []
        yield from self._function_rows()
        if self._outcomes:
            yield []
        for number, outcome in self._outcomes.items():
            name = f" {outcome.function}" if outcome.function else ""
            resumes = f" ({counted(outcome.resumes, 'resume')})" if outcome.resumes else ""
            yield [
                ("bold " + thread_style(number), f"coroutine#{number}"),
                ("dim", f"{name}{resumes}: "),
                ("red" if outcome.end == "failed" else "", f"{outcome.end} {outcome.detail}".rstrip()),
            ]
        if others := +self._others:
            ends = ", ".join(f"{count:,} {end}" for end, count in sorted(others.items()))
            yield [("dim", f"and {others.total():,} more: {ends}")]

    def _function_rows(self) -> Iterator[list[Span]]:
        times = f"{'own ms':>10}{'total ms':>10}" if self._timed else ""
        yield [("bold", f"{'calls':>9}{'lines':>11}{times}  function")]
        ranked = sorted(self._stats.items(), key=lambda item: (-item[1].own, -item[1].lines))
        for (name, source, line), stats in ranked[:_FUNCTIONS_LISTED]:
            times = f"{stats.own / 1e6:>10,.2f}{stats.total / 1e6:>10,.2f}" if self._timed else ""
            where = position(source, line).removesuffix(":0")
            yield [
                ("", f"{stats.calls:>9,}{stats.lines:>11,}{times}  "),
                ("bold", name),
                ("dim", f" {where}"),
            ]
        if rest := ranked[_FUNCTIONS_LISTED:]:
            calls = counted(sum(stats.calls for _, stats in rest), "call")
            yield [("dim", f"and {calls} of {counted(len(rest), 'other function')}")]
