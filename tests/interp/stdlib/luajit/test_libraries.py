"""What only LuaJIT has, against Debian's."""

import random

import pytest

from tests.support.differences import differences, needs_glibc
from tests.support.interpreters import run_ours, run_real

BUFFERS = """
buffer = require "string.buffer"
function filled(text) return buffer.new():put(text) end
function nested(n) local t = {} for _ = 2, n do t = {t} end return t end
"""
ARGUMENTS = [
    "nil",
    "true",
    "0",
    "1",
    "3",
    "-1",
    "2.5",
    "40",
    "'2'",
    "'x'",
    "'%d|%s'",
    "{}",
    "filled'other'",
    "b",
]
NUMBERS = ["0", "1", "-1", "4", "-9", "33", "70", "2^31", "2^40 + 5", "'12'", "nil", "{}"]
WIDE_NUMBERS = ["1LL", "-2LL", "3ULL", "0x8000000000000001ULL", "0x123456789abcdefLL"]
VALUES = [
    "nil", "false", "-0.5", "''", "('x'):rep(192)", "('x'):rep(500)", "('x'):rep(9000)", "{}",
    "{1, 'a', {true}}", "{nil, 2}", "{[0] = 1, 2}", "{k = {1}}",
    "{1, 2, [10] = 3, [0.5] = 4, [false] = 5}", "print", "nested(101)",
]  # fmt: skip


def some(pick, values, least):
    return ", ".join(pick.choices(values, k=pick.randint(least, 3)))


def test_buffer_methods_with_any_arguments():
    pick = random.Random(1)
    chunks = [
        f"local b = filled'hello' return all(b:{name}({some(pick, ARGUMENTS, 0)})), b:tostring(), #b"
        for name in ("put", "putf", "get", "skip", "set", "reset", "free", "decode")
        for _ in range(40)
    ]
    chunks += [f"return all(buffer.new({a}, {b}))" for a in ARGUMENTS for b in ("nil", "{}", "{dict = {1}}")]
    chunks += [
        "return filled'a' .. 1 .. filled'b', ('%s'):format(filled'c'), getmetatable(filled'')",
        "return filled'a' .. {}",
        "return load(filled'return 1')(), load(filled'?')",
        "local f = io.tmpfile() f:write(filled'1.0') f:seek'set' return f:read'a'",
        "return filled''.get(7)",
    ]
    assert differences(chunks, "jit", BUFFERS) == []


def test_serialization():
    pick = random.Random(1)
    chunks = [f"local s = buffer.encode({value}) return s, buffer.decode(s)" for value in VALUES]
    for _ in range(300):
        data = pick.choices([0, 1, 2, 2, 3, 6, 8, 9, 10, 12, 13, 14, 15, 19, 32, 33], k=pick.randint(0, 6))
        chunks.append(f"return all(buffer.decode(string.char({str(data)[1:-1]})))")
    chunks.append("""local meta = {} local b = buffer.new{dict = {'a', false, 'key'}, metatable = {meta}}
        local s = b:encode(setmetatable({key = 'a'}, meta)):encode(2):tostring() local t = b:decode()
        return s, t, getmetatable(t) == meta, b:decode(), #b""")
    assert differences(chunks, "jit", BUFFERS) == []


def test_buffers_with_cdata():
    chunks = [
        f"local s = buffer.encode({each}) return s, tostring(buffer.decode(s))"
        for each in (*WIDE_NUMBERS, "2i")
    ]
    chunks += [
        "return buffer.encode(require'ffi'.new'int')",
        "local b = filled'a' local p, n = b:reserve(3) p[0], p[1] = 98, 99 return n >= 3, b:commit(2):get()",
        "local b = filled'abc':skip(1) local p, n = b:ref() p[0] = 65 return n, p[1], b:put'!':get()",
        "local s = require'ffi'.new('char[4]', 'xyz') return filled'a':set(s, 1):putcdata(s, 2):get()",
        "return require'ffi'.string(filled'abc':skip(1), 2)",
    ]
    assert differences(chunks, "jit", BUFFERS) == []


@needs_glibc
@pytest.mark.parametrize("values", [NUMBERS, NUMBERS[:9] + WIDE_NUMBERS * 2], ids=["32", "64"])
def test_bit(values):
    pick = random.Random(1)
    names = "tobit bnot bswap band bor bxor lshift rshift arshift rol ror tohex"
    chunks = [
        f"return (tostring(bit.{name}({some(pick, values, 1)})))" for name in names.split() for _ in range(30)
    ]
    assert differences(chunks, "jit") == []


def test_literals():
    numerals = (
        "0b101 0B0 0b2 0b1.1 0x1p4 0x.8 1LL 1ll 1ULL 1llu 1UL 1L 1U 0b11LL 0xffffffffffffffffLL "
        "1.5LL 1e2LL 007LL 18446744073709551615ULL 18446744073709551616ULL 0x1ffffffffffffffffLL "
        "1i 1.5I 0x10i 1e3i 1LLi -1LL 1e1048576 123456789012345 2^-20 0/0 -(0/0)"
    )
    chunks = [f"local f, e = load('return {each}') return e or tostring(f())" for each in numerals.split()]
    chunks += [f"return tonumber('{each}')" for each in numerals.split()]
    chunks += ["local t = {} for i = 1, 300 do t[1LL] = i end return next(t, (next(t)))"]
    assert differences(chunks, "jit") == []


