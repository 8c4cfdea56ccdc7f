"""Loops made of `goto`, and those of Lua 5.0, are fused, and do what the closures do."""

import os

import pytest

from tests.interp.runtime.test_clock import check as check_clock
from tests.support.fusing import USUAL, run_at
from tests.support.generated_jumps import generate_jumps
from tests.support.interpreters import run_real

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "3")))
COUNTED = """
local heard = 0
debug.sethook(function() heard = (heard * 31 + debug.getinfo(2, "l").currentline) %% 9973 end, "", 23)
do %s end
debug.sethook() print(heard)"""
SHARED = """
local function f(limit, list)
  local sum = 0
  for i = "1", limit do sum = sum + i if i == 3 then i = i + 1.5 elseif i == 7.5 then i = "9" end end
  for i = table.getn(list), 1, -1 do sum = sum + list[i] if sum > 60 then break end end
  for k, v in ipairs(list) do sum = sum + k * v if k == 1 then k = 2 end end
  for k, v in list do for i = 1, k do sum = sum + v end end
  for i = 1, 2 do list.get = function() return i end end
  return sum, list.get()
end
for n = 1, 12 do print(f(n > 9 and tostring(n) or n, {1, 2, 3, n})) end
print(pcall(f, {}, {}))
"""


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_jumps(seed):
    source = generate_jumps(seed, can_close=seed % 2)
    assert check_clock(source, "5.4")[-1][1] == run_real(source)
    assert run_at("eager", COUNTED % source)[0] == run_at("off", COUNTED % source)[0]


@pytest.mark.parametrize(
    ("version", "loop"),
    [
        ("5.4", "::top:: n = n + 1 fused(0) if n < 1000 then goto top end"),
        ("jit", "goto b ::a:: fused(0) ::b:: n = n + 1 for _ = 1, 2 do if n < 1000 then goto a end end"),
        ("5.0", "for i = 1, 1000 do n = n + 1 fused(0) end"),
        ("5.0", "for i in function(_, i) return i ~= 1000 and n + 1 or nil end do n = i fused(0) end"),
    ],
)
def test_a_loop_is_fused_while_it_runs(version, loop):
    output, units = run_at(USUAL, f"local n = 0 {loop} print(n)", version, must_call_from_unit=True)
    assert output == "1000\n"
    assert not any(unit.misses for unit in units)


def test_a_goto_closes_what_was_declared_before_its_unit_began():
    source = """
        local n, closed = 0, 0
        local closer = setmetatable({}, {__close = function() closed = closed + 1 end})
        ::outer:: local c <close> = closer
        ::inner:: n = n + 1
        if n % 9 > 0 then goto inner elseif n < 90 then goto outer end
        print(n, closed)"""
    assert run_at("eager", source)[0] == run_real(source) == "90\t9\n"


def test_loops_whose_variables_serve_all_passes():
    assert check_clock(SHARED, "5.0")[-1][1].count("\n") == 13
