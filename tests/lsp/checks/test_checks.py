from pathlib import Path

import pytest
from lupa import lua51, lua54

from lsp.checks import check
from tests.support.editing import analyse

DEBIAN = Path("/usr/share/lua/5.1")


def problems(source, version="5.4"):
    return check(analyse(source, version), "en")


def fixed(source, version):
    [problem] = problems(source, version)
    return problem.fix and source[: problem.fix.start] + problem.fix.text + source[problem.fix.end :]


@pytest.mark.parametrize(
    ("source", "version", "marked", "versions"),
    [
        ("setfenv(f, {})", "5.4", "setfenv", "5.0–5.1, LuaJIT"),
        ("_G.unpack(t)", "5.4", "_G.unpack", "5.0–5.2, LuaJIT"),
        ("local u = unpack; return u(t)", "5.4", "u", "5.0–5.2, LuaJIT"),
        ("local u = unpack or table.unpack; unpack(t)", "5.4", "unpack", "5.0–5.2, LuaJIT"),
        ("if ready then table.pack(1) end", "5.1", "table.pack", "5.2–5.5"),
        ("if rawlen(t) > 0 then end", "5.1", "rawlen", "5.2–5.5"),
        ("return utf8.char(1)", "5.1", "utf8", "5.3–5.5"),
        ("return math.maxinteger - 1", "5.2", "math.maxinteger", "5.3–5.5"),
        ("return ('i'):pack(1)", "5.1", "pack", "5.3–5.5"),
        ("collectgarbage('isrunning')", "5.1", "'isrunning'", "5.2–5.5, LuaJIT"),
        ("x = a // b", "5.2", "//", "5.3–5.5"),
        ("x = (a << 2) | (b & 3)", "5.1", "<<", "5.3–5.5"),
        ("if a & 1 == 0 then\n  f()\nend", "5.1", "&", "5.3–5.5"),
        ("function f()\n  return ((a << 1) & 2) | (a >> (3 - b))\nend", "5.1", "<<", "5.3–5.5"),
        ("for i = 1, 2 do print(math.floor(math.maxinteger)) end", "5.1", "math.maxinteger", "5.3–5.5"),
        ("x = ~a", "5.1", "~", "5.3–5.5"),
        ("x = #t", "5.0", "#", "5.1–5.5, LuaJIT"),
        ("x = a % 2", "5.0", "%", "5.1–5.5, LuaJIT"),
        ("x = 0xFF", "5.0", "0xFF", "5.1–5.5, LuaJIT"),
        ("x = [=[a]=]", "5.0", "[=[", "5.1–5.5, LuaJIT"),
        ("function f(...) return ... end", "5.0", "...", "5.1–5.5, LuaJIT"),
        ("while x do\n  goto continue\nend", "5.1", "goto continue", "5.2–5.5, LuaJIT"),
        ("while x do\n  ::continue::\nend", "5.1", "::continue::", "5.2–5.5, LuaJIT"),
        ("t.goto = 1", "5.4", "goto", "5.0–5.1, LuaJIT"),
        ("local x <const> = 1", "5.3", "<const>", "5.4–5.5"),
        ("local <const> x = 1", "5.4", "<const>", "5.5"),
        ("global x", "5.4", "global x", "5.5"),
        ("function f(...rest) end", "5.4", "...rest", "5.5"),
        ("for i = 1, 2 do i = 3 end", "5.5", "i", "5.0–5.4, LuaJIT"),
        (r"x = '\n\u{41}'", "5.2", r"\u{41}", "5.3–5.5, LuaJIT"),
        ("x = a // b", "jit", "//", "5.3–5.5"),
        ("return table.pack(1)", "jit", "table.pack", "5.2–5.5"),
        ("return math.mod(1, 2)", "jit", "math.mod", "5.0–5.1"),
        (r"x = '\x41'", "5.1", r"\x41", "5.2–5.5, LuaJIT"),
    ],
)
def test_what_the_version_lacks_names_the_versions_that_have_it(source, version, marked, versions):
    [problem] = problems(source, version)
    assert source[problem.start : problem.end] == marked
    assert problem.message.endswith(f"Lua {versions}.")


