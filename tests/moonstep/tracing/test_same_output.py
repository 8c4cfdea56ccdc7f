"""Watching changes nothing: each test program prints the same while every printer follows it."""

import io
import json

import pytest

from interp.engine.loader import load
from interp.recording.tracer import Tracer
from moonstep.tracing.canvas import Canvas, width_of
from moonstep.tracing.formats.chrome import ChromePrinter
from moonstep.tracing.formats.jsonl import JsonlPrinter
from moonstep.tracing.formats.pretty import PrettyPrinter
from moonstep.tracing.formats.printer import Destination
from tests.support.interpreters import printed_by, quiet_machine
from tests.support.programs import all_programs, versions_of

# Some programs run for a million events. The tracer leaves those early, which must change nothing either.
PRINTED_EVENTS = 500
TRACED_EVENTS = 10_000


def is_chosen(program):
    """The oldest version that a program runs on, and the default one."""
    return program.version in (versions_of(program.path)[0], "5.4")


@pytest.mark.parametrize("program", list(filter(is_chosen, all_programs())), ids=str)
def test_a_program_prints_the_same_traced(program):
    files = [io.TextIOWrapper(io.BytesIO(), "utf-8") for _ in range(3)]
    printers = [
        PrettyPrinter(Destination(files[0]), Canvas(80, coloured=False)),
        JsonlPrinter(Destination(files[1])),
        ChromePrinter(Destination(files[2])),
    ]

    def show(event):
        if event.step <= PRINTED_EVENTS:
            for printer in printers:
                printer.show(event)
        elif event.step == TRACED_EVENTS:
            vm.probes.remove(tracer)

    for printer in printers:
        printer.start(program.version, program.path.name)
    vm = quiet_machine(program.version)
    tracer = Tracer(vm, show, builtins=True)
    vm.probes.add(tracer)
    try:
        vm.run(load(vm, program.source, program.chunk_name))
        assert printed_by(vm) == program.expected
    finally:
        vm.close()

    for printer, file in zip(printers, files, strict=True):
        printer.finish()
        file.seek(0)
    assert max(width_of(line) for line in files[0].read().split("\n")) <= 80
    assert [json.loads(line)["event"] for line in files[1]][:2] == ["start", "call"]
    phases = [record["ph"] for record in json.load(files[2])["traceEvents"]]
    assert phases.count("B") == phases.count("E") > 0