def test_new_and_cleared_tables_have_luajits_lengths_and_order():
    setup = """new, clear = require "table.new", require "table.clear"
        function keys(t) local s = #t .. ":" for k in pairs(t) do s = s .. " " .. k end return s end"""
    pick = random.Random(1)

    def fill():
        return " ".join(f"t[{pick.randint(0, 12)}] = 1" for _ in range(pick.randint(0, 8)))

    chunks = [
        f"local t = new({pick.randint(0, 9)}, {pick.randint(0, 5)}) {fill()} local a = keys(t) "
        f"clear(t) {fill()} return a, keys(t)"
        for _ in range(150)
    ]
    chunks += ["return table.new == new, table.clear == clear", "return (new(1))", "return (clear())"]
    assert differences(chunks, "jit", setup) == []


def test_the_libraries_have_luajits_functions_and_numbers():
    source = """
        local lines = {}
        for _, name in ipairs{"_G", "bit", "coroutine", "debug", "io", "jit", "jit.opt", "jit.util",
            "math", "os", "package", "string", "string.buffer", "table"} do
          for key, value in pairs(require(name)) do
            local number = tostring(value):match"#%d+" or ""
            if key ~= "arg" and key ~= "print" then lines[#lines + 1] = name .. "." .. key .. number end
          end
        end
        table.sort(lines) print(table.concat(lines, "\\n"))"""
    assert run_ours(source, "jit") == run_real(source, "jit")


def test_the_compiler_is_off():
    source = """jit.on() jit.opt.start(3, "hotloop=1", "-fold")
        print(jit.status(), require"jit.util".traceinfo(1))
        print(pcall(jit.opt.start, "fast")) print(pcall(require"jit.util".funcbc, print, 1))"""
    assert run_ours(source, "jit").splitlines() == [
        "false",
        "false\tunknown or malformed optimization flag 'fast'",
        "false\tjit.util.funcbc needs LuaJIT's own bytecode, which Moonstep lacks",
    ]


def test_real_bytecode_is_named():
    dumped = run_real(
        "print((string.dump(function() end):gsub('.', function(c) return '\\\\' .. c:byte() end)))", "jit"
    )
    assert "bytecode of real LuaJIT" in run_ours(f"print(load('{dumped.strip()}'))", "jit")


def test_messages_and_stack_levels():
    setup = r"""
        function trace(f, ...)
          local _, text = coroutine.wrap(xpcall)(f, debug.traceback, ...)
          return (tostring(text):gsub("0x%x+", "ADDRESS"))
        end"""
    chunks = [
        "return trace(function() local function f() return error('x') end f() end)",
        "return trace(function() local function f() return ('x'):rep() end f() end)",
        "local function g() error('x', 2) end local function f() return g() end "
        "return trace(function() f() end)",
        "return trace(function() local function f() return absent(\n1\n) end f() end)",
        "return trace(function() return setmetatable({}, {__index = function() error('x') end}).y end)",
        "return trace(function() for _ in function() error('x') end do end end)",
        "return trace(function() table.sort({1, 2}, function() coroutine.yield() end) end)",
        "return trace(function() pcall(pcall, coroutine.yield, 'x') end)",
        *(
            f"local function f(n) if n == 0 then error('x') end f(n - 1) end return trace(f, {n})"
            for n in range(19, 24)
        ),
        "return trace(function() io.stdout.write(1) end), trace(function() ({w = io.stdout.write}):w() end)",
        "return trace(function() local t = {} return (t.a or t.b).c end)",
        "return trace(function() local t = {} return (t and 1 or t.b).c end)",
        "return trace(function() return ('x') + {} end), trace(function() local t = {} t[1]() end)",
        "return trace(function() for i = 'a', 2 do end end), trace(function() for i = 1, {} do end end)",
        "return trace(function() for i in 5 do end end), trace(function() return {[0/0] = 1} end)",
        "return trace(function() local t = {} setmetatable(t, {__index = t}) return t.x end)",
        "local c c = coroutine.create(function() return coroutine.resume(c) end) return coroutine.resume(c)",
        "return pcall(coroutine.wrap(function() error(1) end))",
        "return pcall(function() assert(false, 'x') end)",
        "return pcall(function() assert(false, 1) end)",
        "return pcall(function() assert(false, nil) end)",
        "return coroutine.wrap(tostring)(setmetatable({}, {__tostring = function() coroutine.yield(1) end}))",
        "return coroutine.wrap(function() table.foreach({5}, coroutine.yield) end)()",
        "return debug.getinfo(function(a, ...) end, 'uS'), debug.getinfo(rawget, 'uS')",
        "return (debug.getinfo(1, 't'))",
        "return debug.getlocal(function(a) end, 1), debug.traceback(nil), debug.traceback(1, 50)",
        "return debug.setmetatable({}, nil), debug.gethook()",
        "local function one() return 1 end return {[1] = one(), 2}, {x = one(), x = 2}, {3, [1] = 4}",
        "return load('return x', 'n', 't', {x = 1})(), load('return 1', 'n', 'b')",
        "return package.searchpath('absent', '?.a;?.b'), package.path, package.cpath, package.config",
        "local goto, \xc3\xa9 = 1, 2 return goto + \xc3\xa9",
        "return pcall(load(string.dump(function() local t return t.x end, true), '=n'))",
        "return collectgarbage'isrunning', collectgarbage('setpause', 200)",
        *(f"return load(('x'):rep({n}))" for n in (44, 45, 46, 48, 49)),
        *(f"return load('?', '@' .. ('x'):rep({n}))" for n in (59, 60)),
        "return load('x\\ty')",
    ]
    assert differences(chunks, "jit", setup) == []
