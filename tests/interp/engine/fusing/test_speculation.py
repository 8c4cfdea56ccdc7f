"""Code that was fused for ordinary values meets extreme ones, and does what the closures do."""

import pytest

from tests.support.differences import needs_glibc
from tests.support.fusing import run_at
from tests.support.interpreters import run_real

GRID = """
local big = math.maxinteger or 2^53
local edges = {0, 1, -1, 64, big, -big - 1, 0.5, -1 / math.huge, 2^63, -math.huge, 0/0, "2", true, {}}
local habits = {{3, 2}, {3.5, 2.0}, {3, 2, 2.5}}
local function show(ok, ...)
  if not ok then return "error" end
  local parts = {...}
  for i = 1, select("#", ...) do parts[i] = type(parts[i]) == "table" and "table" or tostring(parts[i]) end
  return table.concat(parts, ",")
end
for _, habit in ipairs(habits) do
  for _, a in ipairs(edges) do
    local f = (loadstring or load)("local s, t = 'abc', {1, 2, 3} return function(a, b) " .. BODY .. " end")()
    for i = 1, 3 do pcall(f, habit[3] and i > 1 and habit[3] or habit[1], habit[i == 2 and #habit or 2]) end
    local row = {}
    for _, b in ipairs(edges) do row[#row + 1] = show(pcall(f, a, b)) end
    print(show(true, a), table.concat(row, " "))
  end
end
"""

BODIES = [
    "return a + b, a - b, a * b, (a * b + a) * b < 0, a / b",
    "return -a, -(a * b)",
    "return a % b, a % 7, (a * b) % 7",
    "return a ^ b",
    "return a == b, a == 1, b ~= 0, a < b, a >= b",
    "return a .. b",
    "return t[a + b], t[a * b]",
    "local u = {} u[a] = b return u[a], u[b], #u",
    "local u = {1, 2, 3, 4, 5} u[a] = b u[b], u[a - 1] = a, u[b] return u[a], u[b], u[1], u[2], u[a + 1]",
    "local n = 0 for i = 1, b do n = n + i if n > 5 then break end end return n",
    "return math.floor(a), math.ceil(b), math.abs(a) + 1",
    "return math.min(a, b), math.max(a, b) + 1",
    "return s:sub(a, b), s:sub(b)",
    "return s:byte(b), string.char(a)",
    "local n, last = 0 for i = a, b do n = n + 1 last = i + 1 if n > 2 then break end end return n, last",
    "local n, last = 0 for i = a, 1, b do n = n + 1 last = i - 1 if n > 2 then break end end return n, last",
]
INTEGER_BODIES = [
    "return a // b, a // 3 * 4, -(a // b)",
    "return a << b, a >> b, (a << 62) >> 1, (a >> 1) + (b >> 1) + 2",
    "return (a * b) & 0xff, (a + b) & (a * b), (a & 0xff) << (b & 63), ~a | b, (a ~ b) - 1",
    "local x = a * 0x9E3779B97F4A7C15 return x >> 7 ~ x << 57 | ~(x + b)",
    "local x = a * 0x9E3779B97F4A7C15 return (x * x) >> b, -(x << b) >> 1, x ~ x >> 9",
    "if a < b then return a + 1, b - 1, a - 1 elseif a >= 1 then return a - 1, a + 1, b + 1 end return a - 1",
]


@needs_glibc
@pytest.mark.parametrize(
    ("version", "body"),
    [(v, body) for v in ("5.1", "5.3", "5.4") for body in BODIES + INTEGER_BODIES * (v != "5.1")],
)
def test_extreme_operands_after_ordinary_ones(version, body):
    source = f"BODY = [==[{body}]==]{GRID}"
    fused, units = run_at("eager", source, version)
    assert units
    assert fused.split("\n") == run_at("off", source, version)[0].split("\n")


BIT_BODIES = [
    "return B.band(a, b, 0xf0f), B.bor(a, b), B.bxor(B.bnot(a), B.lshift(b, 31)) + 1, B.band(a), B.bnot(b)",
    "return B.lshift(a, b), B.rshift(a, b), B.arshift(a, b), t[B.arshift(B.bnot(a), 31) + 2]",
    "return B.bxor(a, 5), B.rshift(B.bor(a * 2^29, 1), 0)",
    "local left, right = B.rol or B.lrotate, B.ror or B.rrotate return left(a, b), right(-a, b), right(a, 7)",
]


