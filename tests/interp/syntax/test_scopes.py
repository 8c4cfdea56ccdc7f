import random

import pytest

from interp.syntax import ast, parse, walk
from tests.interp.syntax.oracle import REAL_VERSIONS, dialect, real_lua

# `look()` notes the caller's locals and upvalues. Each call below runs once, in source order.
OBSERVER = """
local seen = {}
function look()
  local names, f = {}, debug.getinfo(2, "f").func
  for i = 1, 99 do
    local name = debug.getlocal(2, i)
    if name and not name:find("temporary") then names[#names + 1] = name end
  end
  names[#names + 1] = "|"
  for i = 1, 99 do names[#names + 1] = debug.getupvalue(f, i) end
  seen[#seen + 1] = table.concat(names, " ")
  return 1
end
assert((loadstring or load)(...))()
return table.concat(seen, "\\n")
"""

PROGRAM = """
local a, b = look(), 2
look()
do local c = look()look()end
if not look() then local d elseif look() then local e look() end
for i = look(), 1 do local j look() end
for k, v in next, {look()} do look() end
repeat local r until look()
local function f(p, ...)
  local q = b
  look()
  local function g() look() return q, a, f end
  g()
end
f()
local t = {}
function t:m(...) local n = ... look() end
t:m()
look()
"""


def live(function, offset):
    return [v.name for v in function.locals if v.start <= offset < v.end and v.constant is None]


def our_view(source, version):
    chunk = parse(source, dialect(version))
    functions = [node for node in walk(chunk) if isinstance(node, ast.Function)]
    for node in walk(chunk):
        if isinstance(node, ast.Name) and node.name == "look":
            function = [f for f in functions if f.start <= node.start < f.end][-1]
            yield " ".join([*live(function, node.start), "|", *(u.variable.name for u in function.upvalues)])


def assert_same_view(source, version):
    assert list(our_view(source, version)) == real_lua(version).execute(OBSERVER, source).split("\n"), source


@pytest.mark.parametrize("version", REAL_VERSIONS)
def test_locals_and_upvalues_are_real_luas(version):
    assert_same_view(PROGRAM, version)


def constant_expression(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(["0", "1", "3", "64", "0.0", "2.0", "0.5", "1e308", "0x7fffffffffffffff", "k", "k"])
    if rng.random() < 0.25:
        return f"({rng.choice(['-', '-', '~', 'not '])}{constant_expression(rng, depth - 1)})"
    operator = rng.choice(["+", "-", "*", "/", "//", "%", "^", "&", "|", "~", "<<", ">>", "and", "==", ".."])
    return f"({constant_expression(rng, depth - 1)} {operator} {constant_expression(rng, depth - 1)})"


@pytest.mark.parametrize("version", ["5.4", "5.5"])
def test_constants_fold_as_in_real_lua(version):
    rng = random.Random(version)
    expressions = ["nil", "'s'", "nil or 2", "1 or 2", "#'s'", "'1' + 1", "{}", "1, 2"]
    expressions += [constant_expression(rng, 3) for _ in range(1500)]
    lua = real_lua(version)
    for expression in expressions:
        declare = f"local k <const> = -7 local c <const> = {expression} "
        real = lua.execute(
            f"local ok, f = pcall(function() {declare} return function() return c end end) "
            "if not ok or debug.getupvalue(f, 1) then return false, nil end return true, f()"
        )
        constant = parse(declare, dialect(version)).locals[1].constant
        assert repr((bool(constant), constant and constant.value)) == repr(real), expression


def test_the_oldest_dialect_has_its_own_scopes():
    source = "for i = 1, 1 do for k in t do look() end end repeat local r until look()"
    assert list(our_view(source, "5.0")) == ["i (for limit) (for step) (for generator) (for state) k |", "|"]


def test_slots_are_reused_and_captures_marked():
    chunk = parse("do local a end local b, c c = 1 return function() return b end", dialect("5.4"))
    facts = [(v.name, v.slot, v.captured, v.assigned) for v in chunk.locals]
    assert facts == [("a", 0, False, False), ("b", 0, True, False), ("c", 1, False, True)]
    assert chunk.slot_count == 2


def test_locals_are_live_at_the_ends_of_their_scopes():
    chunk = parse("local function f(p) do local b = f()end local q end local z", dialect("5.4"))
    [function] = chunk.children
    assert live(chunk, 0) == []
    assert live(chunk, chunk.end - 1) == ["f", "z"]
    assert live(function, function.end - 1) == ["p", "q"]
    assert live(function, function.body.statements[0].body.end - 1) == ["p", "b"]


def test_outer_names_become_the_chunks_upvalues():
    chunk = parse("return b, g, function() return a end", dialect("5.4"), outer=["a", "_ENV", "b"])
    b, g, function = chunk.body.statements[0].values
    assert [upvalue.variable.name for upvalue in chunk.upvalues] == ["a", "_ENV", "b"]
    assert (b.upvalue, g.variable, g.env.upvalue) == (2, None, 1)
    assert [(upvalue.in_parent, upvalue.index) for upvalue in function.upvalues] == [(False, 0)]


def test_a_goto_finds_the_innermost_label():
    chunk = parse("::a::\ndo goto a\n::a:: end\ngoto a", dialect("5.3"))
    assert [node.label.line for node in walk(chunk) if isinstance(node, ast.Goto)] == [3, 1]
