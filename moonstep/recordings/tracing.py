"""`moonstep trace --replay`. A trace shows the text that each chunk was loaded from, so it needs no file."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from interp.debugger.sources.recorded import RecordedFolders
from interp.debugger.sources.registry import Sources
from interp.dialects import get_dialect
from interp.recording.encodings import UTF8
from interp.recording.spelling import printable
from interp.replay.player import Player
from interp.replay.program import Driving
from interp.replay.saved import Recording, RecordingError, open_recording
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.text import to_text
from interp.stdlib.program import Program
from moonstep.process import prepare_process, release_output
from moonstep.recordings.playback import CANNOT_OPEN, Audience, play
from moonstep.terminal_program import TerminalProgram
from moonstep.tracing.complaints import cannot_write, complain
from moonstep.tracing.formats.printer import Destination, Printer
from moonstep.tracing.options import JSON_FORMATS
from moonstep.tracing.pipeline import Pipeline, finish_trace, printer_for
from moonstep.tracing.signals import FatalSignals
from moonstep.tracing.states import StatesTrace


class _ScriptTrace(Audience):
    def __init__(self, options: Namespace, printer: Printer, signals: FatalSignals, version: str) -> None:
        self._options, self._printer, self._signals, self._version = options, printer, signals, version
        self._pipeline: Pipeline | None = None

    def on_open(self, vm: Machine, number: int) -> None:
        with self._signals.deferred():
            self._printer.start(self._version, printable(_script_of(vm) or self._options.replay))
            pipeline = self._pipeline = Pipeline(vm, self._options, self._printer, self._signals)
            pipeline.start()

        def make_program(vm: Machine, argv: Sequence[str], script: int, name: str) -> Program:
            program = TerminalProgram(vm, argv, script, name)
            program.make_way, program.previews = pipeline.make_way, pipeline.tracer.previews
            return program

        vm.part(Driving).make_program = make_program

    def finish(self) -> int:
        if self._pipeline is None:
            self._printer.destination.close()
            return 0
        return finish_trace(self._options, self._pipeline, self._printer)


def _script_of(vm: Machine) -> str | None:
    assert isinstance(vm.outside, Player)
    with suppress(LookupError, TypeError, ValueError, AttributeError):  # the record may hold anything
        argv, script = (vm.outside.peek("program") or ())[:2]
        return to_text(argv[script]) if script else None
    return None


class _HostTrace(Audience):
    def __init__(
        self, options: Namespace, printer: Printer, signals: FatalSignals, recording: Recording, version: str
    ) -> None:
        self._printer, self._details = printer, recording.details
        self._is_json_on_stderr = options.output is None and options.format in JSON_FORMATS
        self._trace = StatesTrace(options, printer, self._new_sources, signals)
        self.finish = self._trace.finish
        printer.start(version, printable("".join(self._details.command[:1])))

    def _new_sources(self) -> Sources:
        sources = Sources()
        sources.recorded = RecordedFolders(self._details.folder, self._details.command)
        return sources

    def on_open(self, vm: Machine, number: int) -> None:
        self._trace.add(vm, number)

    def on_close(self, vm: Machine) -> None:
        self._trace.remove(vm)

    def on_host_output(self, stream: str, data: bytes) -> None:
        if stream == "stdout" or not self._is_json_on_stderr:
            with suppress(ProgramExit):
                self._printer.flush()
            super().on_host_output(stream, data)


def _finish_early(trace: _ScriptTrace | _HostTrace) -> None:
    trace.finish()
    release_output()


def trace_recording(options: Namespace) -> int:
    try:
        recording = open_recording(options.replay)
    except RecordingError as error:
        complain(str(error))
        return CANNOT_OPEN
    tapes = recording.tapes
    if not tapes:
        return complain("there is nothing to trace: the host made no Lua state")
    version = tapes[0].header["lua"]
    if options.watch:
        from moonstep.tracing.watches import first_syntax_error

        if fault := first_syntax_error(
            Machine(get_dialect(version)), options.watch, options.encoding or UTF8
        ):
            return complain(fault)
    signals = FatalSignals()
    with signals.caught():
        with signals.deferred():  # a file that exists gets a whole trace
            try:
                printer = printer_for(options.format, Destination.at(options.output))
            except OSError as error:
                return cannot_write(options, error)
            trace: _ScriptTrace | _HostTrace
            if len(tapes) == 1 and tapes[0].header["driver"] != "host":
                trace = _ScriptTrace(options, printer, signals, version)
            else:
                trace = _HostTrace(options, printer, signals, recording, version)
            signals.before_exit = partial(_finish_early, trace)
        prepare_process()
        try:
            status, complaints = play(recording, trace)
        finally:
            with signals.deferred():
                signals.before_exit = release_output
                finish_status = trace.finish()
        release_output()
    for complaint in complaints:
        complain(complaint)
    return status or finish_status
