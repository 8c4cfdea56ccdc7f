"""Data and builtin breakpoints stop in every tier, and leave fused the code that they do not concern."""

import pytest

from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.engine.loader import load
from interp.runtime.frames import current_line
from tests.support.fusing import PACES, USUAL, running_units, units_of
from tests.support.interpreters import quiet_machine

SOURCE = """local t, key, list, up = {x = 0, 0}, {}, {}, 0
local function pass(i)
  if i == 500 then
    return i --@set
  end
  return i
end
local function counter() local up = 0 return function(i) up = i end end
local function work()
  local mine, other, count = 0, {}, counter()
  for i = 1, 1500 do
    local target = (i == 500 or i == 1400) and t or other
    STATEMENT --@write
    note()
  end
end
work()"""
RARELY = "if target == t then %s end"


class Watcher(Listener):
    """Sets its breakpoint in the middle of the loop's 500th pass."""

    def __init__(self, path, statement, pace, place=None, builtin=None):
        self.source = SOURCE.replace("STATEMENT", statement)
        self._path, self._place, self._builtin = str(path), place, builtin
        self.debugger, self.vm = Debugger(self), quiet_machine()
        self.stops, self.depths = [], []
        self.vm.fusing = pace
        path.write_text(self.source)

    def line(self, mark):
        return self.source[: self.source.index(f"--@{mark}")].count("\n") + 1

    def run(self):
        vm, debugger = self.vm, self.debugger
        vm.globals.set("note", vm.builtin("note", lambda: self.depths.append(running_units())))
        debugger.past.set_mode(False)
        debugger.attach(vm)
        debugger.set_breakpoints(self._path, [LineBreakpoint(self.line("set"))])
        self.main = load(vm, self.source, f"@{self._path}")
        vm.run(self.main)
        assert {line for line, _ in self.stops} <= {self.line("write")}
        assert bool(self.depths[-1]) == (vm.fusing != "off")
        return [description for _, description in self.stops]

    def units(self):
        return [unit for code in self.main.code.chunk.prototypes() for unit in units_of(code)]

    def on_stop(self, stop):
        breakpoints = self.debugger.breakpoints
        if stop.reason != "breakpoint":
            self.stops.append((current_line(stop.frame), stop.description))
        elif self._builtin:
            breakpoints.functions.replace([FunctionBreakpoint(self._builtin)])
        else:
            caller = list(stop.stack(stop.thread))[1].frame
            place = self.debugger.evaluator.place_of(self._place, caller)
            breakpoints.data.replace([DataBreakpoint(breakpoints.data.offer("it", place))])
        if stop.reason == "breakpoint":
            self.units_before = self.units()
        self.debugger.resume()


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize(
    ("place", "statement", "first"),
    [
        ("t.x", "target.x = pass(i)", 0),
        ("t.x", "pass(i); target[i > 0 and 'x'] = i", 0),
        ("t[1]", "target[i // i], mine = pass(i), i", 0),
        ("t[2]", "target[2] = target[3]; table.insert(target, pass(i))", None),
        ("t[key]", "target[key] = pass(i)", "nil"),
        ("g", RARELY % "g = pass(i)", "nil"),
        ("up", "count(i); " + RARELY % "up = pass(i)", 0),
        ("mine", RARELY % "mine = pass(i)", 0),
    ],
)
def test_a_data_breakpoint_hears_its_own_place_alone(tmp_path, place, statement, first, pace):
    changes = [f"{first} → 500", "500 → 1400"]
    if first is None:
        changes = ["nil → 500", "500 → nil", "nil → 1400"]
    watcher = Watcher(tmp_path / "main.lua", statement, pace, place)
    assert watcher.run() == [f"it: {change}" for change in changes]


@pytest.mark.parametrize("pace", PACES)
def test_a_joined_upvalue_is_heard_under_its_other_name(tmp_path, pace):
    statement = (
        "if i == 1 then local alias; set = function(v) alias = v end end; pass(i); set(i); "
        "if i == 1498 then debug.upvaluejoin(set, 1, function() return up end, 1) end"
    )
    assert Watcher(tmp_path / "main.lua", statement, pace, "up").run() == ["it: 0 → 1499", "it: 1499 → 1500"]


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize(
    "statement",
    [
        "pass(i); (target == t and math.abs or math.floor)(i)",
        "math.floor(i); " + RARELY % "math.abs(pass(i))",
    ],
)
def test_a_builtin_breakpoint(tmp_path, statement, pace):
    watcher = Watcher(tmp_path / "main.lua", statement, pace, builtin="math.abs")
    assert watcher.run() == ["About to call math.abs(500)", "About to call math.abs(1400)"]


@pytest.mark.parametrize("pace", PACES)
def test_an_intrinsic_whose_call_is_under_way_is_heard(tmp_path, pace):
    watcher = Watcher(tmp_path / "main.lua", "local n = math.abs(pass(i))", pace, builtin="math.abs")
    assert watcher.run() == [f"About to call math.abs({i})" for i in range(500, 1501)]


@pytest.mark.parametrize("place", ["t.x", "up"])
def test_code_that_cannot_write_the_place_keeps_its_units(tmp_path, place):
    statement = "other.y, other[i], mine = t.x, up, pass(i)"
    watcher = Watcher(tmp_path / "main.lua", statement, USUAL, place)
    assert watcher.run() == []
    assert all(watcher.depths[499:])
    assert watcher.units_before and set(watcher.units_before) <= set(watcher.units())
