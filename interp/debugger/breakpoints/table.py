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
        self._sources, self._listener, self._registrar = sources, listener, Registrar()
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

    def look_at(self, vm: Machine, display: Display, evaluator: Evaluator) -> None:
        """While the program is stopped, errors may be those of a machine that shows its past."""
        self.exceptions.attach(vm, display, evaluator)

    def for_replay(
        self, vm: Machine, display: Display, evaluator: Evaluator, checker: Checker, halt: Halt
    ) -> BreakpointTable:
        """The same breakpoints for a replay, but for those on data, which belong to one machine."""
        twin = BreakpointTable(self._sources, self._listener, halt, lambda: None)
        twin.lines, twin.checker, twin._registrar.dialect = self.lines, checker, vm.dialect
        twin.exceptions.filters = self.exceptions.filters
        twin.exceptions.attach(vm, display, evaluator)
        twin.functions.attach(vm, display, checker)
        twin.functions.replace([each.copy() for each in self.functions.all])
        return twin

    def all(self) -> list[Breakpoint]:
        on_lines = [each for _, breakpoints in self.lines.sets() for each in breakpoints]
        return [*on_lines, *self.functions.all, *self.data.all]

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
