"""Shows nothing until an uncaught error, and then the events that led to it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from interp.recording.events import Error, Event, Output, Sink
from moonstep.tracing.stages.filters import Predicate


class Backlog:
    """With `carries_output`, the program's output has no way out but the trace, so none is dropped.

    A host catches every error and may go on. There `is_escaping` says whether the one at hand counts.
    """

    def __init__(
        self,
        size: int,
        wanted: Predicate,
        sink: Sink,
        carries_output: bool,
        is_escaping: Callable[[], bool] = lambda: False,
    ) -> None:
        self._is_escaping = is_escaping
        self._size, self._wanted, self._sink, self._carries_output = size, wanted, sink, carries_output
        self._waiting: deque[Event] = deque()
        self._failed = False

    def take(self, event: Event) -> None:
        waiting = self._waiting
        if type(event) is Error and (event.catcher == "uncaught" or self._is_escaping()):
            self._failed |= event.catcher == "uncaught"
            while waiting:
                self._sink(waiting.popleft())
            self._sink(event)  # whatever the filters say
        elif not self._wanted(event):
            return
        elif self._failed:
            self._sink(event)
        else:
            waiting.append(event)
            if len(waiting) > self._size:
                self._drop()

    def finish(self) -> None:
        while self._waiting:
            self._drop()

    def _drop(self) -> None:
        event = self._waiting.popleft()
        if self._carries_output and type(event) is Output:
            self._sink(event)
