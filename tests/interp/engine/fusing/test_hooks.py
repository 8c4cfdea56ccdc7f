"""Hooks fire at the same points in every tier, and slow only the code that runs under them."""

import pytest

from interp.engine.fusing.units import Unit
from interp.engine.loader import load
from interp.runtime.probes import Probe
from tests.interp.engine.test_lines import ATTRIBUTES, GOTOS, STATEMENTS
from tests.interp.runtime.test_clock import GOTO, LOOPS, check
from tests.support.fusing import PACES, USUAL, run_at
from tests.support.interpreters import printed_by, quiet_machine, run_ours, run_real

# Prints where each event of a program was, with the first local there.
WATCHER = """
local events, getinfo, getlocal, type = {}, debug.getinfo, debug.getlocal, type
local function hook(event)
  local _, value = getlocal(2, 1)
  events[#events + 1] = event .. getinfo(2, "l").currentline .. (type(value) == "number" and value or "")
end
local program = assert((loadstring or load)(SOURCE, "=program"))
debug.sethook(hook, MASK, COUNT) program() debug.sethook()
print(table.concat(events, " "))
"""
WITHOUT_HOOKS = LOOPS.replace("debug.sethook(", "select(1, ").replace("select(1, )", "").replace("40", "12")


def assert_same_in_every_tier(source, version, count, mask=""):
    source = f"local MASK, COUNT, SOURCE = '{mask}', {count}, [=====[\n{source}]=====]" + WATCHER
    expected = run_at("off", source, version)[0]
    assert expected.count("count") > 5
    for pace in ("always", "eager"):
        assert run_at(pace, source, version)[0] == expected


@pytest.mark.parametrize(("version", "count"), [("5.1", 7), ("5.4", 53)])
def test_counts_in_loops_of_each_kind(version, count):
    assert_same_in_every_tier(WITHOUT_HOOKS.replace("GOTO", GOTO * (version != "5.1")), version, count)


def test_counts_in_each_kind_of_statement():
    assert_same_in_every_tier(STATEMENTS + GOTOS + ATTRIBUTES, "5.4", 11)


@pytest.mark.parametrize("header", ["i = 1, limit(n)", "_ in ipairs({limit(n)})"])
def test_a_hook_set_in_the_header_of_a_loop(header):
    source = f"""
        local fired = 0
        local function limit(n)
          if n == 9 then debug.sethook(function() fired = fired + 1 end, "", 1) end
          return 2
        end
        local function run(n) for {header} do end end
        for n = 1, 10 do run(n) end
        debug.sethook() print(fired)"""
    assert int(check(source, "5.4")[-1][1]) > 10


@pytest.mark.parametrize(
    ("statement", "count"),
    [
        ("local x", 1), ("a = b", 1), ("a = b + 1", 1), ("a, b = b, (a + b) % 7", 3), ("t.x = 1", 2),
        ("a = t[b] or t.y", 3), ("type(a)", 3), ("math.max(a, 1)", 5), ("a = {1, x = b}", 3),
        ("a = function() return a + b end", 1), ("if a then end", 1), ("if a < b and t.x then end", 3),
        ("for _ = 1, 10 do end", 12), ("while a < 3 do a = a + 1 end", 8), ("repeat until true", 1),
    ],
)  # fmt: skip
def test_the_counts_that_recordings_depend_on(statement, count):
    source = f"""
        local a, b, t, fired, sethook = 1, 2, {{}}, 0, debug.sethook
        sethook(function() fired = fired + 1 end, "", 1) {statement}; sethook() print(fired - 2)"""
    assert run_ours(source) == f"{count}\n"


def test_counts_are_near_real_luas():
    source = f"""
        local fired = 0
        debug.sethook(function() fired = fired + 1 end, "", 100)
        do {WITHOUT_HOOKS.replace("GOTO", GOTO)} end
        debug.sethook() print(fired)"""
    assert 0.6 < int(run_ours(source)) / int(run_real(source, "5.4")) < 1.4


