"""Every limit is a Lua error that `pcall` catches. On Linux the process has 4 GB of address space."""

import sys

import pytest

from interp.dialects import NUMBERED_VERSIONS, VERSIONS
from tests.support.processes import moonstep_command, outcome

DEPTHS = dict.fromkeys(VERSIONS, 150_000) | {"jit": 32_000, "5.0": 4_000, "5.1": 16_000}

RECURSIONS = {
    "function": "local function f() return 1 + f() end f()",
    "varargs": "local function f(...) return 1 + f(...) end f(1, 2, 3)",
    "many arguments": "local function f(...) return 1 + f(...) end f(('x'):rep(5000):byte(1, -1))",
    "growing arguments": "local function f(...) return 1 + f(1, ...) end f()",
    "__index": "local t = setmetatable({}, {__index = function(t, k) return t[k] + 1 end}) return t.x",
    "__newindex": "setmetatable({}, {__newindex = function(t, k, v) t[k] = v end}).x = 1",
    "__add": "return setmetatable({}, {__add = function(a, b) return a + b end}) + 1",
    "__concat": "return setmetatable({}, {__concat = function(a, b) return a .. b end}) .. 'x'",
    "__call": "setmetatable({}, {__call = function(t) t() end})()",
    "__tostring": "tostring(setmetatable({}, {__tostring = function(t) return (tostring(t)) end}))",
    "iterator": "local function f() for _ in f do end end f()",
    "sort": "local function f() table.sort({1, 2}, f) end f()",
    "gsub": "local function f() string.gsub('a', '.', f) end f()",
    "pcall": "local function f() local _, e = pcall(f) error(e, 0) end f()",
    "coroutine": "local function f() coroutine.wrap(f)() end f()",
    "load": "function f() (loadstring or load)('f()')() end f()",
    "reader": "local function f() local _, e = load(f) error(e, 0) end f()",
    "require": "n = 0 local function f() n = n + 1 package.preload['m' .. n] = f require('m' .. n) end f()",
}
# 5.0 has no `...` expression, `load` or `package`.
NOT_IN_OLDEST = {"varargs", "many arguments", "growing arguments", "reader", "require"}
# From 5.2, each of these takes a second or more to reach the limit that 5.1 reaches sooner.
SLOW_IN_NEWER = {"load", "__call", "iterator"}
LEFT_OUT = {"5.0": NOT_IN_OLDEST, "5.1": set(), "5.4": SLOW_IN_NEWER}

NESTINGS = {
    "parentheses": ("return ", "(", "1", ")"),
    "constructors": ("return ", "{", "", "}"),
    "blocks": ("", "do ", "", "end "),
    "functions": ("return ", "function() return ", "1", " end"),
    "operators": ("return ", "not ", "1", ""),
}

HUGE_STRINGS = {
    "concat": "local s = big:rep(17) return s .. s",
    "rep": "return big:rep(100)",
    "rep with a separator": "return (''):rep(100, big)",
    "table.concat": "return table.concat(many)",
    "table.concat with a separator": "return table.concat({('x'):rep(100):byte(1, -1)}, big)",
    "gsub with a string": "return ('x'):rep(100):gsub('x', big)",
    "gsub with a function": "return ('x'):rep(100):gsub('.', function() return big end)",
    "gsub with a table": "return ('x'):rep(100):gsub('.', {x = big})",
    "format": "return ('%s'):rep(100):format(table.unpack(many))",
    "pack": "return ('s'):rep(100):pack(table.unpack(many))",
}


def cap_address_space():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


def printed(version, source):
    cap = cap_address_space if sys.platform == "linux" else None
    code, output, errors = outcome([*moonstep_command(version), "-e", source], preexec_fn=cap)
    assert (code, errors) == (0, b"")
    return output.decode().splitlines()


@pytest.mark.parametrize("version", VERSIONS)
def test_calls_go_as_deep_as_promised(version):
    source = "local function f(n) if n == 0 then return 0 end return 1 + f(n - 1) end print(f(%d))"
    assert printed(version, source % DEPTHS[version]) == [str(DEPTHS[version])]


@pytest.mark.parametrize(
    ("version", "way"),
    [(v, way) for v, left_out in LEFT_OUT.items() for way in RECURSIONS if way not in left_out],
)
def test_endless_recursion_is_a_stack_overflow(version, way):
    caught, after = printed(version, f"print(pcall(function() {RECURSIONS[way]} end)) print('alive')")
    assert caught.startswith("false\t")
    assert "stack overflow" in caught
    assert after == "alive"


@pytest.mark.parametrize("version", NUMBERED_VERSIONS)
def test_nesting_stops_at_about_200_levels(version):
    source = """
    local function try(head, open, middle, close)
      local function nested(n)
        return (loadstring or load)(head .. string.rep(open, n) .. middle .. string.rep(close, n), "=text")
      end
      assert(nested(open == "function() return " and 90 or 180))()
      print(nested(210))
      print(nested(20000))
    end
    """
    lines = printed(version, source + " ".join(f"try{parts!r}" for parts in NESTINGS.values()))
    assert len(lines) == 2 * len(NESTINGS)
    for line in lines:
        assert line.startswith("nil\t")
        assert "levels" in line or "stack overflow" in line


def test_a_string_may_have_256_megabytes():
    assert printed("5.4", "print(#(('x'):rep(1 << 28) .. 'y'))") == [str((1 << 28) + 1)]


@pytest.mark.parametrize("way", HUGE_STRINGS)
def test_a_huge_string_is_a_memory_error(way):
    source = "local big, many = ('x'):rep(1 << 24), {} for i = 1, 100 do many[i] = big end "
    source += f"local ok, result = pcall(function() {HUGE_STRINGS[way]} end) print(ok or result)"
    assert printed("5.4", source) == ["not enough memory"]
