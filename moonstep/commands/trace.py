"""`moonstep trace`: runs a script, and writes what it does."""

from __future__ import annotations

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.spelling import printable
from interp.runtime.errors import ProgramExit
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.versions import choose_version
from moonstep import python_debugger
from moonstep.interrupts import Interrupts
from moonstep.process import prepare_process, release_output
from moonstep.terminal_program import TerminalProgram
from moonstep.tracing.formats.printer import Destination
from moonstep.tracing.options import parse
from moonstep.tracing.pipeline import Pipeline


def main(argv: list[str]) -> int:
    options = parse(argv)
    path = None if options.script == "-" else options.script
    try:
        choice = choose_version(options.lua, path)
    except UnknownVersionError as error:
        return _complain(str(error))
    vm = new_machine(get_dialect(choice.version))
    if options.watch:
        from moonstep.tracing.watches import first_syntax_error

        if fault := first_syntax_error(vm, options.watch):
            return _complain(fault)
    if options.debugpy is not None and (status := python_debugger.wait_for_debugpy(options.debugpy)):
        return status
    try:
        destination = Destination(_open(options.output))
    except OSError as error:
        return _cannot_write(options, error)
    if choice.notice:
        _complain(choice.notice)
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the script starts

    pipeline = Pipeline(vm, options, destination)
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
        with Interrupts(vm), pipeline.running(), _ending_on_sigterm():
            status = with_roomy_stack(lambda: program.main(steps))
    except ProgramExit as exit:
        status = exit.status
    finally:
        destination.close()
    for remark in pipeline.remarks():
        _complain(remark)
    if destination.failure is not None and not isinstance(destination.failure, BrokenPipeError):
        failed = _cannot_write(options, destination.failure)
        status = status or failed
    release_output()
    return status


def _open(path: str | None) -> TextIO:
    if path is not None:
        return open(path, "w", encoding="utf-8", errors="replace", newline="\n")
    # Unlike sys.stderr, this buffers whole blocks unless it is a terminal.
    return open(2, "w", encoding=getattr(sys.stderr, "encoding", "utf-8"), errors="replace", closefd=False)


def _complain(message: str) -> int:
    with suppress(OSError):
        print(f"moonstep: {printable(message)}", file=sys.stderr)
    return 1


def _cannot_write(options: Namespace, error: OSError) -> int:
    return _complain(f"cannot write the trace to {options.output or 'stderr'}: {error.strerror}")


@contextmanager
def _ending_on_sigterm() -> Iterator[None]:
    """Leaves time to finish the trace."""

    def end(number: int, _: object) -> None:
        raise ProgramExit(128 + number)

    usual = signal.signal(signal.SIGTERM, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
