"""`moonstep trace --exec`: a pipeline for each state, and one printer at which they take turns."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from threading import RLock
from typing import Any

from interp.capi.hosts.process import HostListener, HostProcess
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.unwinding import is_escaping
from interp.debugger.sources.registry import Sources
from interp.recording.encodings import UTF8
from interp.recording.events import Error, Event, Return, Sink
from interp.recording.spelling import printable
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.frames import PARENT
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from moonstep.tracing.complaints import cannot_write, complain, report_end
from moonstep.tracing.formats.printer import Destination, Printer
from moonstep.tracing.pipeline import Pipeline, printer_for
from moonstep.tracing.stages.timing import Clock


class _Escapes(Probe):
    """Notes whether the latest error reaches the host, or leaves the user's code for a library's handler."""

    def __init__(self, roots: list[str]) -> None:
        self._sources = Sources()
        self._sources.finder.set_roots(roots)
        self.is_escaping = False

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        reaches_host = catcher.kind == "lua_pcall" and catcher.frame[PARENT] is None
        self.is_escaping = reaches_host or is_escaping(RaisedError(error, catcher), self._sources)


class _Output:
    """What the states share."""

    def __init__(self, printer: Printer) -> None:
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

    def __init__(self, vm: Machine, number: int, options: Namespace, output: _Output) -> None:
        self._number, self._output = number, output
        escapes = _Escapes(options.roots)
        if options.last is not None:
            vm.probes.add(escapes)  # before the tracer
        self.pipeline = Pipeline(vm, options, output.printer, self, output.clock, lambda: escapes.is_escaping)
        self.pipeline.start()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        with self._output.lock:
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

        return take


class _Tracing(HostListener):
    def __init__(self, options: Namespace, printer: Printer) -> None:
        self._options, self._output = options, _Output(printer)
        self._states: dict[Machine, _State] = {}
        self._opened = 0
        self._remarks: list[list[str]] = []

    def on_open(self, vm: Machine) -> None:
        vm.layouts.shuffle(self._options.seed)
        if self._output.is_open:
            with self._output.lock:
                self._opened += 1
                self._states[vm] = _State(vm, self._opened, self._options, self._output)

    def on_close(self, vm: Machine) -> None:
        if self._output.is_open and (state := self._states.get(vm)):
            with state.deferred(), suppress(ProgramExit):
                if self._states.pop(vm, None):
                    state.pipeline.finish()
                    self._remarks.append(state.pipeline.remarks())
                    self._output.printer.flush()

    def on_exit(self, status: int) -> None:
        with self._output.lock:
            for vm in list(self._states):
                self.on_close(vm)
            self._output.close()
        # That a watch never had a value, say, is news only if it is so in every state.
        first, *others = self._remarks or [[]]
        remarks = [each for each in first if all(each in other for other in others)]
        if not self._opened and (self._options.output or self._options.format == "pretty"):
            remarks.append("the host made no Lua state")
        report_end(self._options, self._output.printer.destination, remarks)


def enter(process: HostProcess, settings: dict[str, Any]) -> None:
    options = Namespace(**settings)
    if options.watch:
        from moonstep.tracing.watches import first_syntax_error

        if fault := first_syntax_error(Machine(process.dialect), options.watch, options.encoding or UTF8):
            raise SystemExit(complain(fault))
    try:
        printer = printer_for(options.format, Destination.at(options.output))
    except OSError as error:
        raise SystemExit(cannot_write(options, error)) from None
    printer.start(process.dialect.version, printable(options.script))
    printer.flush()
    process.listener = _Tracing(options, printer)
