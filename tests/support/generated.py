"""Seeded Lua programs that end, and print the same on every run.

A program is a few functions, each called twice under pcall. `note(N, ...)` prints a line that starts with
`@N`, and each call ends with a line `done true ...` or `done false ...`, so the output shows how much ran.

A variable keeps its kind: "int", "num" (either subtype), "str" or "any". Some rules keep a program well
defined: the list `L` has no holes, the map `M` has no length taken and no order seen, a concatenation has at
most one long operand, NaN is never turned into text, and a loop with computed bounds counts its passes.
"""

from tests.support.generated_expressions import SMALL, Expressions

PRELUDE = """\
local show, note, run
do
  local type, select, pcall, format, concat = type, select, pcall, string.format, table.concat
  local subtype, floor, abs, ipairs0, len, max = math.type, math.floor, math.abs, ipairs, string.len, math.max
  function show(...)
    local parts = {...}
    for i = 1, select("#", ...) do
      local v = parts[i]
      local t = type(v)
      if t == "number" then
        v = v ~= v and "nan" or format(subtype and subtype(v) == "integer" and "%di" or "%.17g", v)
      elseif t == "string" then v = "'" .. v .. "'"
      elseif t == "boolean" then v = v and "true" or "false"
      else v = t end
      parts[i] = v
    end
    return concat(parts, " ")
  end
  local seen = {}
  function note(id, ...)
    local n = (seen[id] or 0) + 1
    seen[id] = n
    if n < 12 or n % 7 == 0 then print("@" .. id, show(...)) end
  end
  function run(f, ...)
    seen, G, GN = {}, nil, 1
    print("done " .. show(pcall(f, ...)))
    _G.type, _G.select, ipairs, math.floor, math.abs, math.max, string.len =
      type, select, ipairs0, floor, abs, max, len
  end
end
local unpack = unpack or table.unpack
ZERO, INF, MAXI, MINI = 0.0, 1 / 0, math.maxinteger or 2 ^ 53, math.mininteger or -2 ^ 53
NZ, NAN = -ZERO, INF - INF
local function id(...) return ... end
local function none() end
local function count(n, sum) if n <= 0 then return sum end return count(n - 1, sum + n) end
local function upto(n) local i = 0 return function() i = i + 1 if i <= n then return i, i / 2 end end end
local Base = {tag = "base"}
Base.__index = Base
function Base:get() return self.n end
function Base:add(d) self.n = self.n + d return self end
local Derived = setmetatable({}, Base)
Derived.__index = Derived
function Derived:get() return Base.get(self) * 2, "more" end
local Meta = {}
local events = {"add", "sub", "mul", "div", "mod", "pow", "idiv", "band", "bor", "bxor", "shl", "shr"}
for i, name in ipairs(events) do
  Meta["__" .. name] = function(a, b) note(0, name, a, b) return i, "dropped" end
end
function Meta.__unm() return -7 end
function Meta.__bnot() return 8 end
function Meta.__len() return 3 end
function Meta.__concat(a, b) note(0, "concat", a, b) return "cat" end
function Meta.__eq(a, b) note(0, "eq") return 0 end
function Meta.__lt(a, b) note(0, "lt", a, b) return rawequal(a, A) and 1 or nil end
function Meta.__le(a, b) note(0, "le", a, b) return rawequal(b, A) and "" end
function Meta.__call(self, ...) return 5, ... end
function Meta.__index(self, key) note(0, "index", key) return 4 end
function Meta.__newindex(self, key, value) note(0, "newindex", key, value) end
A, B = setmetatable({}, Meta), setmetatable({}, Meta)
C = setmetatable({}, {__lt = function() return false end, __index = Base})
if _VERSION == "Lua 5.4" then getmetatable(C).__le = none end -- whether __lt stands in depends on the build
local function closer(n) return setmetatable({}, {__close = function(_, e) note(0, "close", n, e) end}) end
VALUES = {1, 2.5, "10", true, -3, A, MAXI, "x", false, NZ, 2 ^ 53, B, NAN, 1.0, MINI, 0}
NUMBERS = {1, 2.0, -3, MAXI, 0.5, MINI, 0, NZ, 7, 2 ^ 53, -1}
"""

_REPLACEMENTS = [
    'type = function() return "other" end',
    "math.floor = function() return 42 end",
    "math.abs = function(x) return x end",
    "math.max = function(x) return x end",
    "string.len = function() return 2 end",
    "select = function() return 1 end",
    "ipairs = function() return upto(2) end",
    "setmetatable(O, Base)",
    "setmetatable(O, Derived)",
    "O.get = function() return 0.5 end",
    "O = setmetatable({n = 2}, Derived)",
    "setmetatable(M, Meta)",
    "setmetatable(M, nil)",
    "setmetatable(M, {__index = L, __newindex = {}})",
    "setmetatable(L, {__index = function(_, k) if k == 0 then return 9 end end})",
    "L = {4, 5.5}",
]


