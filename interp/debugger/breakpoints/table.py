"""All the breakpoints of one debugger, and what they ask of each operation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from interp.debugger.breakpoints.base import Breakpoint, BreakpointListener, Checker, Halt, Registrar
from interp.debugger.breakpoints.data import DataBreakpoints
from interp.debugger.breakpoints.exceptions import ExceptionBreakpoints
from interp.debugger.breakpoints.functions import FunctionBreakpoints
from interp.debugger.breakpoints.lines import LineBreakpoint, LineBreakpoints
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.sources.registry import Sources
from interp.debugger.sources.source import Source
from interp.dialects import Dialect
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe


class BreakpointTable:
    """It takes breakpoints before it has a machine. `checker` comes with `attach`."""

    checker: Checker

    def __init__(
        self,
        sources: Sources,
        listener: BreakpointListener,
        halt: Halt,
        stopped_frame: Callable[[], Frame | None],
    ) -> None:
        self._listener, self._registrar = listener, Registrar()
        self.lines = LineBreakpoints(sources, self._registrar)
        self.functions = FunctionBreakpoints(self._registrar, halt)
        self.data = DataBreakpoints(self._registrar, halt, stopped_frame)
        self.exceptions = ExceptionBreakpoints(sources, halt)
        self.probes: Sequence[Probe] = (self.exceptions, self.functions, self.data)

    def attach(self, vm: Machine, display: Display, evaluator: Evaluator) -> None:
        self.checker = Checker(evaluator, self._listener)
        self.exceptions.attach(vm, display, evaluator)
        self._registrar.dialect = vm.dialect
        changed = self.lines.restart(vm.dialect)
        changed += self.functions.attach(vm, display, self.checker)
        changed += self.data.attach(vm, display, self.checker)
        self._report(changed)

    def expect(self, dialect: Dialect) -> None:
        """For a table that will have no machine, and holds the originals of a host's breakpoints."""
        self._registrar.dialect = dialect
        self._report(self.lines.restart(dialect))

    def share_ids_with(self, other: BreakpointTable) -> None:
        self._registrar.ids = other._registrar.ids

    def detach(self) -> None:
        self.functions.detach()
        self.data.detach()

    def bind_to(self, chunk: Chunk) -> None:
        self._report(self.lines.bind_to(chunk))

    def replace_lines(self, where: str | Source, breakpoints: Sequence[LineBreakpoint]) -> None:
        self._report(self.lines.replace(where, breakpoints))

    def follow_edits(self) -> None:
        self._report(self.lines.follow_edits())

    def _report(self, changed: Iterable[Breakpoint]) -> None:
        for each in dict.fromkeys(changed):
            self._listener.on_breakpoint_change(each)

    def operations(self, code: Prototype) -> list[int]:
        """Those that must report to `hit`."""
        return [*self.functions.wanted(code), *self.data.wanted(code), *self.lines.operations(code)]

    def hit(self, frame: Frame, operation: Operation) -> Sequence[Breakpoint]:
        """Those that stop the program before this operation. The last one's write may halt it first."""
        entered = self.functions.reached(frame, operation)
        self.data.reached(frame, operation)
        candidates = [*self.lines.at(frame[FUNCTION].code, operation), *entered]
        return self.checker.triggered(candidates, frame, {}) if candidates else ()

    def at(self, frame: Frame, operation: Operation) -> Sequence[Breakpoint]:
        """The candidates for a stop before a recorded operation."""
        code = frame[FUNCTION].code
        on_line = self.lines.at(code, operation)
        return [*on_line, *self.functions.at(code.tree.name)] if operation.index == 1 else on_line
