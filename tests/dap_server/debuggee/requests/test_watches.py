"""A watch may call functions, and leaves the program as it was."""

import pytest

from tests.support.dap_client import Refused
from tests.support.interpreters import run_ours

VERSIONS = ["5.0", "5.1", "5.2", "5.3", "5.4", "5.5"]


@pytest.mark.parametrize("version", VERSIONS)
def test_what_a_watch_writes_is_undone(debug, version):
    source = """
        local count, list, map, read = 0, {3, 1, 2}, {a = 1, b = 2, c = 3}, {a = 1, b = 2}
        local words = (string.gmatch or string.gfind)("one two", "%a+")
        local function bump() count = count + 1 return count end
        local sly = setmetatable({}, {__index = bump, __add = bump, __concat = bump, __unm = bump})
        local function meddle()
          table.sort(list) table.insert(list, 9) map.a = nil map.a = 5 map.z = 1 leaked = 1
          for _ in pairs(read) do end
          setmetatable(map, {__gc = function() print("finalized") end})
          if newproxy then getmetatable(newproxy(true)).__gc = function() print("finalized") end end
          math.random() math.randomseed(99)
          return words(), bump()
        end
        math.randomseed(1)
        read.a = nil                     --@here
        read.a = 1
        for k, v in pairs(map) do io.write(k, v) end
        for k, v in pairs(read) do io.write(k, v) end
        print(count, table.concat(list), leaked, getmetatable(map), words(), math.random(1000000))
    """
    run = debug(source, "here", luaVersion=version)
    for _ in range(2):
        assert run.watch("meddle()") == '"one", 1'
        assert run.watch("sly.x, sly + 1, sly .. '', -sly", context="hover") == "1, 2, 3, 4"
    draw = run.watch("math.random(1000000)")
    assert (run.resume(), run.output) == ("ended", run_ours(source, version))
    assert run.output.endswith(f"0\t312\tnil\tnil\tone\t{draw}\n")


def test_a_traversal_under_way_survives_a_watch(debug):
    run = debug(
        """
        local t = {1, 2, a = 3, b = 4}
        local function wreck() for k in pairs(t) do t[k] = nil end for i = 1, 50 do t[-i] = i end end
        for _, v in pairs(t) do
          io.write(v)                    --@pass
        end
        """,
        "pass",
    )
    while run.at == "pass":
        run.watch("wreck()")
        run.resume()
    assert run.output == "1234"


def test_a_table_that_a_watch_builds_shows_its_fields(debug):
    run = debug(
        """
        local Point = {__tostring = function(p) return "at " .. p.place.x end}
        local function new(x)
          local p = setmetatable({place = {}}, Point)
          p.place.x = x
          return p
        end
        return                           --@here
        """,
        "here",
    )
    rows = run.children(run.result("new(7)"))
    assert rows["place"]["value"] == "{x = 7}"
    assert run.values(rows["place"]) == {"x": "7"}
    assert run.values(rows["(tostring)"]) == {"(tostring)": '"at 7"'}


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_what_cannot_be_undone_is_refused(debug, version):
    run = debug(
        """
        local function body() coroutine.yield(1) end
        local old, wrapped = coroutine.create(body), coroutine.wrap(body)
        require("known")
        print(wrapped(), coroutine.resume(old))  --@here
        """,
        "here",
        files={"known.lua": "return 5", "other.lua": "print('loaded')"},
        luaVersion=version,
    )
    for text, message in [
        ("pcall(print, 1)", "input or output"),
        ("io.stdout:write('x')", "input or output"),
        ("io.open('made', 'w')", "input or output"),
        ("os.exit(1)", "os.exit"),
        ("collectgarbage()", "collectgarbage"),
        ("debug.sethook(body, 'l')", "debug.sethook"),
        ("debug.setlocal(2, 1, 0)", "debug.setlocal"),
        ("require('other')", "load a module"),
        ("coroutine.resume(old)", "resume a coroutine"),
        ("wrapped()", "resume a coroutine"),
        *[("coroutine.close(old)", "close a coroutine")] * (version == "5.4"),
    ]:
        with pytest.raises(Refused, match=message):
            run.watch(text)
    threads = run.threads()
    assert run.watch("require('known'), coroutine.wrap(body)()") == "5, 1"
    assert run.threads() == threads
    assert (run.resume(), run.output) == ("ended", "1\ttrue\t1\n")


@pytest.mark.parametrize("pattern", ["('a*'):rep(30) .. 'b'", "('a*'):rep(30) .. '%b()'"])
def test_a_builtin_that_never_returns_is_stopped(debug, pattern):
    run = debug("local n = 0\nlocal function bump() n = n + 1 end\nprint(n) --@here", "here")
    with pytest.raises(Refused, match="limit of 2 s"):
        run.watch(f"bump(), ('a'):rep(5000):find({pattern})")
    assert (run.resume(), run.output) == ("ended", "0\n")


def test_an_unknown_context_is_a_watch_and_no_frame_means_the_globals(debug):
    run = debug("g = 1\nlocal g = 2\nfunction set() _G.g = 9 return _G.g end\nprint(_G.g) --@here", "here")
    assert run.client.request("evaluate", expression="g, set()", context="novel")["result"] == "1, 9"
    assert (run.resume(), run.output) == ("ended", "1\n")


def test_shadowed_names_and_varargs(debug):
    run = debug(
        """
        local x = "outer"
        local function f()
          local seen = x
          local x = "inner"
          return seen                    --@here
        end
        f()
        """,
        "here",
    )
    assert (run.watch("x"), run.watch("x", level=1)) == ('"inner"', '"outer"')
    assert "evaluateName" not in run.children(run.scopes()["Upvalues"])["x"]
    with pytest.raises(Refused, match="outside a vararg function"):
        run.watch("...")
