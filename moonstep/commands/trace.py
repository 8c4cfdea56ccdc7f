"""`moonstep trace`: runs a script, and writes what it does."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.encodings import UTF8
from interp.recording.spelling import printable
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.versions import choose_version
from moonstep import python_debugger, shuffling
from moonstep.hosts import option as exec_option
from moonstep.interrupts import Interrupts
from moonstep.process import prepare_process, release_output
from moonstep.terminal_program import TerminalProgram
from moonstep.tracing.complaints import cannot_write, complain
from moonstep.tracing.formats.printer import Destination
from moonstep.tracing.options import parse
from moonstep.tracing.pipeline import Pipeline, finish_trace, printer_for
from moonstep.tracing.signals import FatalSignals


def main(argv: list[str]) -> int:
    options = parse(argv)
    if options.replay is not None:
        from moonstep.recordings.tracing import trace_recording

        return trace_recording(options)
    if options.exec:
        options.output = options.output and os.path.abspath(options.output)  # a wrapper may move
        return exec_option.start(options, "moonstep.hosts.trace:enter")
    path = None if options.script == "-" else options.script
    try:
        choice = choose_version(options.lua, path)
    except UnknownVersionError as error:
        return complain(str(error))
    vm = new_machine(get_dialect(choice.version))
    shuffling.shuffle(vm, options.shuffle_pairs)
    if options.watch:
        from moonstep.tracing.watches import first_syntax_error

        if fault := first_syntax_error(vm, options.watch, options.encoding or UTF8):
            return complain(fault)
    if options.debugpy is not None and (status := python_debugger.wait_for_debugpy(options.debugpy)):
        return status
    if choice.notice:
        complain(choice.notice)
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the script starts

    signals = FatalSignals()
    with signals.caught():
        with signals.deferred():  # a file that exists gets a whole trace
            try:
                destination = Destination.at(options.output)
            except OSError as error:
                return cannot_write(options, error)
            printer = printer_for(options.format, destination)
            pipeline = Pipeline(vm, options, printer, signals)
            printer.start(vm.dialect.version, printable(options.script))
            pipeline.start()
            finish = partial(finish_trace, options, pipeline, printer)
            signals.before_exit = partial(_finish_early, vm, finish)
        try:
            with Interrupts(vm, signals.handle):
                status = _run(vm, options, path, pipeline)
        finally:
            with signals.deferred():
                signals.before_exit = release_output
                finish_status = finish()
        release_output()
    return status or finish_status


def _run(vm: Machine, options: Namespace, path: str | None, pipeline: Pipeline) -> int:
    program = TerminalProgram(vm, [stand_in_path(), options.script, *options.arguments], 1, "moonstep")
    program.make_way, program.previews = pipeline.make_way, pipeline.tracer.previews

    def steps() -> bool:
        if not program.initialize():
            return False
        if options.setup is None:
            return program.run_script(path)
        from moonstep.setup_file import printing_as_the_program, run_setup

        with printing_as_the_program(vm):
            return run_setup(program, options.setup) and program.run_script(path)

    prepare_process()
    try:
        return with_roomy_stack(lambda: program.main(steps))
    except ProgramExit as exit:
        return exit.status


def _finish_early(vm: Machine, finish: Callable[[], int]) -> None:
    """After a signal. The trace comes first, since the program's own streams may be stuck."""
    finish()
    vm.close(finalize=False)
    vm.host.stdout.flush()
