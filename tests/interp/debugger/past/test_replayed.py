"""A journal of the whole run is the oracle: tiny replayed windows must give the same stops."""

import io
import random
import re
from contextlib import suppress

import pytest

from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stepping import StepKind
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.past import live_window, replays, run
from interp.debugger.past.moves import backward, forward
from interp.debugger.past.search import trails
from interp.dialects import get_dialect
from interp.recording import journal
from interp.replay import recorder
from interp.replay.program import recorded_machine
from interp.runtime.frames import current_line, lua_frames
from interp.runtime.machine import Host
from interp.stdlib import new_machine
from interp.stdlib.program import run_script

SOURCE = """\
local shop, total, seen = { stock = 0, items = {} }, 0, setmetatable({}, { __mode = "k" })
local function add(n)
  total = total + n
  shop.stock = shop.stock + 1
  return total
end
local function depth(n)
  if n == 0 then return add(1) end
  local below = depth(n - 1)
  return below + 1
end
local counter = coroutine.wrap(function(n)
  while true do
    for _ = 1, 6 do n = n + add(0) % 3 end
    n = n + coroutine.yield(n)
  end
end)
local function risky(i)
  local other = { stock = i }
  other.stock = math.max(i, 3)
  if i % 4 == 0 then error("no " .. i) end
  return depth(i % 9)
end
local last = 0
for i = 1, 14 do
  local ok, got = pcall(risky, i)
  last = ok and got or last
  if i % 5 == 1 then last = last + counter(i) end
  seen[{}] = true
  table.insert(shop.items, last)
  local left = i
  repeat left = left - 2 until left < 0
end
collectgarbage()
local done = next(seen) == nil
print(total, last, shop.stock, done)
"""
LINES = SOURCE.count("\n")
PLACES = ["total", "last", "shop.stock", "shop.items[3]", "n", "other.stock", "i"]
TRIGGERS = [Trigger(), Trigger(), Trigger(hit_condition="%3"), Trigger(condition="total % 2 == 0")]


