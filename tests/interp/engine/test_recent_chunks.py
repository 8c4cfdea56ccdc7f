import gc
import weakref

import pytest

from interp.engine import recent_chunks
from interp.engine.loader import load
from interp.runtime.probes import Probe
from tests.support.fusing import units_of
from tests.support.interpreters import ALL_ORACLES, quiet_machine, run_ours, run_real

SAME_TEXT = """
collectgarbage("stop")
local function within(env, text, name)
  if setfenv then return setfenv(loadstring(text, name), env) end
  return load(text, name, "t", env)
end
local a, b = within({}, "return function() end"), within({}, "return function() end")
local first = a()
print(a == b, first == b(), first == a(), b() == b())
local wrong = 0
for i = 1, 500 do
  local maker = within({ x = i }, "local n = x return function() n = n + 1 return n + x end, function() end")
  local count, empty = maker()
  if count() + count() ~= 4 * i + 3 or empty == first then wrong = wrong + 1 end
  first = empty
end
print(wrong)
for _, name in ipairs { "=a", "@b.lua", "=a", "@b.lua" } do print(pcall(within(_G, "error('x')", name))) end
if jit then
  for _, text in ipairs { "return 1LL", "return 0xaULL", "return 2.i", "return 1llu" } do
    local one = within({}, text)()
    print(rawequal(one, within({}, text)()), rawequal(one, within({}, text, "=a")()))
  end
end
"""


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_loads_of_one_text_share_nothing_that_lua_can_see(version):
    assert run_ours(SAME_TEXT, version) == run_real(SAME_TEXT, version)


@pytest.mark.parametrize("version", ["5.1", "5.3", "5.4"])
def test_a_text_that_is_loaded_for_each_call_grows_hot(version):
    vm = quiet_machine(version)
    vm.fusing = "eager"
    for _ in range(10):
        main = load(vm, "return (function(a) return a + 1 end)(1)", "=text")
        vm.run(main)
    assert all(units_of(code) for code in main.code.chunk.prototypes())


@pytest.mark.parametrize("names", [("=a", "=b"), ("@a.lua", "@a.lua")])
def test_what_may_be_another_source_shares_only_the_tree(names):
    vm = quiet_machine()
    first, second = (load(vm, "return 1", name).code for name in names)
    assert first.tree is second.tree
    assert first.chunk is not second.chunk


def test_probes_hear_of_every_load():
    heard, probe, vm = [], Probe(), quiet_machine()
    probe.on_load = heard.append
    vm.probes.add(probe)
    assert [load(vm, "return 1", "=a").code.chunk for _ in range(2)] == heard


def test_the_chunks_used_longest_ago_are_let_go(monkeypatch):
    monkeypatch.setattr(recent_chunks, "CAPACITY", 2000)
    vm = quiet_machine()
    old, used = (weakref.ref(load(vm, text, "=a").code.chunk) for text in ("return 'old'", "return 'used'"))
    for number in range(20):
        load(vm, f"return {number}", "=a")
        load(vm, "return 'used'", "=a")
    gc.collect()
    assert old() is None
    assert used() is not None


def test_after_many_texts_one_is_kept_when_it_comes_again():
    vm = quiet_machine()
    for number in range(recent_chunks.KEPT_AT_FIRST_SIGHT):
        load(vm, f"return {number}", "=a")
    first, second, third = (load(vm, "return", "=a").code for _ in range(3))
    assert first is not second is third


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_only_what_can_never_run_again_is_dismantled(version, monkeypatch):
    monkeypatch.setattr(recent_chunks, "KEPT_AT_FIRST_SIGHT", 0)
    source = """
    local load, kept = loadstring or load, {}
    for i = 1, 10 do
      load("for _ = 1, 3 do x = " .. i .. " end")()
      load("never = " .. i)
      kept[#kept + 1] = load("return " .. i)
      kept[#kept + 1] = load("return function() return -" .. i .. " end")()
      kept[#kept + 1] = coroutine.wrap(load("coroutine.yield() return 100 + " .. i))
      kept[#kept]()
    end
    print(load("for i = 1, 5 do (loadstring or load)('y = ' .. i)() end return y")())
    for _, each in ipairs(kept) do print(each()) end
    """
    assert run_ours(source, version) == run_real(source, version)


@pytest.mark.parametrize("is_watched", [False, True])
def test_an_unkept_chunk_needs_no_collection_unless_it_is_watched(is_watched, monkeypatch):
    monkeypatch.setattr(recent_chunks, "KEPT_AT_FIRST_SIGHT", 0)
    vm = quiet_machine()
    if is_watched:
        vm.probes.add(Probe())
    main = load(vm, "x = 1", "=a")
    vm.run(main)
    code, listing = main.code, weakref.ref(main.code.listing)
    del main
    for number in range(3):
        vm.run(load(vm, f"return {number}", "=a"))
    assert (listing() is not None) == (code in vm.probes.built()) == is_watched
