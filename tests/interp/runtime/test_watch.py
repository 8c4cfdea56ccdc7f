"""A probe that names keys, variables or builtins hears, in every tier, what one that watches all does."""

import os

import pytest

from interp.engine.loader import load
from interp.runtime.frames import FUNCTION
from interp.runtime.probes import Probe
from interp.runtime.table import stored_key
from interp.runtime.watch import ANY
from tests.support.fusing import PACES, described, shown
from tests.support.generated import generate_program
from tests.support.interpreters import printed_by, quiet_machine

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "1")))
ROUTES = """
local up, flag = 0, true
local function id(x) return x end
local through = setmetatable({}, {__newindex = {}})
local weak = setmetatable({}, {__mode = "v"})
local function work(i)
  local t, k, f = {}, i % 2 == 0 and "x" or "y", i % 5 == 0 and math.abs or math.floor
  t.x = i; t.y = id(i); t.x = id(nil); t[k] = i; t[id(k)] = id(i); x = i; through.x = i
  t[1], t[2], up = i, 2, i
  t[i % 4 + 0.0] = i; t[flag] = i; t[t] = 1; t[i / 2] = 1
  up = up + 1; up = id(up); k, up = up, f(i)
  local list = {}
  for j = 1, 4 do table.insert(list, -j) end
  table.insert(list, id(7)); table.insert(list, 1, 9); table.remove(list, 1); table.remove(list)
  table.sort(list); table.sort(list, function(a, b) return a > b end)
  if table.move then table.move(list, 1, 3, 2) end
  rawset(list, 3, math.abs(id(i))); list[#list + 1] = ("s"):len()
  for key in pairs({1}) do up = key end
  for _, item in ipairs({1}) do up = item end
  return math.abs(i)
end
for i = 1, PASSES do work(i) end
weak.x = {}; collectgarbage()
"""


class Hearer(Probe):
    watches_fields_written = True

    def __init__(self, vm, keys=(), builtins=(), hears_all=False):
        self._vm, self.heard = vm, []
        self._keys, self._builtins = frozenset(map(stored_key, keys)), frozenset(builtins)
        self._hears_all = self.watches_writes = hears_all
        if not hears_all:
            self.watches_keys, self.follows_builtins = self._keys, self._builtins

    def _note(self, *facts):
        self.heard.append((*map(shown, facts), described(self._vm)))

    def follows(self, code):
        return self._hears_all and code is self._vm.natives

    def on_field(self, table, key, old, new):
        if stored_key(key) in self._keys:
            self._note("before", stored_key(key) if type(key) is float else key, old, new)

    def on_field_written(self, table, key, old):
        if stored_key(key) in self._keys:
            self._note("after", old, table.get(key))

    def on_call(self, frame, arguments):
        if frame[FUNCTION].name in self._builtins:
            self._note(frame[FUNCTION].name, *arguments)

    def on_return(self, frame, results):
        if frame[FUNCTION].name in self._builtins:
            self._note("return", *results)

    def on_cell_written(self, cell, old):
        self._note("cell", old, cell.value)


def heard(source, version, pace, variables=(), **wanted):
    vm = quiet_machine(version)
    vm.fusing = pace
    probe = Hearer(vm, **wanted)
    probe.watches_variables = frozenset(variables)
    vm.probes.add(probe)
    vm.run(load(vm, source, "=test"))
    return [*probe.heard, printed_by(vm)]


@pytest.mark.parametrize("version", ["5.0", "5.4"])
@pytest.mark.parametrize(
    "wanted",
    [
        {"keys": ["x"]},
        {"keys": [3]},
        {"keys": [True, 1, 2.5, "y"]},
        {"variables": ["up"]},
        {"builtins": ["math.abs", "table.insert", "next"]},
    ],
    ids=str,
)
def test_every_route_is_heard(wanted, version):
    source = ROUTES.replace("PASSES", "10")
    if version == "5.0":
        source = source.replace("i % 2", "math.mod(i, 2)").replace("i % 5", "math.mod(i, 5)")
        source = source.replace("i % 4", "math.mod(i, 4)").replace('[#list + 1] = ("s"):len()', "[5] = 1")
    expected = heard(source, version, "off", hears_all=True, **wanted)
    assert len(expected) > 20
    for pace in PACES[:3]:
        assert heard(source, version, pace, **wanted) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_programs(seed):
    version = ["5.4", "5.1", "jit", "5.2", "5.5"][seed % 5]
    source = generate_program(seed, version)
    wanted = {"keys": [1, 2, "x", "n"], "variables": [ANY], "builtins": ["type", "select", "setmetatable"]}
    expected = heard(source, version, "off", hears_all=True, **wanted)
    assert len(expected) > 10
    for pace in PACES[1:3]:
        assert heard(source, version, pace, **wanted) == expected