class Tourist(Listener):
    """Gives seeded commands, and notes all that it is shown."""

    def __init__(self, vm, path, seed, mode, commands):
        self._chance, self._path, self._left = random.Random(seed), str(path), commands
        self._skims = seed % 2
        self.debugger, self.seen = Debugger(self), []
        self.debugger.past.set_mode(mode)
        self.debugger.attach(vm)
        self._break_at([self._chance.choice([LINES, LINES, 9, 14, 21])])

    def _break_at(self, lines, trigger=None):
        breakpoints = [LineBreakpoint(line, trigger=trigger or Trigger()) for line in lines]
        self.debugger.set_breakpoints(self._path, breakpoints)

    def _note(self, *facts):
        self.seen.append(re.sub("0x[0-9a-f]+", "", repr(facts)))

    def on_message(self, text, is_problem):
        self._note(text)

    def on_stop(self, stop):
        debugger = self.debugger
        stack = [
            (current_line(frame), [debugger.display.value(frame[0].code.read(frame, each))
             for each in frame[0].code.visible_locals(frame) if each.declared_at >= 0])
            for frame in lua_frames(stop.frame)
        ]  # fmt: skip
        self._note(stop.reason, stop.description, stop.in_past, stop.thread.number, stack)
        while debugger.stop is stop:
            self._left -= 1
            if self._left < 0:
                debugger.detach()
                return
            command = self._chance.choice(self.COMMANDS)
            self._note(command.__name__)
            with suppress(DebuggerError):
                command(self, stop)

    def back(self, stop):
        self.debugger.past.step_back()

    def reverse(self, stop):
        self.debugger.past.reverse_continue()

    def step(self, stop):
        if stop.in_past or current_line(stop.frame) < LINES:
            self.debugger.step(self._chance.choice([StepKind.IN, StepKind.OVER, StepKind.OVER, StepKind.OUT]))

    def resume(self, stop):
        if stop.in_past or current_line(stop.frame) < LINES:
            self.debugger.resume()

    def restart(self, stop):
        self.debugger.past.restart_frame(self._chance.choice(lua_frames(stop.frame)))

    def line(self, stop):
        self._break_at([self._chance.randrange(1, LINES)], self._chance.choice(TRIGGERS))
        self.debugger.breakpoints.functions.replace([FunctionBreakpoint("print")])  # or it would end

    def builtin(self, stop):
        name = self._chance.choice(["math.max", "table.insert", "risky"])
        wanted = FunctionBreakpoint(name, trigger=self._chance.choice(TRIGGERS[:3]))
        self.debugger.breakpoints.functions.replace([wanted, FunctionBreakpoint("print")])

    def errors(self, stop):
        self.debugger.breakpoints.exceptions.filters = self._chance.choice([{}, {"pcall": ""}])

    def data(self, stop):
        data, name = self.debugger.breakpoints.data, self._chance.choice(PLACES[:4])
        trigger = self._chance.choice([*TRIGGERS[:3], Trigger(condition="new % 2 == 0")])
        place = self.debugger.evaluator.place_of(name, stop.frame)
        data.replace([DataBreakpoint(data.offer(name, place), trigger=trigger)])

    def clear(self, stop):
        self._break_at([LINES])
        self.debugger.breakpoints.data.replace([])
        self.debugger.breakpoints.functions.replace([])

    def history(self, stop):
        past = self.debugger.past
        writes, total, _ = past.history(
            self.debugger.evaluator.place_of(self._chance.choice(PLACES), stop.frame)
        )
        if self._skims:  # only the last write is then sure to be listed
            writes = [each for each in writes if each.position < past.position][-1:]
        self._note(
            self._skims or total, [(w.new, w.function, w.line, w.position <= past.position) for w in writes]
        )
        if writes:
            past.go_to(self._chance.choice(writes).position)

    def present(self, stop):
        self.debugger.past.go_to(self.debugger.past.present_position)

    def change(self, stop):
        evaluator = self.debugger.evaluator
        if self._chance.random() < 0.5:
            evaluator.console("shop.stock = shop.stock + 100", stop.frame)
        else:
            evaluator.set_place(evaluator.place_of("last", stop.frame), "1000", stop.frame)

    def jump(self, stop):
        operations = stop.frame[0].code.operations[1:]
        target = self._chance.choice([each for each in operations if each.stops and each.kind != "recount"])
        if abs(target.line - current_line(stop.frame)) < 3 and target.line < LINES:
            self.debugger.jump(target)

    def log(self, stop):
        self._break_at([self._chance.choice([4, 15, 20, 27])], Trigger("", "%2", "total {total}"))
        self._note(self.debugger.past.log_again())
        self._break_at([LINES])

    COMMANDS = (
        *[back, reverse, step] * 3, *[resume, history] * 2,
        restart, line, builtin, errors, data, clear, present, change, change, jump, log,
    )  # fmt: skip


@pytest.fixture
def tiny_windows(monkeypatch, seed):
    monkeypatch.setattr(trails, "_ALWAYS_HEARD", 2 if seed % 2 else 1000)
    for module in (backward, forward, live_window, run, trails):
        monkeypatch.setattr(module, "SPAN", 16)
    monkeypatch.setattr(live_window, "AUTO_STATEMENTS_WITH_A_LOG", 20)
    monkeypatch.setattr(replays.ReplayServer, "reached", lambda *_: None)
    monkeypatch.setattr(journal, "_PAGE", 20)
    monkeypatch.setattr(recorder, "_FIRST_INTERVAL", 7)


def tour(make, path, seed, mode):
    version = ["5.4", "5.1", "jit"][seed % 3]
    vm = make(get_dialect(version), Host(io.BytesIO(), io.BytesIO(), io.BytesIO()))
    tourist = Tourist(vm, path, seed, mode, 40)
    run_script(vm, str(path))
    return [*tourist.seen, vm.host.stdout.getvalue(), vm.host.stderr.getvalue()]


@pytest.mark.parametrize("seed", range(12))
def test_replayed_windows_show_what_a_whole_journal_does(tiny_windows, tmp_path, seed):
    path = tmp_path / "shop.lua"
    path.write_text(SOURCE)
    expected, found = tour(new_machine, path, seed, True), tour(recorded_machine, path, seed, "auto")
    for number, (one, other) in enumerate(zip(expected, found, strict=False)):
        assert other == one, expected[max(0, number - 6) : number]
    assert len(found) == len(expected) > 4