class _Statements(Expressions):
    def __init__(self, seed, version):
        super().__init__(seed, version)
        self.serial = 0
        self.passes = 1  # how often the statement in hand may run, for each call
        self.in_loop = False
        self.labels = []
        self.closures = True

    def name(self, prefix=""):
        self.serial += 1
        return f"{prefix}{self.serial}"

    def note(self, values=None):
        values = values or ", ".join(self.variable("any") for _ in range(3))
        return f"note({self.name()}, {values})"

    def target(self, *kinds):
        return self.pick(*[(name, kind) for name, kind, free in self.variables if free and kind in kinds])

    def value(self, kind, depth=2):
        """One that may be stored: without risk, unless any kind will do."""
        risk, self.risk = self.risk, self.risk if kind == "any" else 0
        text = self.expression(kind, depth)
        self.risk = risk
        return f"({text}):sub(-20)" if kind == "str" else text

    def block(self, depth, variables=(), last=None, **settings):
        saved = {key: getattr(self, key) for key in ("variables", "functions", *settings)}
        vars(self).update(settings, variables=[*self.variables, *variables], functions=[*self.functions])
        lines = [self.statement(depth - 1) for _ in range(self.random.randint(1, 4))]
        lines.append(last() if last else self.note())
        vars(self).update(saved)
        return "\n".join("  " + line for line in ";\n".join(lines).split("\n"))

    def body(self, depth, variables=(), last=None, **settings):
        """Of a function."""
        return self.block(
            depth, variables, last, **{"in_loop": False, "labels": [], "varargs": False, **settings}
        )

    def statement(self, depth):
        kinds = [self.assignment] * 5 + [
            self.declaration,
            self.declaration,
            self.table_change,
            self.table_change,
        ]
        kinds += [self.observation, self.observation, self.replacement, self.jump]
        kinds += [self.protected] * 2 * self.closures
        if depth > 0:
            kinds += [self.branch] * 3 + [self.loop] * 5
            kinds += [self.closure, self.closure, self.captures, self.coroutine] * self.closures
        return self.pick(*kinds)(depth)

    def assignment(self, _depth):
        name, kind = self.target("int", "num", "str", "any")
        if self.chance(0.5):
            return f"{name} = {self.value(kind)}"
        (number, _), (first, _), (second, _) = self.target("num"), self.target("any"), self.target("any")
        integer, _ = self.target("int")
        forms = [f"{integer} = {integer} + {self.value('int', 1)}", f"{integer} = {integer} * 31 + 1"]
        forms += [f"{number} = {number} + {self.value('num', 1)}", f"{number} = NUMBERS[<small> % 11 + 1]"]
        forms += [f"{number}, M.x, G = {self.value('num')}, <list>", f"GN = GN + {self.value('num', 1)}"]
        forms += [f"{first}, M[{first} == nil] = <any>, {first}", f"{first} = VALUES[<small> % 17]"]
        if first != second:
            forms += [f"{first}, {second} = {second}, {first}", f"{first}, {second} = <list>"]
        return self.fill(self.pick(*forms))

    def declaration(self, _depth):
        kind, name = self.pick("int", "num", "str", "any"), self.name("v")
        constant = self.version >= "5.4" and self.chance(0.15)
        text = f"local {name}{' <const>' * constant} = {self.value(kind)}"
        if self.version >= "5.4" and self.chance(0.15):
            text += f"; local {self.name('c')} <close> = closer({name})"
        elif self.chance(0.2):
            more = self.name("v"), self.name("v")
            text += f"; local {', '.join(more)}" + self.pick("", self.fill(" = <list>"))
            self.variables += [(other, "any", True) for other in more]
        self.variables.append((name, kind, not constant))
        return text

    def table_change(self, _depth):
        number, key = self.value("num"), self.name("v")
        forms = [f"L[#L + 1] = {number}", f"table.insert(L, {number})", f"table.insert(L, 1, {number})"]
        forms += ["if #L > 1 then table.remove(L) end", "if #L > 1 then L[#L] = nil end", f"L[#L] = {number}"]
        forms += [
            f"if #L > 1 then {self.pick('G', 'M.x')} = table.remove(L, 1) end",
            "L[1], L[#L] = L[#L], L[1]",
        ]
        forms += [f"do local {key} = <any> if {key} ~= nil and {key} == {key} then M[{key}] = <any> end end"]
        forms += [
            "M[<small>] = <any>",
            "M.x = <any>",
            f"O:add({number}):add(1)",
            f"O.n = {number}",
            "A[<any0>] = <any>",
        ]
        return self.fill(self.pick(*forms))

    def observation(self, _depth):
        forms = [
            "<list>",
            "<num>, <int>",
            "<bool>, <str>",
            'table.concat({<text>, <str>}, ",")',
            "pcall(id, <list>)",
        ]
        return self.note(self.fill(self.pick(*forms), 3))

    def replacement(self, _depth):
        return self.fill(f"if <small> % 5 == 2 then {self.pick(*_REPLACEMENTS)} end")

    def jump(self, depth):
        jumps = ["break"] * 2 * self.in_loop + [f"goto {label}" for label in self.labels] * 2
        if not jumps:
            return self.observation(depth)
        jump = self.pick(
            *jumps, f"return {self.value('num', 1)}, <list>", f"return id({self.value('num', 1)})"
        )
        return self.fill(f"if <small> % 3 == 2 and <bool> then {jump} end", 1)

    def protected(self, depth):
        varargs, self.varargs = self.varargs, False
        forms = [f"return {self.hazard()}"] * 4 + ["M[<any0>] = 1", "error(<any0>, 0)", 'error("stop")']
        forms += ["local t = <any0>\nt.x,\nM.y = 1,\n2", "for _ = <any0>,\n<any0>,\n<num0> do return 1 end"]
        forms += ["for _ in <num0> do\nend", 'return table.concat({1, A}, "")', "table.insert(L, 1, 2, 3)"]
        text = self.body(depth, risk=0.15) if depth > 0 and self.chance(0.4) else self.fill(self.pick(*forms))
        self.varargs = varargs
        return self.note(f"pcall(function()\n{text}\nend)")

    def branch(self, depth):
        text = f"if {self.fill(self.pick('<bool>', '<any>'))} then\n{self.block(depth)}\n"
        if self.chance(0.2):
            text += f"elseif {self.fill('<bool>')} then\n{self.block(depth)}\n"
        return text + (f"else\n{self.block(depth)}\nend" if self.chance(0.5) else "end")

    def loop(self, depth, long=False):
        passes = self.pick(40, 130, 300) if long else self.pick(2, 3, 5) if self.passes < 200 else 2
        counter, first, second = self.name("k"), self.name("v"), self.name("v")
        free = self.version < "5.5"
        again, out = self.name("again"), self.name("out")
        labels = [again, out] if self.has_goto and self.chance(0.4) else []
        step = f"{counter} = {counter} + 1"
        limit = f"{step} if {counter} > {passes} then break end"
        numbers, pair = [(first, "num", free)], [(first, "int", free), (second, "num", True)]
        forms = [
            (f"for {counter} = 1, {passes} do", "end", []),
            (f"for {counter} = {passes}, 1, -1 do", "end", []),
            (f"for {first} = 1, {passes} do {step}", "end", [(first, "int", free)]),
            (f"for {first} = 0.5, {passes} / 4, 0.25 do {step}", "end", numbers),
            (f"while {counter} < {passes} do {step}", "end", []),
            (f"while true do {limit}", "end", []),
            (f"repeat {step} local {first} = {counter} >= {passes}", f"until {first}", []),
            (f"for {first}, {second} in upto({passes}) do {step}", "end", pair),
        ]
        if not long:
            stride = self.pick("1", "-1", "2", "0.5", "-1.5", "MAXI", "MINI")
            forms += [
                (f"for {first} = {self.bound()}, {self.bound()}, {stride} do {limit}", "end", numbers),
                (f"for {first} = MAXI - 2, {self.pick('MAXI', 'INF')} do {limit}", "end", numbers),
                (f"for {first}, {second} in ipairs(L) do {limit}", "end", pair),
                (f"for {first}, {second} in ipairs(VALUES) do {limit}", "end", [(second, "any", True)]),
                (f"for {first} in {self.pick('pairs(NUMBERS)', 'next, NUMBERS')} do {limit}", "end", []),
                (self.fill(f"while <bool> or {counter} < 1 do {limit}"), "end", []),
                (f"repeat {limit}", self.fill("until <bool>"), []),
            ]
        head, tail, variables = self.pick(*forms)
        settings = {"in_loop": True, "passes": self.passes * passes, "labels": self.labels + labels}
        if self.has_goto and self.chance(0.1):
            top = self.name("top")
            head, tail, variables = f"::{top}:: {step}", f"if {counter} < {passes} then goto {top} end", []
            settings["in_loop"] = self.in_loop
        body = self.block(depth, [(counter, "int", False), *variables], **settings)
        if labels:
            body, tail = f"do\n{body}\nend ::{again}::", f"{tail} ::{out}::"
        return f"do local {counter} = 0\n{head}\n{body}\n{tail} end"

    def bound(self):
        return self.pick(*[self.variable("num")] * 4, *SMALL, "MAXI", "MINI", "2.5", "INF", "NAN")

    def closure(self, depth):
        name, parameter = self.name("f"), self.name("v")
        changed, _ = self.target("num")

        def ending():
            return f"{changed} = {self.value('num', 1)}; return {self.value('num', 1)}, {self.fill('<list>')}"

        # It calls no other closure, so a call costs little wherever it stands.
        body = self.body(
            min(depth, 1), [(parameter, "any", True)], ending, varargs=True, functions=[], closures=False
        )
        self.functions.append(name)
        return f"local function {name}({parameter}, ...)\n{body}\nend; " + self.note(
            f"{changed} + {name}(1), {changed}"
        )

    def captures(self, _depth):
        head = self.pick(
            "for _, i in ipairs{3, 2, 1} do", "for j = 1, 3 do local i = j", "for _, i in upto(3) do"
        )
        kept = f"kept[#kept + 1] = function() i = i + {self.value('int', 0)} return i end"
        calls = self.note("kept[1](), kept[1](), kept[#kept]()")
        return f"do local kept = {{}}\n{head} {kept} i = i * 2 end\n{calls} end"

    def coroutine(self, depth):
        name = self.name("co")

        def ending():
            return "for i = 1, 2 do " + self.note(self.fill("coroutine.yield(i, <list>)")) + " end"

        body = self.body(min(depth, 2), last=ending, varargs=True)
        resume = self.note(self.fill(f"coroutine.resume({name}, <list>)"))
        driver = f"for _ = 1, 4 do {resume} end"
        return f"do local {name} = coroutine.create(function(...)\n{body}\nend)\n{driver} end"

    def case(self):
        self.closures = self.chance(
            0.55
        )  # without them the locals are not upvalues, and their types can be known
        self.risk = self.pick(0, 0, 0, 0.004)
        self.varargs = self.chance(0.4)
        kinds = {"i": "int", "x": "num", "p": "any", "j": "int", "y": "num", "s": "str", "q": "any"}
        self.variables, self.functions = [(name + "0", kind, True) for name, kind in kinds.items()], []
        name = self.name("case")
        lines = [
            f"local function {name}(i0, x0, p0{', ...' * self.varargs})",
            f"local j0, y0, s0, q0 = {', '.join(map(self.constant, ['int', 'num', 'str', 'any']))}",
            "local L, M, O = {1, 2, 3}, {x = 1}, setmetatable({n = 1}, Derived);",
            self.statement(1) + ";",
            self.loop(2, long=True) if self.chance(0.4) else self.loop(3),
            "do local n = 0 for _ in next, M do n = n + 1 end "
            + self.note("n, #L, L[#L], O.n, G, GN")
            + " end",
            "return i0, x0, p0, j0, y0, s0, q0",
            "end",
        ]
        for _ in range(2):
            lines.append(f"run({name}, {', '.join(map(self.constant, ['int', 'num', 'any', 'any', 'any']))})")
        return "\n".join(lines) + "\n"


def generate_program(seed, version):
    writer = _Statements(seed, version)
    return PRELUDE + "".join(writer.case() for _ in range(3))


def generate_expressions(seed, version):
    """Each expression is tried on several sets of operands, and many of them fail."""
    writer = Expressions(seed, version)
    writer.variables = [("i", "int", True), ("x", "num", True), ("y", "num", True), ("s", "str", True)]
    writer.variables += [("p", "any", True), ("q", "any", True)]
    writer.risk = 0.05
    rows = ("{" + ", ".join(writer.constant(kind) for _, kind, _ in writer.variables) + "}" for _ in range(5))
    lines = [
        "local L, M, O = {1, 2, 3}, {x = 1}, setmetatable({n = 1}, Derived)",
        "local rows = {" + ", ".join(rows) + "}",
        "local function try(f) for _, row in ipairs(rows) do run(f, unpack(row, 1, 6)) end end",
    ]
    for _ in range(40):
        form = (
            writer.hazard()
            if writer.chance(0.5)
            else writer.pick("<int>", "<num>", "<str>", "<bool>", "<any>")
        )
        lines.append(f"try(function(i, x, y, s, p, q) return ({writer.fill(form, 3)}) end)")
    return PRELUDE + "\n".join(lines) + "\n"