@pytest.mark.parametrize("pace", PACES[:3])
def test_each_thread_has_its_own_count_and_a_hook_has_none(pace):
    source = """
        local function work(n) for _ = 1, n do end end
        local function counted(count)
          local fired = 0
          local thread = coroutine.create(function() while true do work(9) coroutine.yield() end end)
          debug.sethook(thread, function() work(50) fired = fired + 1 end, "", count)
          return function() coroutine.resume(thread) return fired end
        end
        local one, two = counted(10), counted(40)
        for _ = 1, 19 do one() work(100) two() end
        print(one(), two())"""
    assert run_at(pace, source)[0] == "38\t9\n"  # 20 passes of 19 instructions


class Meddler(Probe):
    """Runs the program's `work` before some operations, as a watch expression would."""

    def __init__(self, vm):
        self.vm = vm

    def operations(self, code):
        return range(1, len(code.operations), 2)

    def on_operation(self, frame, operation):
        if work := self.vm.globals.get("work"):
            with self.vm.probes.muted():
                self.vm.call(work, 30)


@pytest.mark.parametrize("mask", ["", "l"])
def test_another_probe_changes_no_event(mask):
    source = f"""
        local events = {{}}
        function work(n) for _ = 1, n do n = n + 1 end end
        debug.sethook(function(event, line) events[#events + 1] = line or event end, "{mask}", 7)
        for i = 1, 9 do
          work(i)
        end
        debug.sethook() print(table.concat(events, " "))"""
    vm = quiet_machine("5.4")
    vm.fusing = "eager"
    vm.probes.add(Meddler(vm))
    vm.run(load(vm, source, "=test"))
    assert printed_by(vm) == run_at("off", source)[0]


def test_counted_code_is_fused_and_other_code_does_not_count():
    source = """
        local function hooked() for i = 1, 2000 do fused(0) end end
        local function free() for i = 1, 2000 do end end
        local thread = coroutine.create(hooked)
        debug.sethook(thread, function() end, "", 500)
        assert(coroutine.resume(thread)) free()"""
    units = run_at(USUAL, source, must_call_from_unit=True)[1]
    assert sorted([(unit.plan.counts, unit.misses) for unit in units]) == [(False, {}), (True, {})]


@pytest.mark.parametrize("hook", ["'l'", "'', 100", "'cr'"])
def test_a_function_is_fused_as_ever_once_the_hook_is_gone(hook):
    source = f"""
        local function work(n) return n + n + n + n + n + n + n + n + n + n + n end
        debug.sethook(function() end, {hook}) work(1) debug.sethook()
        for i = 1, 20000 do work(i) end"""
    assert [unit.plan.counts for unit in run_at(USUAL, source)[1] if unit.is_entry] == [False]


@pytest.mark.parametrize("hook", ["'l'", "'', 100"])
def test_setting_and_clearing_a_hook_keeps_units(hook, monkeypatch):
    made, make = [], Unit.__init__
    monkeypatch.setattr(Unit, "__init__", lambda *given: made.append(given[1].tree.line) or make(*given))
    source = f"""local function work(n) return n + 1 end
        local function hook() end
        for i = 1, 1000 do work(i) debug.sethook(hook, {hook}) debug.sethook() end"""
    run_at(USUAL, source)
    assert made.count(1) == 1


def test_a_line_hook_is_fused():
    source = """
        debug.sethook(function() fused(0) end, "l")
        for _ = 1, 500 do end
        debug.sethook()"""
    assert run_at(USUAL, source, must_call_from_unit=True)[1]


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_each_answer_of_getinfo_is_a_new_table(version):
    source = """
        for _ = 1, 2 do
          local info = debug.getinfo(1, "Sl") print(info.currentline, info.what, info.mine)
          info.what, info.mine = nil, 1
          print(debug.getinfo(1, "lS").currentline, debug.getinfo(0, "S").what, debug.getinfo(19, "l"))
        end"""
    assert run_ours(source, version) == run_real(source, version)
