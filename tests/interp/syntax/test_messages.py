import pytest

from interp.dialects import VERSIONS
from interp.syntax import LuaSyntaxError, parse, parse_tolerant, walk
from tests.interp.syntax.oracle import dialect, our_error, real_error, real_errors


def names(count, prefix="a"):
    return ", ".join(f"{prefix}{i}" for i in range(count))


def with_upvalues(count):
    uses = " ".join(f"a0 = {'ab'[i % 2]}{i // 2}" for i in range(count))
    return f"local {names(150)}\nreturn function() local {names(150, 'b')}\nreturn function() {uses} end end"


SOURCES = [
    "", "x", "x =", "x = = 1", "f() = 1", "(x) = 1", "a, f() = 1",
    "a.b:c = 1", "local 1", "end", "return 1;;",
    "if x then\n\nreturn 1 else", "for i do end", "for i = 1 do end", "f(1,\n2", "x = {1\n2}", "f\n(g)()",
    "x = {f\n(g)}", "function f(a, 1) end", "function f(..., a) end", "function f() return ... end", ";",
    "x = 1 // 2 << 3", "x = ~1", "goto = 1", "repeat\nx = 1 end", "while x do break x = 1 end",
    # jumps
    "\nbreak\n\nx = 1", "while x do f(function() break end) end", "goto a\n\n", "goto\na\n\n", "goto a break",
    "do goto a\nlocal b\n::a::\nb = 1 end", "do goto a local b ::a:: ; ::c:: end", "::a::\n::a::\n\nx = 1",
    "repeat goto a local b ::a:: until b", "::a:: do ::a:: end", "do ::a:: end goto a", "::\na\n::\n::a::",
    "::a:: f(function() goto a end)", "do local a goto b end local c ::b:: c = 1", "if x then break end",
    "do goto a local b ::a:: until", "do goto a local b ::a:: return 1 2",
    # attributes and declarations
    "local a <const> = 1\na\n=\n2", "local a <const> = {} function f() a = 1 end", "local a <other> = 1",
    "local a <close>, b <close>", "local a <close> function a()\nend\n\n", "local <const> a, b = 1, 2 b = 1",
    "global a; b\n= 1", "global a <const>\na = 1", "global <const> *\na = 1", "global a <close>",
    "global = 1 return global", "global function f() return f end g = 1", "global _ENV, a; a = 1",
    "goto l; global *; ::l:: a = 1", "global a; global <const> *; a = 1", "do global a end b = 1",
    "global a = a, b", "global <const> *; global a; a = 1 b = 1", "local a; global b; a = b; return c",
    "function f(...t) t = 1 end", "for i = 1, 2 do i = 1 end", "for k, v in x do v = 1 end",
    "for k, v in x do function k()\nend end",
    # tokens
    "x = \1", "x = \x7f", "x = \xe9", "x = \0", "x = 1 'a\\tb'", "x = 1 [==[\na\r\nb]==]", "x = 1 'a\\0b'",
    "x = 'a", "x = 'a\\tb\n'", "x = 'a\\", "x = '\\q'",
    "x = 'a\\300x'", "x = 'a\\xg'", "x = 'a\\x1", "x = '\\x\n'",
    "x = '\\u{110000}'", "x = '\\u{80000000}'", "x = '\\u{'", "x = '\\u1'", "x = '\\u{1'", "x = '\\z \n ",
    "x = [[\n\n", "--[=[\n\n", "x = [=a", "x = [[\n[[ ]]", "--[[\n[[ ]]", "--[==x\ny",
    "x = 3x", "x = 1_0", "x = 0x", "x = 1..2", "x = 1e+", "x = 0x1p+4g", "x = .0x1", "x = 1ee+1",
    "\r\r\n\n\r\n\nx", "x = 'a\\\r\nb\\\n\rc' y", "--a\rx",
    # limits
    f"local {names(200)}", f"local {names(201)}\n= 1,\n2", f"\nfunction f({names(201)}) end",
    f"local {names(198)} for i = 1, 2 do end", f"local {names(200)} local function f() end",
    " ".join(f"local a{i} <const> = 1" for i in range(210)),
    with_upvalues(60), with_upvalues(61), with_upvalues(255), with_upvalues(256),
]  # fmt: skip

