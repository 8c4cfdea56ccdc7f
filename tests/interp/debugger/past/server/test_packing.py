"""A window that has been packed and unpacked shows just what it showed before."""

import os
import pickle
import random

import pytest

from interp.debugger.past.server.packing import pack
from interp.debugger.past.server.reductions import Unshippable
from interp.debugger.past.server.unpacking import Unpacker
from interp.dialects import get_dialect
from interp.engine.operations import Operation
from interp.replay.points import Point
from interp.runtime.frames import FUNCTION, lua_frames
from interp.runtime.machine import Machine
from moonstep import Lua
from tests.support.programs import all_programs
from tests.support.replaying import record_steps
from tests.support.windows_seen import Viewer, assert_look_the_same, own_window

# For a longer search, set MOONSTEP_PROGRAMS to how many.
PROGRAMS = random.Random(0).sample(all_programs(), int(os.environ.get("MOONSTEP_PROGRAMS", 20)))


def recorded(source, version="5.4", name="=test"):
    """With the tick of a step that follows the source."""

    def steps(program):
        program.take_step("string", source, name)
        return program.take_step("string", "local last", "=last")

    run = record_steps(steps, version)
    return run, run.vm.clock.now


def shipped(window, neighbour=None):
    unpacker = Unpacker(neighbour or Machine(window.vm.dialect))
    *early, copy = [unpacker.feed(part) for part in pack(window)]
    assert not any(early)
    assert copy.replay is None and copy.vm is not window.vm
    return copy


def last_statement(source, version="5.4"):
    """A shipped window, just before the source's last statement."""
    run, last = recorded(source + "\nlocal done", version)
    window = own_window(run.log, max(0, last - 50), Point(last))
    copy = shipped(window)
    window.replay.close()
    entries = copy.timeline.entries(range(len(copy.timeline)))
    viewer = Viewer(copy)
    copy.go(max(number for number, _, key in entries if type(key) is Operation and key.stops))
    return viewer


@pytest.mark.parametrize("program", PROGRAMS, ids=str)
def test_a_shipped_window_looks_like_its_original(program):
    chance = random.Random(str(program))
    run, last = recorded(program.source, program.version, program.chunk_name)
    last = min(last, 3000)  # a watch is slow on a stack that has overflowed
    end = chance.choice([last, chance.randint(min(2, last), last)])
    window = own_window(run.log, max(0, end - chance.randint(1, 300)), Point(end))
    try:
        assert_look_the_same(window, shipped(window, chance.choice([run.vm, None])), chance, 4)
    finally:
        window.replay.close()


def test_long_chains_overflow_no_stack():
    viewer = last_statement("""
        local list, call, thread
        for i = 1, 5000 do list = {value = i, next = list} end
        for i = 1, 3000 do local inner = call call = function() return inner end end
        for i = 1, 700 do local inner = thread thread = coroutine.wrap(function() return inner end) end
        local function length(node) local n = 0 while node do n, node = n + 1, node.next end return n end
    """)
    assert viewer.watch("length(list), list.next.value") == "5000, 4999"


def test_a_deep_stack_overflows_no_stack():
    run, last = recorded("local function down(n) if n > 0 then down(n - 1) end end down(5000)")
    window = own_window(run.log, last - 10, Point(last - 1))
    assert len(lua_frames(shipped(window).vm.frame)) == 5002
    window.replay.close()


def test_the_library_has_the_state_that_it_had():
    viewer = last_statement("""
        math.randomseed(42)
        local first = math.random(1000000)
        local second = math.random(1000000)
        math.randomseed(42)
        math.random()
        local words = ("one two three"):gmatch("%a+")
        words()
        local resume = coroutine.wrap(function() coroutine.yield() end)
        resume()
    """)
    assert viewer.watch("math.random(1000000) == second, words(), words()") == "true, two, three"
    assert viewer.watch("words()") == "two"
    assert viewer.watch("resume()").endswith("cannot resume a coroutine of the program")
    assert viewer.watch("print(1)").startswith("refused")


@pytest.mark.parametrize("version", ["5.4", "jit"])
def test_a_window_under_a_hook(version):
    source = """
        local events = 0
        local function double(n) return n * 2 end
        debug.sethook(function() events = events + 1 end, "l", 5)
        for i = 1, 20 do double(i) end"""
    run, last = recorded(source, version)
    window = own_window(run.log, last - 30, Point(last - 10))
    copy = shipped(window)
    assert_look_the_same(window, copy, random.Random(0), 4)
    assert Viewer(copy).watch("(function(n) return n * 2 end)(21)") == "42"
    window.replay.close()


def test_an_address_that_was_shown_stays():
    viewer = last_statement("local t = {} local shown = tostring(t)")
    assert viewer.watch("tostring(t) == shown") == "true"


def test_extra_arguments_are_still_known():
    run, last = recorded("setmetatable({}, {__call = function() for i = 1, 9 do end end})()", "5.5")
    window = own_window(run.log, last - 4, Point(last - 2))
    count = "(function() for n = 1, 9 do if debug.getinfo(n, 't').extraargs > 0 then return n end end end)()"
    assert Viewer(shipped(window)).watch(count) == Viewer(window).watch(count)
    assert Viewer(window).watch(count).isdigit()
    window.replay.close()


def test_cdata_looks_the_same():
    pytest.importorskip("cffi")
    source = """
        local ffi = require("ffi")
        ffi.cdef("typedef struct { int x, y; } point;")
        local Point = ffi.metatype("point", {__tostring = function() return "a point" end})
        local p, big, bytes = Point(1, 2), 5LL, ffi.new("char[8]", "abc")
        local buffer = require("string.buffer").new():put("text")
        for i = 1, 5 do p.x, big = p.x + i, big * 2 buffer:put(i) end
    """
    run, last = recorded(source, "jit")
    window = own_window(run.log, 0, Point(last))
    assert_look_the_same(window, shipped(window), random.Random(0), 6)
    window.replay.close()


def test_a_tree_is_shared_with_a_machine_that_has_the_same_text():
    run, last = recorded("function kept() end kept() for i = 1, 9 do end")
    window = own_window(run.log, 0, Point(last - 1))
    mains = [shipped(window, each).vm.frame[FUNCTION].code for each in (run.vm, None)]
    assert [code.tree is run.vm.globals.get("kept").code.parent.tree for code in mains] == [True, False]
    window.replay.close()


def test_what_cannot_be_copied_is_refused():
    run, last = recorded("local x = 1")
    window = own_window(run.log, 0, Point(last))
    window.vm.parts[Machine] = Machine(get_dialect())
    with pytest.raises(Unshippable):
        list(pack(window))
    window.replay.close()


def test_only_our_own_modules_and_pythons_are_imported():
    with pytest.raises(Unshippable, match="pytest"):
        Unpacker(Machine(get_dialect())).feed(pickle.dumps(pytest.approx))


def test_a_hosts_functions_and_objects_look_the_same_and_are_not_called():
    with Lua() as lua:
        lua.globals()["ask"], lua.globals()["thing"] = lambda n: 2 * n, object()
        lua.listen()
        lua.execute("local ask, thing, all = ask, thing, {} for i = 1, 9 do all[i] = ask(i) end")
        vm = lua._bridge.vm
        window = own_window(vm.outside.log, 0, Point(vm.clock.now - 1))
    copy = shipped(window)
    assert_look_the_same(window, copy, random.Random(0), 3)
    assert Viewer(copy).watch("all[3]") == "6"
    assert Viewer(copy).watch("ask(1)").endswith("cannot call 'ask'")
    window.replay.close()
