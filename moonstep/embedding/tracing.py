"""A trace for a host. Its events are the records of the jsonl format, so there is one format to keep."""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, cast

from interp.recording.events import Call, Event, Return
from interp.recording.tracer import Tracer
from moonstep.embedding.bridge import Bridge
from moonstep.embedding.recursion import recursion_limit
from moonstep.tracing.capture import CapturedStream
from moonstep.tracing.formats.jsonl import JsonlPrinter
from moonstep.tracing.formats.printer import Destination


class _Listener:
    """Keeps its own failure from the program, which might catch it, or take it for that of a file."""

    def __init__(self, bridge: Bridge, on_event: Callable[[dict[str, Any]], object]) -> None:
        self._lock, self._on_event = bridge.lock, on_event
        self._record = io.StringIO()
        self._printer = JsonlPrinter(Destination(self._record))
        self.failure: Exception | None = None
        self.is_over = False

    def on_event(self, event: Event) -> None:
        if self.is_over or (isinstance(event, Call | Return) and event.builtin and event.name == "?"):
            return  # the host's own way in has no name
        self._printer.show(event)
        fields = json.loads(self._record.getvalue())
        self._record.seek(0)
        self._record.truncate()
        refusal, previous = self._lock.refusal, recursion_limit.for_python()
        self._lock.refusal = "a trace's listener cannot use the interpreter"
        try:
            self._on_event(fields)
        except Exception as failure:
            self.failure, self.is_over = failure, True
        finally:
            self._lock.refusal = refusal
            recursion_limit.restore(previous)


@contextmanager
def tracing(bridge: Bridge, on_event: Callable[[dict[str, Any]], object], builtins: bool) -> Iterator[None]:
    vm, listener = bridge.vm, _Listener(bridge, on_event)
    with bridge.lock:
        tracer = Tracer(vm, listener.on_event, builtins)
        streams = {name: getattr(vm.host, name) for name in ("stdout", "stderr")}
        captures = {
            name: CapturedStream(stream, partial(tracer.output, name), lambda: None, swallows=False)
            for name, stream in streams.items()
        }
        for name, capture in captures.items():
            setattr(vm.host, name, cast("IO[bytes]", capture))
        vm.probes.add(tracer)
    try:
        yield
    finally:
        vm.probes.remove(tracer)
        for name, capture in captures.items():
            capture.finish()
            if getattr(vm.host, name) is capture:  # or else a later trace still writes through it
                setattr(vm.host, name, streams[name])
        listener.is_over = True
    if listener.failure is not None:
        raise listener.failure