@pytest.mark.parametrize(
    "source",
    [
        "local unpack = unpack or table.unpack; unpack(t)",
        "unpack = unpack or table.unpack; unpack(t)",
        "(loadstring or load)('x')",
        "local setfenv = setfenv",
        "(function(native) return native or f end)(unpack)",
        "sandbox = {unpack = unpack}",
        "if setfenv then setfenv(f, {}) end",
        "if not setfenv then f() else setfenv(f, getfenv()) end",
        "x = setfenv and setfenv(f, {})",
        "if type(setfenv) == 'function' then setfenv(f, {}) end",
        "if rawget(_G, 'setfenv') then setfenv(f, {}) end",
        "if _VERSION == 'Lua 5.1' then setfenv(f, {}) end",
        "local old = _VERSION < 'Lua 5.2'; function g() if old then setfenv(f, {}) end end",
        "if compat.lua51 then setfenv(f, {}) end",
        "if _VERSION ~= 'Lua 5.1' then return end setfenv(f, {})",
        "assert(setfenv, 'needs 5.1') setfenv(f, {})",
        "function setfenv() end setfenv(f, {})",
        "function f(unpack) unpack() end",
        "local _ENV = env; setfenv(f, {})",
        "t.setfenv(f); s:gfind('x')",
        "require 'compat53'; setfenv(f, {})",
        "-- moonstep: provided setfenv, table.getn\nsetfenv(f, table.getn(t))",
        "print(arg[1], unknown_global.x)",
        "\ufeff#!/usr/bin/env lua\nprint(1)",
    ],
)
def test_no_noise(source):
    assert problems(source) == []


@pytest.mark.parametrize(
    ("source", "version", "expected"),
    [
        ("unpack(t)", "5.4", "table.unpack(t)"),
        ("table.unpack(t)", "5.1", "unpack(t)"),
        ("loadstring(s)", "5.4", "load(s)"),
        ("local table = {}; unpack(t)", "5.4", None),
        ("local unpack = 1; table.unpack(t)", "5.1", None),
        ("setfenv(f, {})", "5.4", None),
        ("collectgarbage('Count')", "5.4", 'collectgarbage("count")'),
        ("if a != b then end", "5.4", "if a ~= b then end"),
        ("local x <const> = 1", "5.1", "local x = 1"),
        ("local x <close> = f()", "5.1", None),
        ("x = 0xFF", "5.0", "x = 255"),
        ("f();;", "5.1", "f();"),
        ("while x do break f() end", "5.1", "while x do do break end f() end"),
    ],
)
def test_quick_fixes(source, version, expected):
    assert fixed(source, version) == expected
    assert expected is None or problems(expected, version) == []


def test_a_syntax_error_is_in_luas_words():
    [problem] = problems("if x then\n  f()\n")
    assert problem.message == "'end' expected (to close 'if' at line 1) near <eof>"
    assert problem.start < problem.end


def test_a_real_fault_is_not_taken_for_an_echo():
    assert [each.code for each in problems("x = a // b\nf()\nf()\ny = )", "5.1")] == [
        "version-syntax",
        "syntax",
    ]


@pytest.mark.parametrize("source", ["x = ;", "repeat break end", "x = {| b", "x = 0xZZ", "x = (<const>)"])
def test_what_no_version_accepts_is_not_blamed_on_the_version(source):
    assert problems(source, "5.1")[0].code == "syntax"


def test_two_faults_give_two_errors():
    assert len(problems("x = = 1\nprint(x)\nprint(x)\ny = )\n")) == 2


@pytest.mark.parametrize(("version", "real"), [("5.1", lua51), ("5.4", lua54)])
@pytest.mark.parametrize("pattern", ["pl/*.lua", "luacheck/**/*.lua", "luaunit.lua"])
def test_real_libraries_have_no_false_syntax_error(pattern, version, real):
    files = sorted(DEBIAN.glob(pattern))
    if not files:
        pytest.skip(f"{pattern} is not installed")
    compiles = real.LuaRuntime().eval("function(text) return (loadstring or load)(text) ~= nil end")
    for file in files:
        found = problems(file.read_text("utf-8", "replace"), version)
        assert any("syntax" in each.code for each in found) != compiles(file.read_bytes()), file
