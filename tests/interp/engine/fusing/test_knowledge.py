"""What a unit has read or checked is used again only while it still holds."""

import pytest

from tests.support.fusing import run_at
from tests.support.interpreters import run_real

# The body is fused while `a` and `b` are different tables, and then meets them as one.
PROGRAM = """
local log, up, other = {}, 1, 2
local Class = {inherited = 1}
local function noted(t, k, v) log[#log + 1] = k rawset(t, k, v) end
local function new() return setmetatable({x = 1, y = 2}, {__index = Class}) end
local function body(a, b, k, v) %s end
for i = 1, 12 do
  local a = new()
  if i == 9 then getmetatable(a).__newindex = noted end
  if i == 11 and debug.upvaluejoin and debug.getupvalue(body, 1) == "up" then
    debug.upvaluejoin(body, 1, body, 2)
  end
  print(body(a, i > 6 and a or new(), i > 7 and "x" or "z", i %% 5 > 0 and i or nil))
end
print(table.concat(log, " "))
"""

BODIES = [
    "local r = a.x b.x = v return r, a.x",
    "local r = a.x b[k] = v return r, a.x",
    "a.x = a.x + 1 b.x = b.x + 1 return a.x",
    "local r = a.x if v then a = {x = 7} end return r, a.x",
    "local r = a.x for _ = 1, 2 do r = r + a.x b.x = r end return r",
    "local r = a.x rawset(b, 'x', 9) return r, a.x",
    "if v and a.x > 0 or b.y > 5 then return a.x, b.y end return a.x, b.y",
    "if a.x and rawset(b, 'x', 9) and v then return a.x end return a.x",
    "local r = a.inherited Class.inherited = v or 0 return r, a.inherited",
    "local m, r = getmetatable(b), a.inherited m.__index = {inherited = 5} return r, a.inherited",
    "local t, m = {}, {__index = a} local r = t.x setmetatable(t, m) return r, t.x",
    "local m = getmetatable(b) a.p = 1 m.__newindex = noted a.q = 2 return a.q",
    "local r = a.x b.x = nil a.x = r return a.x",
    "local r = a.x a.x, b.x = r, nil return a.x",
    "local m = getmetatable(a) m.__eq = k == 'x' and type or nil return a == setmetatable({}, m), a ~= b",
    "local p, q = v and 1 or true, k == 'x' or a return p == q, q == (v or b)",
    "local r = up other = other + 1 return r, up",
    "local r = 0 for i = 1, 3 do local c = i local _ = function() return c end r = r + c end return r",
    "local w = v or a if type(w) ~= 'table' then return w + 1 end return w.x, type(w) == 'nil'",
    "return type(v and noted or print) == 'function', type(v) == 'number', 'boolean' == type(not v)",
    "local s, i = 'abc', (v or 6) - 6 return s:sub(i, i), s:byte(v or 1) == nil",
    "log.pick = log.pick or function(n, ...) return (select(n, ...)) end return log.pick(v or 1, 1, 2)",
    "local s = k:rep(v or 0) return a[#s + 1], #s - 1, -(0 * #s) - #s, 1 / (#s - #s), s:sub(#s - 2, #s - 2)",
]


@pytest.mark.parametrize("version", ["5.1", "5.4"])
@pytest.mark.parametrize("body", BODIES)
def test_changes_between_two_reads(version, body):
    source = PROGRAM % body
    output, units = run_at("eager", source, version)
    assert any(unit.is_entry for unit in units)
    assert output == run_real(source, version)


def test_a_field_is_read_once():
    source = "local function f(t) return t.x * t.x + t.x end for _ = 1, 5 do f({x = 2}) end"
    (unit,) = [unit for unit in run_at("eager", source)[1] if unit.is_entry]
    assert unit.source.count(".hash[") == 1
