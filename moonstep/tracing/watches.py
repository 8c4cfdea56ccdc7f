"""Tells when a watched expression gets a new value."""

from __future__ import annotations

from collections.abc import Sequence

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.evaluation.snippets import Snippet
from interp.debugger.inspection.display import Display
from interp.engine.loader import LoadError
from interp.engine.operations import Operation
from interp.recording.events import Sink, Watch
from interp.recording.spelling import printable
from interp.recording.tracer import Tracer
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import DEPTH, FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Function, Values


def first_syntax_error(vm: Machine, expressions: Sequence[str], encoding: str) -> str | None:
    display = Display(vm, encoding)
    for expression in expressions:
        try:
            if not Snippet(vm, "return " + display.string(expression), None).results:
                return "--watch needs an expression"
        except LoadError as error:
            return f"cannot watch '{expression}': {display.text(error.message).partition(': ')[2]}"
        except UnicodeEncodeError:
            return f"cannot watch '{expression}': it cannot be written in {encoding}"
        except DebuggerError:  # it needs a frame, as `...` does
            continue
    return None


class _Watched:
    def __init__(self, expression: str) -> None:
        self.expression = expression
        self.shown: str | None = None
        # A name may mean another variable in each call, so a change is measured within a call.
        self.by_nesting: dict[int, str] = {}
        self.fault = "it was always nil"


class WatchingTracer(Tracer):
    """Looks before each statement and each return, so a change follows the line that made it."""

    def __init__(
        self, vm: Machine, sink: Sink, builtins: bool, expressions: Sequence[str], encoding: str
    ) -> None:
        super().__init__(vm, sink, builtins, encoding)
        self._display = Display(vm, encoding)
        self._evaluator = Evaluator(vm, self._display)
        self._watched = [_Watched(expression) for expression in expressions]

    def remarks(self) -> list[str]:
        """On the watches that had nothing to show, which may be misspelt."""
        return [
            f"the watch '{each.expression}' showed nothing: {each.fault}"
            for each in self._watched
            if each.shown is None
        ]

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        self._evaluate_watches(frame)
        super().on_operation(frame, operation)

    def on_call(self, frame: Frame, arguments: Values) -> None:
        super().on_call(frame, arguments)
        if type(frame[FUNCTION]) is Function:
            for watched in self._watched:
                watched.by_nesting.pop(self._thread_slice.base + frame[DEPTH], None)

    def on_return(self, frame: Frame, results: Values) -> None:
        if type(frame[FUNCTION]) is Function:
            self._evaluate_watches(frame)
        super().on_return(frame, results)

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        base = self._thread_slice.base
        super().on_switch(kind, left, entered, values)
        if kind not in ("resume", "close"):
            for watched in self._watched:
                watched.by_nesting = {at: value for at, value in watched.by_nesting.items() if at <= base}

    def _evaluate_watches(self, frame: Frame) -> None:
        nesting = self._thread_slice.base + frame[DEPTH]
        for watched in self._watched:
            new = self._value(watched, frame)
            old = watched.by_nesting.get(nesting)
            if new is None or new == old or (old is None and new == "nil"):
                continue
            watched.by_nesting[nesting] = new
            if new != watched.shown:
                watched.shown = new
                self._sink(Watch(*self._at(frame), printable(watched.expression), old, new))

    def _value(self, watched: _Watched, frame: Frame) -> str | None:
        """None where the expression fails, as one about another function's locals does."""
        try:
            values, snapshot = self._evaluator.look(watched.expression, frame)
        except DebuggerError as error:
            watched.fault = str(error).removeprefix("(eval):1: ")
            return None
        previews, seen = self.previews, self._display.styled(snapshot).seen
        shown = [
            previews.contents(seen(each)) if type(each) is Table else previews.of(each)
            for each in values[:16]
        ]
        return ", ".join(shown) or "nil"
