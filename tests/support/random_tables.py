"""Seeded Lua that builds tables by random operations, and prints their lengths and orders."""

import random

_PRELUDE = """
local function number(n) return ("%.14g"):format(n) end
local function keys(t, by_next)
  local found = {}
  local function add(k)
    if type(k) == "number" then found[#found + 1] = number(k)
    elseif STRINGS or type(k) == "boolean" then found[#found + 1] = tostring(k) end
  end
  if by_next then
    local k = next(t)
    while k ~= nil do add(k) k = next(t, k) end
  else
    for k in pairs(t) do add(k) end
  end
  return table.concat(found, ",")
end
local function pass(...) return ... end
local function pack(...) return {...} end
"""
_WORDS = [
    "name",
    "id",
    "x",
    "y",
    "width",
    "height",
    "type",
    "value",
    "color",
    "speed",
    "hp",
    "level",
    "owner",
]


class _Case:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.span = self.random.choice([4, 8, 8, 16, 40])
        self.kinds = self.random.choice(["i", "i", "i", "iis", "iiiw", "iiio", "s", "w", "iiswo"])

    def key(self):
        choose, kind = self.random.choice, self.random.choice(self.kinds)
        if kind == "s":
            return f'"{choose(_WORDS)}"'
        if kind == "w":
            return str(self.random.randint(-5, 1000))
        return (
            choose(["0", "0", "-1", "0.5", "2.25", "true", "false", "2^40"]) if kind == "o" else self.index()
        )

    def index(self):
        return str(self.random.randint(1, self.span))

    def value(self):
        return "nil" if self.random.random() < 0.25 else "1"

    def values(self):
        return [self.value() for _ in range(self.random.randint(0, self.span))]

    def constructor(self):
        items, dense = self.values(), ["1"] * self.random.randint(1, self.span)
        keys = dict.fromkeys(self.key() for _ in range(self.random.randint(1, 6)))
        fields = [f"[{key}] = {self.value()}" for key in keys]
        return self.random.choice(
            [
                "{}", "{}", "{}",
                f"{{{', '.join(items)}}}",
                f"{{{', '.join(dense)}}}",
                f"pack({', '.join(items)})",
                f"{{1, pass({', '.join(items)})}}",
                f"{{{', '.join(fields)}}}",
                f"{{{', '.join(fields + items)}}}",
                f"{{{', '.join(fields)}, pass({', '.join(items)})}}",
            ]
        )  # fmt: skip

    def operation(self):
        n, step = self.index(), self.random.randint(2, 4)
        return self.random.choice(
            [
                *[f"t[{self.key()}] = 1"] * 4,
                *[f"t[{self.key()}] = nil"] * 4,
                f"for i = 1, {n} do t[i] = i end",
                f"for i = {n}, 1, -1 do t[i] = i end",
                f"for i = 1, {n} do t[i] = i % {step} > 0 and i or nil end",
                f"for i = 1, {n} do t[#t + 1] = i end",
                f"for i = 1, {n} do table.insert(t, i) end",
                f"for i = {step}, {n}, {step} do t[i] = nil end",
                "t[#t + 1] = 1",
                "table.insert(t, 1, 1)",
                "if #t > 0 then t[#t] = nil end",
                "table.remove(t)",
                f"for _ = 1, {step} do table.remove(t) end",
                "if #t > 0 then table.remove(t, 1) end",
            ]
        )

    def source(self):
        steps = " ".join(self.operation() for _ in range(self.random.randint(0, 8)))
        by_next = self.random.choice(["true", "false"])
        return f"local t = {self.constructor()} {steps} return number(#t), keys(t, {by_next})"


def cases(count):
    return [_Case(seed).source() for seed in range(count)]


def program(sources, with_strings, runs=1):
    """One line for each case. It is run several times for a tier that must first see it."""
    lines = [
        f"do local function case() {each} end {'case() ' * (runs - 1)}print(case()) end" for each in sources
    ]
    return f"local STRINGS = {str(with_strings).lower()}" + _PRELUDE + "\n".join(lines)
