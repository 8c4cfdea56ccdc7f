"""Hooks see the lines that they see on real Lua. MOONSTEP_TEST_SEEDS sets how many programs are tried."""

import os
import random
from itertools import groupby

import pytest

from interp.dialects import get_dialect
from interp.syntax.lexer import Tokens
from tests.support.generated import generate_expressions, generate_program
from tests.support.interpreters import ALL_ORACLES, number_of, run_ours, run_real

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "1")))

# Prints the first events of a program, and the active lines of each function when it is first seen.
WATCHER = """
local events, known, limit = {}, {}, 4000
local getinfo, sethook, create = debug.getinfo, debug.sethook, coroutine.create
local function hook(event, line)
  local info = getinfo(2, "Slf")
  if #events >= limit then return sethook() end
  if info.source ~= "=program" or event == "tail return" then return end
  if not known[info.linedefined] then
    known[info.linedefined] = true
    local active = {}
    for each in pairs(getinfo(info.func, "L").activelines) do active[#active + 1] = each end
    table.sort(active)
    events[#events + 1] = "active " .. table.concat(active, ",")
  end
  events[#events + 1] = line == info.currentline and line or event .. " " .. info.currentline
end
function coroutine.create(f) local thread = create(f) sethook(thread, hook, MASK) return thread end
local program, show = assert((loadstring or load)(SOURCE, "=program")), print
print, unpack = function() end, unpack or table.unpack
sethook(hook, MASK) program() sethook()
show(table.concat(events, "\\n"))
"""

STATEMENTS = """
local a local b local c, d = nil, nil
local t = setmetatable({}, {__index = function(_, key) return function(self) return self end end})
local function id(...) return ... end
local function builtin(x) return type(x) end
function t.field() return a end
function id2() end
t:one(1, 2):two "x" :three { id(1), a, k = b, [1 + 2] = ..., ... }
a = not (b and c) or not not d
b = (nil and 1) or (false or 2) and -3 ^ 2 .. "x" .. ("y" .. builtin(a))
c, t[c or 1], d = 1 < 2, 2 * 3 - 6, a == nil
t[b], b = 1, 2
if a then elseif b then else end
if nil then a = 1 end if true then a = 2 else a = 3 end
for i = 1, 2 do end for _ in pairs {1, 2} do end for i = 1, 0 do end
for i = 1, 3 do local x = i; t.f = function() return x end if i == 2 then break end end
for _, v in ipairs {1, 2} do if v == 1 then a = v else break end end
while true do if a then if b then break; end end end
while false do end
d = 0 while d < 2 do d = d + 1 if d == 1 then a = 1 else a = 2 end end
repeat local x = d; t.f = function() return x end d = d - 1 until x < 2
repeat d = d + 1 if d > 2 then break end until false
do local x; t.f = function() return x end end
pcall(function() return 1 + {} + id(2) end)
"""
GOTOS = """
for i = 1, 3 do
  if i == 1 then goto continue end
  do local x = i; t.f = function() return x end if i == 2 then goto continue; d = 1 end end
  ::continue:: ;
end
do d = 0 ::top:: local x = d; d = d + 1 if d < 2 then goto top end t.f = function() return x end
  if d < 3 then a = 1 goto top end
end
"""
ATTRIBUTES = """
local k <const> = 5
local function closer() return setmetatable({}, {__close = function() a = k end}) end
do local x <close> = closer() a = k + 1 end
while true do local x <close> = closer() if a then break end end
d = 0 repeat local x <close> = closer() d = d + 1 until d == 2
id((function() local x <close> = closer() return id(1) end)())
"""
GLOBALS = "do global one, two = 1, id(2) global function three() end end"


def reflowed(source, version, seed):
    """The same tokens, with line breaks at random."""
    chance = random.Random(seed)
    density = chance.choice([0.15, 0.4, 1])
    texts = Tokens(source, get_dialect(version)).texts
    may_break = [text != "(" or number_of(version) > "5.1" for text in texts]
    return "".join(
        ("\n" if may and chance.random() < density else " ") + text
        for text, may in zip(texts, may_break, strict=True)
    )


def without_repeats(events):
    """LuaJIT reports a line anew after some of its builtins, and after a step of its collector."""
    return [event for event, _ in groupby(events)]


def events(run, source, version, mask="l"):
    return run(f"local MASK, SOURCE = '{mask}', [=====[\n{source}]=====]" + WATCHER, version).splitlines()


@pytest.mark.parametrize("version", ALL_ORACLES)
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("generate", [generate_program, generate_expressions])
def test_generated_programs(generate, seed, version):
    source = reflowed(generate(seed, version), version, seed)
    real = events(run_real, source, version)
    assert len(real) > 100
    ours = events(run_ours, source, version)
    if version == "jit":  # so both lists have reached their limit at another point
        ours, real = without_repeats(ours), without_repeats(real)
        end = min(len(ours), len(real))
        ours, real = ours[:end], real[:end]
        assert end > 100
    assert ours == real


@pytest.mark.parametrize("version", ALL_ORACLES)
@pytest.mark.parametrize(("seed", "mask"), [(0, "l"), (1, "l"), (5, "l"), (5, "crl"), (5, "cr")])
def test_each_kind_of_statement(seed, mask, version):
    source = STATEMENTS + GOTOS * (version != "5.1") + ATTRIBUTES * (number_of(version) >= "5.4")
    source = reflowed(source + GLOBALS * (number_of(version) >= "5.5"), version, seed)
    ours, real = events(run_ours, source, version, mask), events(run_real, source, version, mask)
    if (version, mask) == ("jit", "crl"):
        ours, real = without_repeats(ours), without_repeats(real)
    assert ours == real


def test_lua_50_tests_a_while_loop_at_its_end():
    source = """local seen = {}
        debug.sethook(function(_, line) table.insert(seen, line) end, "l") local i = 0
        while i <
          2 do
          i = i + 1
        end
        debug.sethook() print(table.concat(seen, " "))"""
    assert run_ours(source, "5.0") == "3 4 5 4 5 4 7\n"


@pytest.mark.parametrize("version", ["5.2", "5.4", "5.5"])
def test_the_registry_holds_the_hooks(version):
    source = """
        local function hook() end
        debug.sethook(hook, "l")
        local hooks, thread = debug.getregistry()._HOOKKEY or debug.getregistry()._HKEY, coroutine.running()
        print(hooks[thread] == hook, getmetatable(hooks).__mode)
        debug.sethook()
        print(hooks[thread])"""
    assert run_ours(source, version) == run_real(source, version) == "true\tk\nnil\n"


@pytest.mark.parametrize("loop", ["while true do end", "repeat until false", "::top:: goto top"])
def test_a_count_hook_ends_an_empty_loop(loop):
    source = f"""print(pcall(function()
        debug.sethook(function() debug.sethook() error("enough", 0) end, "", 100) {loop} end))"""
    assert run_ours(source) == "false\tenough\n"
