"""Joins the stages that the options ask for.

tracer -> clock -> progress -> summary -> filters, with loop folding or the backlog -> printer
"""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import IO, TYPE_CHECKING, Protocol, cast

from interp.recording.encodings import UTF8, EncodingHint
from interp.recording.events import Sink
from interp.recording.tracer import Tracer
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from moonstep import encoding_option
from moonstep.tracing.capture import CapturedStream
from moonstep.tracing.complaints import report_end
from moonstep.tracing.formats.printer import Destination, Printer, open_stderr
from moonstep.tracing.options import JSON_FORMATS
from moonstep.tracing.stages import filters
from moonstep.tracing.stages.backlog import Backlog
from moonstep.tracing.stages.depth import DepthLimit, LevelLimit
from moonstep.tracing.stages.folding import LoopFolder
from moonstep.tracing.stages.progress import Progress
from moonstep.tracing.stages.timing import Clock

if TYPE_CHECKING:
    from moonstep.tracing.stages.summary import Summary


class Guard(Protocol):
    """Keeps others off the printer while a pipeline is at work: a signal's handler, or another thread."""

    def deferred(self) -> AbstractContextManager[object]: ...

    def deferring(self, sink: Sink) -> Sink: ...


class Pipeline:
    """One for each Lua state. Its owner starts and finishes the printer."""

    def __init__(
        self,
        vm: Machine,
        options: Namespace,
        printer: Printer,
        guard: Guard,
        clock: Clock | None = None,
        is_escaping: Callable[[], bool] = lambda: False,
    ) -> None:
        self._vm, self._options, self._printer, self._destination = vm, options, printer, printer.destination
        self._guard, self._clock, self._is_escaping = guard, clock or Clock(), is_escaping
        self._captures: tuple[CapturedStream, ...] = ()
        self._json_on_stderr = options.output is None and options.format in JSON_FORMATS
        self._buffer: LoopFolder | Backlog | None = None
        self._summary: Summary | None = None
        self._progress: Progress | None = None
        self._encoding: str = options.encoding or UTF8
        self._hints: list[str] = []
        self._remarks: list[Callable[[], list[str]]] = [self._hints.copy]
        sink = self._measuring(self._filtering(self._printer.show))
        self.tracer = self._new_tracer(guard.deferring(sink))
        self.tracer.notes_holes = options.format not in JSON_FORMATS

    def remarks(self) -> list[str]:
        """For stderr, after the run. They would break JSON there."""
        return [] if self._json_on_stderr else [remark for source in self._remarks for remark in source()]

    def _predicates(self) -> Iterator[filters.Predicate]:
        options = self._options
        chosen = filters.in_code(options.include, options.exclude)
        if options.levels is not None:
            yield LevelLimit(options.levels, chosen).passes
        if options.calls:
            yield filters.calls_only
        if options.include or options.exclude:
            yield chosen
        if options.depth is not None:
            limit = DepthLimit(options.depth)
            self._remarks.append(limit.remarks)
            yield limit.passes

    def _filtering(self, sink: Sink) -> Sink:
        options, predicates = self._options, list(self._predicates())
        if options.last is not None:
            wanted = filters.all_of(predicates)
            self._buffer = Backlog(options.last, wanted, sink, self._json_on_stderr, self._is_escaping)
        elif options.fold:
            self._buffer = LoopFolder(options.fold, filters.all_of(predicates) if predicates else None, sink)
        return filters.keeping(predicates, sink) if self._buffer is None else self._buffer.take

    def _measuring(self, sink: Sink) -> Sink:
        options = self._options
        if options.summary:
            from moonstep.tracing.stages.summary import Summary

            self._summary = Summary(sink, options.time)
            sink = self._summary.take
        if os.isatty(2) and not self._destination.file.isatty() and not options.exec:  # a host may draw there
            shared = frozenset({"stderr", "stdout"} if os.isatty(1) else {"stderr"})
            self._progress = Progress(open_stderr(), shared, sink)
            sink = self._progress.take
        return self._clock.timing(sink) if options.time else sink

    def _new_tracer(self, sink: Sink) -> Tracer:
        options = self._options
        if not options.watch:
            return Tracer(self._vm, sink, options.builtins, self._encoding)
        from moonstep.tracing.watches import WatchingTracer

        tracer = WatchingTracer(self._vm, sink, options.builtins, options.watch, self._encoding)
        self._remarks.append(tracer.remarks)
        return tracer

    def start(self) -> None:
        vm, options, printer, destination = self._vm, self._options, self._printer, self._destination
        # Raw bytes amid the trace would break its JSON, or show each line twice.
        live = options.format == "pretty" and options.last is None
        shares_stdout = live and destination.is_terminal_of(1)
        shares_stderr = self._json_on_stderr or (live and options.output is None)
        host, on_stdout = vm.host, partial(self.tracer.output, "stdout")
        stdout = CapturedStream(
            host.stdout, on_stdout, partial(self._flush, printer), shares_stdout, self._encoding
        )
        stderr = CapturedStream(
            host.stderr, self._on_stderr, partial(self._flush, destination), shares_stderr, self._encoding
        )
        self._captures = stdout, stderr
        host.stdout, host.stderr = cast(IO[bytes], stdout), cast(IO[bytes], stderr)
        vm.probes.add(self.tracer)
        if options.encoding is None:
            vm.probes.add(EncodingHint(encoding_option.EXAMPLE, self._hints.append))
        if self._summary is not None:
            vm.probes.add(self._summary)

    def stop(self) -> None:
        """The state runs on with no trace."""
        self._vm.probes.remove(self.tracer)
        for capture in self._captures:
            capture.swallows = False

    def _flush(self, target: Printer | Destination) -> None:
        with self._guard.deferred():
            target.flush()

    def _on_stderr(self, text: str) -> None:
        options = self._options
        if options.last is None or options.output is not None or self._json_on_stderr:
            self.tracer.output("stderr", text)
        else:  # it reaches stderr by itself, after what the backlog has shown
            self._flush(self._printer)

    def make_way(self, report: str) -> bool:
        """Whether a traceback may be drawn on stderr, in place of this report of an uncaught error."""
        if self._json_on_stderr or (self._options.format in JSON_FORMATS and self._destination.file.isatty()):
            return False
        if not self._destination.file.isatty():
            self.tracer.output("stderr", report)  # a file is the same with and without a terminal
        self._flush(self._printer)
        return True

    def finish(self) -> None:
        """Call it once, under the guard."""
        for capture in self._captures:
            capture.finish()
        if self._progress is not None:
            self._progress.clear()
        if self._buffer is not None:
            self._buffer.finish()
        if self._summary is not None:
            self._summarise(self._summary)

    def _summarise(self, summary: Summary) -> None:
        from moonstep.tracing.canvas import Canvas
        from moonstep.tracing.formats.pretty import PrettyPrinter

        if isinstance(self._printer, PrettyPrinter):
            self._printer.append(summary.rows())
            return
        stderr = Destination(open_stderr())
        printer = PrettyPrinter(stderr, Canvas.for_file(stderr.file))
        printer.state = self._printer.state
        printer.append(summary.rows())
        stderr.close()


def finish_trace(options: Namespace, pipeline: Pipeline, printer: Printer) -> int:
    """Ends the trace, and gives a status other than 0 if it could not be written."""
    status = 0
    try:
        pipeline.finish()
        printer.finish()
    except ProgramExit as exit:
        status = exit.status
    finally:
        printer.destination.close()
    return report_end(options, printer.destination, pipeline.remarks()) or status


def printer_for(name: str, destination: Destination) -> Printer:
    if name == "jsonl":
        from moonstep.tracing.formats.jsonl import JsonlPrinter

        return JsonlPrinter(destination)
    if name == "chrome":
        from moonstep.tracing.formats.chrome import ChromePrinter

        return ChromePrinter(destination)
    if name in ("html", "svg"):
        from moonstep.tracing.formats.export import HtmlPrinter, SvgPrinter

        return HtmlPrinter(destination) if name == "html" else SvgPrinter(destination)
    from moonstep.tracing.canvas import Canvas
    from moonstep.tracing.formats.pretty import PrettyPrinter

    return PrettyPrinter(destination, Canvas.for_file(destination.file))
