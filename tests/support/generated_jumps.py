"""Seeded Lua programs that are mostly `goto`: forwards, backwards and out of loops, while types change."""

import random

_PRELUDE = """
local function id(x) return x end
local function closer(n) return setmetatable({}, {__close = function() print("closed", n) end}) end
local function f(fuel, a)
local b, t, kept = 1, {x = 1}, {}
"""
_ENDING = """
return a, b, t.x, kept[1] and kept[1](), kept[#kept] and kept[#kept]()
end
for fuel = 5, 45, 10 do print(f(fuel, fuel % 3)) end
"""
_LOOPS = [
    ("for i = 1, 3 do b = b + i", "end"),
    ("for _, v in ipairs {1, 2.5} do b = b + v", "end"),
    ("for _, v in pairs {1, 2} do b = b + v", "end"),
    ("while fuel % 4 > 0 and fuel > 0 do fuel = fuel - 1", "end"),
    ("repeat fuel = fuel - 1", "until fuel % 3 == 0 or fuel < 0"),
]
_SIMPLE = [
    "a = (a * 3 + 1) % 101",
    "b = b + t.x",
    "t.x = t.x % 7 + a",
    "a, b = b % 50, a",
    "b = id(b) % 1000",
    "if fuel % 11 == 0 then a = a + 0.5 end",
    "do local c = a kept[#kept + 1] = function() return c end end",
    "print(a, b, t.x)",
]


def generate_jumps(seed, can_close=False):
    chance, serial = random.Random(seed), iter(range(1000))

    def statement(depth, labels, in_loop):
        kind = chance.choice(["simple"] * 3 + ["jump"] * 3 + ["loop", "loop", "if", "do"] * (depth > 0))
        if kind == "loop":
            head, tail = chance.choice(_LOOPS)
            return f"{head}\n{block(depth - 1, labels, True)}\n{tail}"
        if kind == "if":
            yes, no = (block(depth - 1, labels, in_loop) for _ in range(2))
            return f"if (a + fuel) % 2 < 1 then\n{yes}\nelse\n{no}\nend"
        if kind == "do":
            return f"do\n{block(depth - 1, labels, in_loop)}\nend"
        jumps = [f"goto {label}" for label in labels] + ["break"] * in_loop
        if kind == "simple" or not jumps:
            return chance.choice(_SIMPLE)
        test = f"fuel > 0 and fuel % {chance.choice([2, 3, 5])} > 0"
        return f"fuel = fuel - 1 if {test} then {chance.choice(jumps)} end"

    def block(depth, outer, in_loop):
        own = [f"l{next(serial)}" for _ in range(chance.choice([0, 1, 1, 2, 3]))]
        lines = [statement(depth, outer + own, in_loop) for _ in range(chance.randint(2, 4))]
        for label in own:
            lines.insert(chance.randint(0, len(lines)), f"::{label}::")
        name = f"v{next(serial)}"
        closes = f" local {name}c <close> = closer(a)" * (can_close and chance.random() < 0.1)
        return ";\n".join([f"local {name} = a{closes}", *lines, *[f"b = b + {name}"] * chance.choice([0, 1])])

    return _PRELUDE + block(3, [], False) + _ENDING
