"""In the Lua test programs, a breakpoint stops on each line that real Lua's line hook reaches.

The hook also reports a line of a function when it is only made. That is no reason to stop inside it.
"""

import os
import random
from functools import cache

import pytest

from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.dialects import get_dialect
from interp.engine.loader import load
from interp.syntax import parse
from tests.interp.engine.test_lines import GOTOS, STATEMENTS
from tests.support.interpreters import ORACLE_VERSIONS, quiet_machine, real_lua
from tests.support.meddling import one_version_of_each
from tests.support.programs import Program

SEEDS = 8 * int(os.environ.get("MOONSTEP_TEST_SEEDS", "1"))
TOO_LONG = ("endless_recursion", "tail_calls_take_no_stack")
HOOKED = b"""
local source, name = ...
local reached, getinfo, sethook = {}, debug.getinfo, debug.sethook
local create, resume, assert, select = coroutine.create, coroutine.resume, assert, select
local function hook(_, line)
  local info = getinfo(2, "S")
  if info.source == name and line then reached[line * 10000 + info.linedefined] = true end
end
function coroutine.create(f) local thread = create(f) sethook(thread, hook, "l") return thread end
local program = assert((loadstring or load)(source, name))
print, python = function() end, nil
sethook(hook, "l") pcall(program) sethook()
return reached
"""
# Finalizers run at other times, and only Debian's builds have what some programs need.
PROGRAMS = [
    each
    for each in one_version_of_each(ORACLE_VERSIONS)
    if not each.needs_debian and each.path.parent.name != "collection"
    if each.path.stem not in TOO_LONG
]


@cache
def reached_lines(program):
    events = real_lua(program.version).execute(
        HOOKED, program.source.encode("latin-1"), program.chunk_name.encode()
    )
    functions = [parse(program.source, get_dialect(program.version))]
    for function in functions:
        functions += function.children
    lines = set()
    for line, defined in (divmod(int(each), 10000) for each in events):
        running = [each for each in functions if each.line == defined]
        if not any(child.end_line == line for each in running for child in each.children):
            lines.add(line)
    return lines


class Visitor(Listener):
    """Takes each breakpoint away once it has stopped."""

    def __init__(self, program, mode):
        self.debugger, self._path, self._mode = Debugger(self), str(program.path), mode
        self.left = []

    def set(self, breakpoints):
        self.left = breakpoints
        self.debugger.set_breakpoints(self._path, breakpoints)

    def on_stop(self, stop):
        self.left = [each for each in self.left if each not in stop.breakpoints]
        for each in stop.breakpoints:
            each.rule = None
        if self._mode != "past":
            self.debugger.resume()
        elif stop.reason == "entry":
            self.debugger.detach()
        else:
            self.debugger.past.reverse_continue()


def missed_lines(program, mode, lines):
    breakpoints = [LineBreakpoint(line) for line in lines]
    vm, visitor = quiet_machine(program.version), Visitor(program, mode)
    vm.fusing = "always" if mode == "fused" else vm.fusing
    visitor.debugger.past.set_mode(mode == "past")
    visitor.debugger.attach(vm)
    try:
        visitor.set([] if mode == "past" else breakpoints)
        vm.run(load(vm, program.source, program.chunk_name))
        if mode == "past":
            visitor.set(breakpoints)
            visitor.debugger.pause()
            vm.run(load(vm, "return", "=end"))
    finally:
        visitor.debugger.detach()
        vm.close()
    return [
        f"{program.path.name}:{each.wanted_line}"
        for each in visitor.left
        if each.wanted_line in reached_lines(program)
    ]


def broken_up(folder, seed):
    """Each kind of statement, with line ends at random places."""
    chance, version = random.Random(seed), ORACLE_VERSIONS[seed % len(ORACLE_VERSIONS)]
    # A statement after a `goto` never runs, though Lua may close the block's variables on its line.
    words = (STATEMENTS + GOTOS.replace("continue; d = 1", "continue") * (version != "5.1")).split()
    path = folder / f"statements{seed}.lua"
    path.write_text("".join(word + chance.choice("\n  ") for word in words).replace("\n(", " (") + "\n")
    return Program(path, version)


@pytest.mark.parametrize("mode", ["live", "past", "fused"])
def test_no_breakpoint_is_reached_and_never_stops(mode, monkeypatch, tmp_path):
    chance, missed, tried = random.Random(mode), [], 0
    for program in [*PROGRAMS, *[broken_up(tmp_path, seed) for seed in range(SEEDS)]]:
        monkeypatch.chdir(program.path.parent)
        lines = range(1, program.source.count("\n") + 1)
        # Fused code is left at a breakpoint, so with one on every line none of it would run.
        lines = [line for line in lines if mode != "fused" or chance.random() < 0.3]
        tried += len(reached_lines(program).intersection(lines))
        missed += missed_lines(program, mode, lines)
    assert tried > 200
    assert missed == []
