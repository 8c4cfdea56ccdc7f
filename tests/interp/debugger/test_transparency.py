"""Whatever the user does short of changing a value, a program prints what it prints in a plain run."""

import contextlib
import random

import pytest

from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.jumps import calls_ahead
from interp.debugger.control.stepping import StepKind
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import listed_threads
from interp.debugger.inspection.variables import Folder, Variable, contents_of
from interp.engine.loader import load
from tests.support.interpreters import printed_by, quiet_machine
from tests.support.meddling import WATCHES, one_version_of_each, random_filters, random_lines

STOPS = 25


class Meddler(Listener):
    """Its faults are kept, since one raised inside the program might be caught there."""

    def __init__(self, seed):
        self.random, self.stops, self.faults = random.Random(seed), 0, []
        self.debugger = Debugger(self)

    def on_stop(self, stop):
        self.stops += 1
        try:
            self.inspect(stop)
            self.move(stop)
        except Exception as fault:
            self.faults.append(fault)
            self.debugger.detach()

    def inspect(self, stop):
        debugger, choose = self.debugger, self.random.choice
        thread = choose([stop.thread, choose(listed_threads(debugger.vm))])
        entries = [entry for entry, _ in zip(stop.stack(thread), range(5), strict=False) if entry.name]
        if not entries:
            return
        entry = choose(entries)
        for scope in stop.scopes(debugger.display, entry):
            self.expand(scope.contents, 2)
        if entry.code is not None:
            with contextlib.suppress(DebuggerError):
                debugger.evaluator.watch(choose(WATCHES), entry.frame)

    def expand(self, contents, depth):
        rows = contents.rows() if contents and depth else []
        for row in self.random.sample(rows, min(3, len(rows))):
            if isinstance(row, Folder):
                self.expand(row.contents, depth - 1)
            elif isinstance(row, Variable):
                assert self.debugger.display.value(row.value)
                self.expand(contents_of(self.debugger.display, row.value), depth - 1)

    def move(self, stop):
        debugger, roll, calls = self.debugger, self.random.random(), calls_ahead(stop)
        if self.stops == STOPS:
            debugger.detach()
        elif roll < 0.25:
            debugger.resume()
        elif roll < 0.35 and calls:
            debugger.step_into(self.random.choice(calls))
        else:
            debugger.step(self.random.choice([StepKind.IN, *StepKind]))


@pytest.mark.parametrize("program", one_version_of_each(), ids=str)
def test_random_debugging_changes_no_output(program, monkeypatch):
    monkeypatch.chdir(program.path.parent)  # where the chunk's name finds its file
    vm, meddler = quiet_machine(program.version), Meddler(str(program))
    debugger = meddler.debugger
    debugger.set_breakpoints(
        str(program.path), [LineBreakpoint(n) for n in random_lines(meddler.random, program)]
    )
    debugger.breakpoints.exceptions.filters = random_filters(meddler.random)
    debugger.attach(vm)
    debugger.pause("entry")
    try:
        vm.run(load(vm, program.source, program.chunk_name))
        assert meddler.faults == []
        assert meddler.stops and printed_by(vm) == program.expected
    finally:
        debugger.detach()
        vm.close()
