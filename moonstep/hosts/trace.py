"""`moonstep trace --exec`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from interp.capi.hosts.process import HostListener, HostProcess
from interp.debugger.sources.registry import Sources
from interp.recording.encodings import UTF8
from interp.recording.spelling import printable
from interp.runtime.machine import Machine
from moonstep.tracing.complaints import cannot_write, complain
from moonstep.tracing.formats.printer import Destination, Printer
from moonstep.tracing.pipeline import printer_for
from moonstep.tracing.states import StatesTrace


class _Tracing(HostListener):
    def __init__(self, options: Namespace, printer: Printer) -> None:
        self._options, self._trace = options, StatesTrace(options, printer, self._new_sources)

    def _new_sources(self) -> Sources:
        sources = Sources()
        sources.finder.set_roots(self._options.roots)
        return sources

    def on_open(self, vm: Machine) -> None:
        vm.layouts.shuffle(self._options.seed)
        self._trace.add(vm)

    def on_close(self, vm: Machine) -> None:
        self._trace.remove(vm)

    def on_exit(self, status: int) -> None:
        self._trace.finish()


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
