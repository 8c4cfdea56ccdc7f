import pickle
import subprocess
import sys

import pytest

from interp.dialects import VERSIONS
from moonstep import Lua, LuaError, LuaExit, LuaSyntaxError


def raising(exception):
    def fail(*_):
        raise exception

    return fail


@pytest.fixture(params=VERSIONS)
def lua(request):
    with Lua(request.param) as lua:
        lua.globals().through = lambda function: function()
        yield lua


def error_of(lua, code):
    with pytest.raises(LuaError) as caught:
        lua.execute(code, name="=test")
    return caught.value


@pytest.mark.parametrize("kind", [KeyError, RecursionError, MemoryError, StopIteration])
def test_an_exception_is_a_lua_error_and_comes_back_as_the_cause(lua, kind):
    exception = kind("why")
    lua.globals().fail = raising(exception)
    caught, message = lua.eval("pcall(fail)")
    assert not caught and message.startswith(kind.__name__)
    for code in (
        "fail()",
        "coroutine.wrap(function() fail() end)()",
        "assert(coroutine.resume(coroutine.create(function() fail() end)))",
        "through(function() through(function() fail() end) end)",
        "coroutine.wrap(function() through(function() fail() end) end)()",
    ):
        assert error_of(lua, code).__cause__ is exception, code
    assert error_of(lua, "pcall(fail) error('another')").__cause__ is None


def test_an_error_value_passes_through_python(lua):
    lua.execute("t = {} function inner()\n error(t) end", name="=inner")
    assert lua.execute("local _, e = pcall(through, inner) return e == t")
    for code in ("through(inner)", "coroutine.wrap(inner)()"):
        error = error_of(lua, code)
        assert error.value is lua.globals().t
        assert error.traceback.index("inner:2:") < error.traceback.index("test:1:")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_an_error_object_describes_itself():
    code = "error(setmetatable({}, {__tostring = function() %s end}))"
    assert str(error_of(Lua(), code % "return 'mine'")).startswith("mine\nstack traceback:")
    assert str(error_of(Lua(), code % "error('worse')")).startswith("(error object is a table value)")


def test_code_that_cannot_be_loaded(lua, tmp_path):
    error = error_of(lua, "x = = 1")
    assert type(error) is LuaSyntaxError and error.value.startswith("test:1: unexpected symbol")
    with pytest.raises(LuaError, match=r"absent\.lua"):
        lua.execute_file(tmp_path / "absent.lua")


@pytest.mark.parametrize("kind", [KeyboardInterrupt, SystemExit])
def test_an_interrupt_passes_everything_and_leaves_the_interpreter_usable(lua, kind):
    lua.globals().stop = raising(kind())
    limit, before = sys.getrecursionlimit(), error_of(lua, "error('x')").traceback
    with pytest.raises(kind):
        lua.execute("pcall(coroutine.wrap(function() xpcall(function() through(stop) end, print) end))")
    assert error_of(lua, "error('x')").traceback == before
    assert sys.getrecursionlimit() == limit


def test_exit_ends_the_script_and_not_the_host(lua):
    with pytest.raises(LuaExit) as caught:
        lua.execute("pcall(through, function() os.exit(3) end) after = true")
    assert (caught.value.status, lua.globals().after) == (3, None)


def test_exit_can_close_the_state():
    lua, closed = Lua(), []
    with pytest.raises(LuaExit):
        lua.execute("local x <close> = setmetatable({}, {__close = ...}) os.exit(0, true)", _noting(closed))
    assert closed == [True]
    with pytest.raises(RuntimeError, match="closed"):
        lua.eval("1")


def _noting(calls):
    return lambda *_: calls.append(True)


def test_a_yield_cannot_cross_a_callback(lua):
    assert "yield across" in error_of(lua, "coroutine.wrap(function() through(coroutine.yield) end)()").value


RECURSIONS = """
from moonstep import Lua
class Endless:
    def __getattr__(self, name):
        return getattr(self, name)
lua = Lua()
lua.globals().endless = lambda: Endless().x
lua.globals().through = lambda f: f()
print(*lua.execute('''
    local function deep(n, f) if n == 0 then return (f()) end return (deep(n - 1, f)) end
    local function both() through(both) end
    local function own() return 1 + own() end
    local function why(...) return (select(2, pcall(...))) end
    return why(endless), why(coroutine.wrap(endless)), why(deep, 50000, endless), why(both),
        why(through, own), through(function() return deep(50000, function() return "deep enough" end) end)
'''), sep="\\n")
"""


def test_endless_recursion_is_an_error_and_not_a_crash():
    lines = subprocess.check_output([sys.executable, "-c", RECURSIONS], text=True).splitlines()
    # Python 3.12 has a low limit of its own on calls through C.
    both = "stack overflow" if sys.version_info[:2] == (3, 12) else "C stack overflow"
    expected = ["RecursionError"] * 3 + [both, "stack overflow", "deep enough"]
    assert all(word in line for word, line in zip(expected, lines, strict=True)), lines
