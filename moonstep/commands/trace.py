"""`moonstep trace`: runs a script, and writes what it does."""

from __future__ import annotations

import os
import signal
import sys
from argparse import REMAINDER, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, TextIO, cast

from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.spelling import printable
from interp.recording.tracer import Tracer
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.stdlib.program import Program
from interp.versions import choose_version
from moonstep.interrupts import Interrupts
from moonstep.process import prepare_process, release_output
from moonstep.tracing import filters
from moonstep.tracing.printer import Destination, Printer
from moonstep.tracing.taps import Tap


def main(argv: list[str]) -> int:
    options = _parse(argv)
    path = None if options.script == "-" else options.script
    try:
        choice = choose_version(options.lua, path)
        destination = Destination(_open(options.output))
    except UnknownVersionError as error:
        return _complain(str(error))
    except OSError as error:
        return _cannot_write(options, error)
    if choice.notice:
        _complain(choice.notice)
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the script starts

    vm = new_machine(get_dialect(choice.version))
    program = Program(vm, [stand_in_path(), options.script, *options.arguments], 1, "moonstep")
    prepare_process()
    try:
        with Interrupts(vm), _tracing(vm, options, destination), _ending_on_sigterm():
            status = with_roomy_stack(
                lambda: program.main(lambda: program.initialize() and program.run_script(path))
            )
    except ProgramExit as exit:
        status = exit.status
    finally:
        destination.close()
    if destination.failure is not None and not isinstance(destination.failure, BrokenPipeError):
        failed = _cannot_write(options, destination.failure)
        status = status or failed
    release_output()
    return status


def _parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(
        "moonstep trace",
        "%(prog)s [options] script [args]",
        "Runs a script, and shows each line, call and change on stderr.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--lua", metavar="V", help="the Lua version, 5.0 to 5.5")
    add("--format", choices=("pretty", "jsonl", "chrome"), default="pretty", help="the default is pretty")
    add("--output", metavar="FILE", help="write the trace to FILE")
    add("--calls", action="store_true", help="leave out lines and writes")
    add("--depth", type=_depth, metavar="N", help="leave out what is over N calls deep; the script is 1")
    add("--include", action="append", default=[], metavar="GLOB", help="show only these functions or files")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave out these functions or files")
    add("--builtins", action="store_true", help="also show calls of builtins")
    add("command", nargs=REMAINDER, metavar="script", help="a Lua file, or - for stdin, and its arguments")
    options = parser.parse_args(argv)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        parser.error("name a script to trace")
    options.script, *options.arguments = command
    with suppress(OSError):
        if options.output and os.path.isfile(options.output) and os.path.samefile(options.output, command[0]):
            parser.error("--output would overwrite the script")
    return options


def _depth(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a number from 1 up")
    return int(text)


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


def _printer(name: str, destination: Destination) -> Printer:
    if name == "jsonl":
        from moonstep.tracing.jsonl import JsonlPrinter

        return JsonlPrinter(destination)
    if name == "chrome":
        from moonstep.tracing.chrome import ChromePrinter

        return ChromePrinter(destination)
    from moonstep.tracing.canvas import Canvas
    from moonstep.tracing.pretty import PrettyPrinter

    return PrettyPrinter(destination, Canvas.for_file(destination.file))


def _tests(options: Namespace) -> Iterator[filters.Test]:
    if options.calls:
        yield filters.calls_only
    if options.depth is not None:
        yield filters.within_depth(options.depth)
    if options.include or options.exclude:
        yield filters.in_code(options.include, options.exclude)


@contextmanager
def _tracing(vm: Machine, options: Namespace, destination: Destination) -> Iterator[None]:
    printer, host = _printer(options.format, destination), vm.host
    tracer = Tracer(vm, filters.keeping(list(_tests(options)), printer.show), options.builtins)
    # Raw bytes amid the trace would break its JSON, or show each line twice.
    shares_stdout = options.format == "pretty" and destination.is_terminal_of(1)
    stdout = Tap(host.stdout, partial(tracer.output, "stdout"), printer.flush, shares_stdout)
    stderr = Tap(host.stderr, partial(tracer.output, "stderr"), destination.flush, options.output is None)
    host.stdout, host.stderr = cast(IO[bytes], stdout), cast(IO[bytes], stderr)
    printer.start(vm.dialect.version, printable(options.script))
    vm.probes.add(tracer)
    try:
        yield
    finally:
        stdout.finish()
        stderr.finish()
        printer.finish()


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
