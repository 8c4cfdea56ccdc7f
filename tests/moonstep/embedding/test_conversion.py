import enum
import math

import pytest

from interp.dialects import VERSIONS
from moonstep import Lua, LuaError, LuaFunction, LuaObject


@pytest.fixture(params=VERSIONS)
def lua(request):
    with Lua(request.param) as lua:
        yield lua


def test_plain_values_come_back_as_they_went(lua):
    same = lua.eval("function(x) return x end")
    for value in (None, True, False, 0, -7, 2**53, 1.5, math.inf, -0.0, "", "é\0中", "\udcff"):
        assert repr(same(value)) == repr(value)
    assert same(bytes(range(256))).encode("utf-8", "surrogateescape") == bytes(range(256))
    assert type(same(enum.IntEnum("Size", "ONE").ONE)) is int
    assert lua.globals().string.len("é") == 2
    assert (lua.execute(""), lua.eval("1, nil")) == (None, (1, None))


def test_an_int_that_lua_cannot_hold_is_refused():
    new, old = Lua("5.4"), Lua("5.1")
    assert new.eval("... == math.mininteger", -(2**63))
    assert old.eval("... == 2^70", 2**70)
    for lua, number in ((new, 2**63), (new, -(2**63) - 1), (old, 2**53 + 1), (old, 10**400)):
        with pytest.raises(OverflowError):
            lua.eval("...", number)
    assert "OverflowError" in new.eval("select(2, pcall(...))", lambda: 2**64)


def test_identity_survives_the_crossing(lua):
    same, equal = lua.eval("function(x) return x end, function(a, b) return a == b end")
    items = []
    for value in (items, len, same, lua.eval("{}"), lua.eval("coroutine.create(function() end)")):
        assert same(value) is value
        assert equal(value, value)
    assert equal(items.append, items.append) and equal(lua.eval, lua.eval)
    assert not equal(items.append, items.pop) and not equal(items, [])
    assert (type(same), type(lua.eval("io.stdout"))) == (LuaFunction, LuaObject)


def test_a_python_object_is_opaque(lua):
    lua.globals().thing = {"a": 1}
    assert lua.eval("type(thing), getmetatable(thing)") == ("userdata", None)
    for code in ("return thing.keys", "thing.a = 2", "io.stdout.write(thing, 'x')"):
        with pytest.raises(LuaError):
            lua.execute(code)


def test_interpreters_share_nothing():
    one, other = Lua(), Lua()
    one.execute("x = {} string.shout = 1")
    assert other.eval("x, string.shout") == (None, None)
    with pytest.raises(ValueError, match="another interpreter"):
        other.globals().x = one.globals().x
    with pytest.raises(LuaError) as caught:
        other.eval("(...)()", lambda: one.execute("error(x)"))
    assert caught.value.value.count("error object is a table value") == 1
    assert caught.value.__cause__.value is one.globals().x


def test_what_python_holds_is_not_collected():
    lua = Lua()
    held = lua.execute("weak = setmetatable({{}}, {__mode = 'v'}) return weak[1]")
    assert lua.execute("collectgarbage() return weak[1]") is held
    del held
    assert lua.execute("collectgarbage() return weak[1]") is None


def test_tables_heed_metamethods_and_iterate_raw():
    lua = Lua()
    table = lua.eval("""setmetatable({10, a = 1, [true] = 2}, {
        __index = function(_, k) return k .. "?" end, __len = function() return 9 end,
        __newindex = function(t, k, v) rawset(t, k, v * 2) end, __call = function(_, x) return -x end})""")
    table.b = 4
    del table["a"]
    assert (table.b, table.a, len(table), table(3)) == (8, "a?", 9, -3)
    assert list(table.items()) == [(1, 10), (True, 2), ("b", 8)]
    with pytest.raises(LuaError, match="index is nil"):
        lua.globals()[None] = 1


def test_table_from_takes_cycles_and_any_depth(lua):
    loop = {"n": 1}
    loop["again"] = loop
    table = lua.table_from(loop, recursive=True)
    assert table.again is table
    deep = []
    for _ in range(3000):
        deep = [deep]
    assert len(lua.table_from(deep, recursive=True)[1][1]) == 1
    assert dict(lua.table_from("ab", {"k": deep}, [3])) == {1: "a", 2: "b", 3: 3, "k": deep}
    with pytest.raises(ValueError, match="key"):
        lua.table_from({None: 1})


def test_python_modules_can_be_required(lua):
    lua.provide("pymath", math)
    assert lua.require("pymath").gcd(12, 18) == 6
    assert lua.eval("require('pymath')") is lua.require("pymath")
    with pytest.raises(LuaError, match="absent"):
        lua.require("absent")