@pytest.mark.parametrize("body", BIT_BODIES)
@pytest.mark.parametrize(
    ("version", "library"), [("5.2", "bit32"), ("5.3", "bit32"), ("jit", "bit"), ("5.4", "require 'bit'")]
)
def test_bit_libraries_on_extreme_operands(version, library, body):
    grid = GRID.replace("64, big", "31, 32, 2.5, 0x80000000, 2^40 + 1, -2^51, big").replace(
        ", {3.5, 2.0}, {3, 2, 2.5}", ""
    )
    source = f"B, BODY = {library}, [==[{body}]==]{grid}"
    assert run_at("eager", source, version)[0].split("\n") == run_at("off", source, version)[0].split("\n")


def nested(opening, middle, closing, depth):
    return " ".join([opening] * depth + [middle] + [closing] * depth)


SHAPES = {
    "nested for": nested("for i = 1, 1 do", "n = n + 0.5", "end", 25),
    "nested while": nested("do local go = true while go do go = false", "n = n + id(1)", "end end", 22),
    "nested if": nested("if n then", "n = n + 1", "end", 120),
    "nested and": "n = " + nested("id(n) and (", "n + 1", ")", 45),
    "nested parentheses": "n = " + nested("1 + (", "n", ")", 80),
    "nested tables": "n = n + #" + nested("{", "n", "}", 80),
    "long elseif": "if n < 0 then" + "".join(f" elseif n == {k} then n = n + 2" for k in range(150)) + " end",
    "long product": "n = (n + 3)" + " * (n + 3)" * 14 + " % 1000",
    "long concatenation": "n = #(n" + " .. n" * 80 + ")",
    "long body": "n = n + id(1) " * 300,
    "many arguments": "n = select('#', " + "n, " * 150 + "id(n))",
    "literals": """
        for _, f in ipairs {
          function() return 1 == nil, 1.5 == true, nil == 1, (1 < 2) == (not 1), not 1 == 2, -1 == false end,
          function() return (1)() end, function() return (1)[1] end, function() return (nil).x end,
          function() (1).x = 1 end, function() return #1 end, function() return {[1.5] = 1, [nil] = 2} end,
          function() for _ in 1 do end end, function() return ("x"):byte(1), assert(1), type(1), {1, nil} end,
          function() local t = {} t[1.5], t[true] = 1, 2 table.insert(t, 1) return t == 1, 1 == t end,
        } do for _ = 1, 4 do n = n + select("#", pcall(f)) end end""",
    "function statement": "local f = 1 for i = 1, 4 do n = n + (f == 1 and 1 or 5) function f() end end",
    "types change in a loop": """
        local a, b, c = 1, 2, 3
        for i = 1, 5 do a, b, c = b, c, i == 2 and 0.5 or i == 3 and "7" or a * 2 n = n + a end""",
    "until sees the body": """
        local k = 0
        repeat local done = k > 3 local function get() return done end k = k + 1
          if k == n then break end
        until get()
        n = n + k""",
    "targets are read first": "local t, i = {1, 2}, 1 i, t[i], t = 2, 9, {t} n = n + t[1][1] + i",
}
SHAPES_WITH_GOTO = {
    "continue and break": """
        for i = 1, 4 do
          local k = 0
          while true do
            k = k + 1
            if k == 2 then goto next elseif k > i then goto outer elseif n % 7 == 6 then goto out end
            n = n + 1
            ::next::
          end
          ::outer::
        end
        ::out:: n = n + 1""",
    "continue in repeat": """
        local k = 0
        repeat k = k + 1 if k % 2 == 0 then goto next end n = n + k ::next:: until k > 4""",
    "back to before a loop": """
        local k = 0
        ::top:: while k < 5 do k = k + 1 if k == 2 then n = n + 0.5 goto top end n = n + 1 end""",
}
SHAPES_WITH_CLOSING = {
    "closed in loops": """
        local closer = setmetatable({}, {__close = function() n = n * 2 % 1001 end})
        for i = 1, 4 do local c <close> = closer n = n + i if i == 3 then break end end
        for _ in next, {1, 2, 3, 4}, nil, closer do n = n + 1 end
        repeat local c <close> = closer n = n + 1 until n % 3 > 0
        for _, v in next, {1, 2, 3, 4, 5}, nil, closer do if v == 5 then return id(n) end end""",
}


@pytest.mark.parametrize("pace", ["always", "eager"])
@pytest.mark.parametrize(
    ("version", "body"),
    [
        pytest.param(version, body, id=f"{name}-{version}")
        for version, shapes in [
            ("5.1", SHAPES),
            ("5.4", SHAPES | SHAPES_WITH_GOTO | SHAPES_WITH_CLOSING),
        ]
        for name, body in shapes.items()
    ],
)
def test_awkward_shapes(pace, version, body):
    source = f"""
        local function id(x) return x end
        local function f(n) do {body} end return n end
        local n = 0
        for _ = 1, 8 do n = f(n) print(n) end"""
    output, units = run_at(pace, source, version)
    assert units
    assert output == run_real(source, version)
