"""The clock reads the same in every tier, and its alarm finds the same frames."""

import io
import os
import random
import threading
import time

import pytest

from interp.dialects import get_dialect
from interp.engine.loader import load
from interp.runtime.clock import NEVER
from interp.runtime.machine import Host, Machine
from interp.runtime.probes import Probe
from interp.stdlib import open_libraries
from tests.interp.engine.test_lines import GOTOS, STATEMENTS
from tests.support.fusing import PACES, USUAL, described, units_of
from tests.support.generated import generate_program
from tests.support.interpreters import printed_by
from tests.support.meddling import one_version_of_each

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "1")))
TOO_LONG = ("endless_recursion", "tail_calls_take_no_stack")
LOOPS = """
local function range(n) local i = 0 return function() i = i + 1 if i <= n then return i end end end
local function varargs(...) return select("#", ...) end
local function tail(n) if n > 0 then return tail(n - 1) end end
local values, total = {1, 2.5, "3", 4}, 0
local function all(n)
  local v = values[n % 4 + 1]
  local i = 0
  while i < v + 0 do i = i + 1 end
  repeat local last = i - 1; i = last until last < v - 2
  for j = 1, v + 0 do if j == 3 then break end total = total + varargs(j) end
  local proxy = setmetatable({}, {__index = function(_, k) return values[k] end})
  for _, each in ipairs(n % 7 == 0 and proxy or values) do total = total + each end
  local walk = n % 3 == 0 and pairs or n % 3 == 1 and ipairs or function() return range(2) end
  for _ in walk(values) do tail(2) end
  for _ in coroutine.wrap(function() for j = 1, 2 do coroutine.yield(j) end end) do local made = {} end
  pcall(function() while total + {} do end end)
  GOTO
end
for n = 1, 40 do
  if n == 15 then debug.sethook(function() for _ = 1, 2 do end end, MASK) end
  if n == 17 then debug.sethook() end
  if n == 25 then setmetatable({}, {__mode = "k"}) end
  all(n)
end
"""
GOTO = """
  ::again:: i = i + 1
  for j = 1, 3 do if j == 2 then goto continue end total = total + j ::continue:: end
  while true do if i < 6 then goto again end break end
"""


def clocked(source, version, pace, next_gap, name="=test"):
    """The machine, the main function and what each alarm found, with the last reading and the output."""
    vm = Machine(get_dialect(version), Host(io.BytesIO(), io.BytesIO(), io.BytesIO()))
    vm.fusing, found, due = pace, [], 1

    def ring():
        nonlocal due
        assert vm.clock.now == due
        found.append((due, described(vm)))
        due += next_gap()
        vm.clock.set_alarm(due)

    vm.clock.start(ring)
    vm.clock.set_alarm(due)
    open_libraries(vm)
    main = load(vm, source, name)
    vm.run(main)
    assert vm.clock.now < due
    found.append((vm.clock.now, printed_by(vm)))
    vm.clock.set_alarm(NEVER)
    vm.close()
    return main, found


def check(source, version, name="=test", paces=PACES[:3]):
    def alarms(pace):
        chance = random.Random(source)
        return clocked(source, version, pace, lambda: chance.choice([1, 1, 2, 3, 7, 30, 200]), name)[1]

    expected = alarms(paces[0])
    for pace in paces[1:]:
        assert alarms(pace) == expected, (name, version, pace)
    return expected


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize(
    ("source", "ticks"),
    [
        ("for i = 1, 1000 do end", 1000),
        ("for i = 1, 0 do end", 0),
        ("for i = 1, 1000 do if i == 900 then break end end", 899),
        ("for _ in pairs({1, 2, 3}) do end", 3),
        ("local i = 0 while i < 1000 do i = i + 1 end", 1001),
        ("local i = 0 repeat i = i + 1 until i == 1000", 1000),
        ("local i = 0 ::top:: i = i + 1 if i < 1000 then goto top end goto out ::out::", 999),
        ("local function f(n) return n > 0 and f(n - 1) end f(999)", 1000),
    ],
)
def test_what_ticks(source, ticks, pace):
    assert clocked(source, "5.4", pace, lambda: 77)[1][-1][0] == 1 + ticks


@pytest.mark.parametrize(
    ("version", "mask"), [("5.1", "'l'"), ("5.2", "'cr'"), ("5.4", "'', 7"), ("5.5", "'l'"), ("jit", "'c'")]
)
def test_loops_of_each_kind_with_changing_types_and_hooks(version, mask):
    source = LOOPS.replace("GOTO", GOTO * (version != "5.1")).replace("MASK", mask)
    assert len(check(source, version)) > 30


def test_each_kind_of_statement():
    check(STATEMENTS + GOTOS, "5.4")


@pytest.mark.parametrize("version", ["5.1", "5.4"])
@pytest.mark.parametrize("seed", SEEDS)
def test_generated_programs(seed, version):
    check(generate_program(seed, version), version)


def test_the_lua_programs(monkeypatch):
    programs = [each for each in one_version_of_each() if each.path.stem not in TOO_LONG]
    if "MOONSTEP_TEST_SEEDS" not in os.environ:
        programs = random.Random(1).sample(programs, 20)
    for program in programs:
        monkeypatch.chdir(program.path.parent)
        check(program.source, program.version, program.chunk_name)


def test_an_alarm_is_no_miss():
    source = "local function f(i) return i + 1 end local n = 0 for i = 1, 9000 do n = f(n) end"
    main, found = clocked(source, "5.4", USUAL, lambda: 11)
    codes = list(main.code.chunk.prototypes())
    assert len(found) > 1000
    assert [unit.misses for code in codes for unit in units_of(code)] == [{}, {}]
    assert not any(code.tiers._generation for code in codes)


def test_a_probe_from_another_thread_reaches_a_loop_that_calls_nothing():
    class Ender(Probe):
        def operations(self, code):
            return range(1, len(code.operations) - 1)

        def on_operation(self, frame, operation):
            return len(main.code.operations) - 1

    def end():
        while not units_of(main.code) or vm.clock.now < 10_000:
            time.sleep(0.001)
        vm.probes.add(Ender())

    vm = Machine(get_dialect("5.4"))
    vm.fusing = USUAL
    vm.clock.start(lambda: None)
    vm.clock.set_alarm(NEVER)
    main = load(vm, "for _ = 1, 300000000 do end", "=test")
    threading.Thread(target=end, daemon=True).start()
    vm.run(main)
    assert 10_000 <= vm.clock.now < 300_000_000
