"""The Trace Event format: a track for each coroutine and a span for each call.

Each state of a host is a process. In a run that is not timed, a step lasts a microsecond.
"""

from __future__ import annotations

from json import dumps
from typing import Any

from interp.recording.events import Call, Catch, Event, Line, Return, Write, Yield
from moonstep.tracing.formats.jsonl import FORMAT, details
from moonstep.tracing.formats.printer import Destination, Printer


class ChromePrinter(Printer):
    def __init__(self, destination: Destination) -> None:
        super().__init__(destination)
        self._open: dict[tuple[int, int], list[Call]] = {}  # the spans of each live thread, in each state
        self._named_states = {0, 1}
        self._now: float = 0

    def start(self, version: str, script: str) -> None:
        self._script = script
        about = dumps({"format": FORMAT, "lua": version, "script": script})
        process = dumps({"ph": "M", "pid": 1, "tid": 0, "name": "process_name", "args": {"name": script}})
        self._write(f'{{"otherData": {about}, "traceEvents": [\n{process}')

    def show(self, event: Event) -> None:
        self._now, thread = event.step if event.time is None else event.time / 1000, event.thread
        spans = self._open.get((self.state, thread))
        if spans is None:
            spans = self._open[self.state, thread] = []
            if self.state not in self._named_states:
                self._named_states.add(self.state)
                self._record("M", 0, "process_name", {"name": f"{self._script}, state {self.state}"})
            self._record("M", thread, "thread_name", {"name": f"coroutine#{thread}" if thread else "main"})
        # A call may end with no return: by an error, by a tail call, or out of a filter's sight.
        kept = event.depth - (type(event) is Call and not event.builtin)
        while spans and spans[-1].depth > kept:
            self._end(spans)
        if type(event) is Call:
            where = {"source": event.source, "line": event.line, "arguments": event.arguments}
            self._record("B", thread, event.name, where)
            spans.append(event)
        elif type(event) is Return:
            self._returned(spans, event)
        elif type(event) is not Line and type(event) is not Write:
            self._record(
                "i", thread, event.kind, {"source": event.source, "line": event.line} | details(event)
            )
            if type(event) is Catch:
                while spans and spans[-1].builtin and spans[-1].name != event.catcher:
                    self._end(spans)
            elif type(event) is Yield and event.status == "dead":
                self._end_all(self._open.pop((self.state, thread)))

    def _returned(self, spans: list[Call], event: Return) -> None:
        while spans and spans[-1].depth == event.depth:
            span = spans[-1]
            if span.builtin == event.builtin and span.name == event.name:
                self._end(spans, {"results": event.values})
                return
            if event.builtin and not span.builtin:
                return
            self._end(spans)

    def _end(self, spans: list[Call], arguments: dict[str, Any] | None = None) -> None:
        span = spans.pop()
        self._record("E", span.thread, span.name, arguments or {})

    def _end_all(self, spans: list[Call]) -> None:
        while spans:
            self._end(spans)

    def _record(self, phase: str, thread: int, name: str, arguments: dict[str, Any]) -> None:
        pid = self.state or 1
        record = {"ph": phase, "pid": pid, "tid": thread, "ts": self._now, "name": name, "args": arguments}
        self._write(",\n" + dumps(record))

    def finish(self) -> None:
        self._now += 1
        for (state, _), spans in self._open.items():
            self.state = state
            self._end_all(spans)
        self._write("\n]}\n")
