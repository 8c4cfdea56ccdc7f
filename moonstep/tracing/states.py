"""The trace of a host: a pipeline for each state, and one printer at which they take turns."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import count
from threading import RLock

from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.unwinding import is_escaping
from interp.debugger.sources.registry import Sources
from interp.recording.events import Error, Event, Return, Sink
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.frames import PARENT
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from moonstep.tracing.complaints import report_end
from moonstep.tracing.formats.printer import Printer
from moonstep.tracing.pipeline import Guard, Pipeline
from moonstep.tracing.stages.timing import Clock


class _Escapes(Probe):
    """Notes whether the latest error reaches the host, or leaves the user's code for a library's handler."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self.is_escaping = False

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        reaches_host = catcher.kind == "lua_pcall" and catcher.frame[PARENT] is None
        self.is_escaping = reaches_host or is_escaping(RaisedError(error, catcher), self._sources)


class _Output:
    """What the states share."""

    def __init__(self, printer: Printer, signals: Guard | None) -> None:
        self.signals = signals
        self.printer, self.lock, self.steps, self.clock = printer, RLock(), count(1), Clock()
        self._pid: int | None = os.getpid()

    @property
    def is_open(self) -> bool:
        """Not in a fork of the host, which would write into the midst of its parent's trace."""
        return self._pid == os.getpid()

    def close(self) -> None:
        self._pid = None
        with suppress(ProgramExit):
            self.printer.finish()
        self.printer.destination.close()


class _State:
    """It is its own pipeline's guard."""

    def __init__(
        self, vm: Machine, number: int, options: Namespace, output: _Output, sources: Sources
    ) -> None:
        self._number, self._output = number, output
        escapes = _Escapes(sources)
        if options.last is not None:
            vm.probes.add(escapes)  # before the tracer
        self.pipeline = Pipeline(vm, options, output.printer, self, output.clock, lambda: escapes.is_escaping)
        self.pipeline.start()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        signals = self._output.signals
        with self._output.lock, signals.deferred() if signals else nullcontext():
            self._output.printer.state = self._number
            yield

    def deferring(self, sink: Sink) -> Sink:
        output, printer = self._output, self._output.printer

        def take(event: Event) -> None:
            if not output.is_open:
                self.pipeline.stop()
                return
            with output.lock:
                printer.state, event.step = self._number, next(output.steps)
                if output.is_open:
                    sink(event)
                    # The host may now be idle for long, or be killed.
                    if type(event) is Error or (type(event) is Return and event.nesting <= 1):
                        printer.destination.flush()

        return output.signals.deferring(take) if output.signals else take


class StatesTrace:
    def __init__(
        self,
        options: Namespace,
        printer: Printer,
        new_sources: Callable[[], Sources],
        signals: Guard | None = None,
    ) -> None:
        """What `new_sources` gives must know which code is the user's."""
        self._options, self._output, self._new_sources = options, _Output(printer, signals), new_sources
        self._states: dict[Machine, _State] = {}
        self._opened = 0
        self._remarks: list[list[str]] = []

    def add(self, vm: Machine, number: int | None = None) -> None:
        """Without numbers, the states are counted as they come."""
        if self._output.is_open:
            with self._output.lock:
                self._opened += 1
                self._states[vm] = _State(
                    vm, number or self._opened, self._options, self._output, self._new_sources()
                )

    def remove(self, vm: Machine) -> None:
        if self._output.is_open and (state := self._states.get(vm)):
            with state.deferred(), suppress(ProgramExit):
                if self._states.pop(vm, None):
                    state.pipeline.finish()
                    self._remarks.append(state.pipeline.remarks())
                    self._output.printer.flush()

    def finish(self) -> int:
        """Gives a status other than 0 if the trace could not be written."""
        with self._output.lock:
            for vm in list(self._states):
                self.remove(vm)
            self._output.close()
        # That a watch never had a value, say, is news only if it is so in every state.
        first, *others = self._remarks or [[]]
        remarks = [each for each in first if all(each in other for other in others)]
        if not self._opened and (self._options.output or self._options.format == "pretty"):
            remarks.append("the host made no Lua state")
        return report_end(self._options, self._output.printer.destination, remarks)