NESTINGS = {
    "parentheses": lambda n: "x = " + "(" * n + "1" + ")" * n,
    "blocks": lambda n: "do " * n + "end " * n,
    "ifs": lambda n: "if x then " * n + "end " * n,
    "constructors": lambda n: "x = " + "{" * n + "}" * n,
    "calls": lambda n: "x = " + "f(" * n + "1" + ")" * n,
    "functions": lambda n: "local function f() " * n + "return x " + "end " * n,
    "callbacks": lambda n: "f(function() " * (n // 2) + "end) " * (n // 2),
    "concatenation": lambda n: "x = " + "a .. " * n + "a",
}


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_messages_are_real_luas(version):
    ours = {source: our_error(source, version) for source in SOURCES}
    assert ours == dict(zip(SOURCES, real_errors(SOURCES, version), strict=True))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x =", "unexpected symbol near `<eof>'"),
        ("for i do end", "`=' or `in' expected near `do'"),
        ("x = 'abc\ny'", "unfinished string near `'abc'"),
        ("x = [[a [[b]]", "unfinished long string near `<eof>'"),
        ("--[[ abc", "unfinished long comment near `<eof>'"),
        ('x = "\\300"', "escape sequence too large near `\"'"),
        ("x = 1..2", "ambiguous syntax (decimal point x string concatenation) near `1..'"),
        ("x = 1e", "malformed number near `1e'"),
        ("x = 3x", "`=' expected near `<eof>'"),
        ("break", "no loop to break near `<eof>'"),
        ("while true do break x = 1 end", "`end' expected near `x'"),
        ("local 1", "<name> expected near `1'"),
        ("function f(a, 1) end", "<name> or `...' expected near `1'"),
        ("return #a", "unexpected symbol near `#'"),
        ("return 7 % 3", "<eof> expected near `%'"),
        ("return ...", "unexpected symbol near `...'"),
        ("return [=[x]=]", "unexpected symbol near `['"),
        ("return 0x10", "<eof> expected near `x10'"),
        ("return [[a]]]", "<eof> expected near `]'"),
    ],
)
def test_messages_of_the_oldest_dialect(source, message):
    assert our_error(source, "5.0") == "c:1: " + message


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("nest", NESTINGS.values(), ids=NESTINGS)
def test_nesting_stops_at_luas_limit(version, nest):
    assert our_error(nest(196), version) is None
    message = our_error(nest(5000), version)
    if version in ("5.0", "jit"):  # which of its limits LuaJIT meets first depends on the registers
        assert "too many syntax levels" in message
    else:  # the exact token depends on how deep the host's C stack already is
        assert message.partition(" near ")[0] == real_error(nest(5000), version).partition(" near ")[0]
    assert len(parse_tolerant(nest(5000), dialect(version)).errors) == 1


def test_a_deep_python_stack_gives_a_lua_error():
    def descend():
        try:
            return descend()
        except RecursionError:
            return parse(NESTINGS["calls"](190), dialect("5.4"))

    with pytest.raises(LuaSyntaxError, match="C stack overflow"):
        descend()


@pytest.mark.parametrize("link", [" + 1", ".b", "()", " or a"])
def test_chains_of_any_length(link):
    chunk = parse("local x <const> = 1, 2 local y <const> = (1)" + link * 20_000, dialect("5.4"))
    assert sum(1 for _ in walk(chunk)) > 20_000


def test_an_error_spans_the_text_at_fault():
    source = "goto away\nprint(1)\n"
    with pytest.raises(LuaSyntaxError) as caught:
        parse(source, dialect("5.4"))
    assert (caught.value.line, source[caught.value.start : caught.value.end]) == (3, "goto away")
