"""Values read as their owners think of them, in an editor and in the terminal."""

import subprocess
import sys

import pytest

from tests.support.processes import clean_environment

OBJECTS = """\
local Vec = {__name = "Vec"}
Vec.__tostring = function(v) return string.format("Vec(%d, %d)", v[1], v[2]) end
local v = setmetatable({1, 2}, Vec)
local data = {host = "a", port = 80}
local config = setmetatable({}, {__index = data, __pairs = function() return next, data end})
local path = {v, to = v}
local state = {[{name = "door"}] = {open = true}, [v] = true}
v[1] = 5       --@before
print(v[1])    --@after
"""


def local_rows(run):
    return run.children(run.scopes()["Locals"])


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_an_object_shows_its_tostring_now_and_in_the_past(debug, version):
    run = debug(OBJECTS, "after", luaVersion=version, record=True)
    assert run.scope()["v"] == run.watch("v") == "Vec(5, 2)"
    assert run.watch("(function() v[2] = 7 return v end)()") == "Vec(5, 7)"
    assert run.move("stepBack") == "before"
    rows = local_rows(run)
    assert (rows["v"]["value"], rows["path"]["value"]) == ("Vec(1, 2)", "{Vec(1, 2), to = Vec(1, 2)}")
    assert run.values(rows["v"])["[1]"] == "1"
    assert (run.resume(), run.resume(), run.output) == ("after", "ended", "5\n")


def test_a_logpoint_shows_it_too(debug):
    run = debug(OBJECTS, stopOnEntry=True)
    path, line = run.marks["after"]
    run.client.request(
        "setBreakpoints", source={"path": path}, breakpoints=[{"line": line, "logMessage": "v is {v}"}]
    )
    assert run.resume() == "ended"
    assert "v is Vec(5, 2)" in run.output_of("console")


def test_a_proxy_and_a_key_open(debug):
    run = debug(OBJECTS, "before")
    rows = local_rows(run)
    assert rows["config"]["value"] == "{…}"
    assert run.values(run.children(rows["config"])["(pairs)"]) == {"host": '"a"', "port": "80"}
    door, vector = run.children(rows["state"]).values()
    assert run.values(door) == {"(key)": '{name = "door"}', "open": "true"}
    assert run.values(run.children(door)["(key)"]) == {"name": '"door"'}
    assert vector["name"].startswith("[Vec(1, 2): 0x")
    reference = rows["state"]["variablesReference"]
    run.client.request("setVariable", variablesReference=reference, name=vector["name"], value="3")
    assert run.watch("state[v]") == "3"


def test_a_tostring_that_misbehaves_gives_the_raw_form_and_changes_nothing(debug):
    run = debug(
        r"""
        local calls = 0
        local function new(f) return setmetatable({x = 1}, {__tostring = f}) end
        local function count(t) calls = calls + 1 t.x = 2 return "call " .. calls end
        local first, second = new(count), new(count)
        local endless = new(function() while true do calls = calls + 1 end end)
        local stuck = new(function() return ("a"):rep(40):find(("a*"):rep(20) .. "b") end)
        local fails, prints, exits, yields = new(error), new(print), new(os.exit), new(coroutine.yield)
        local number, uncallable, recursive = new(function() return 1 end), new(5), new(tostring)
        local lines = new(function() return "a\n\27b" .. ("c"):rep(999) end)
        print(calls, first.x)            --@here
        """,
        "here",
    )
    shown = run.scope()
    assert shown["first"] == shown["second"] == "call 1"
    for name in (
        "endless",
        "stuck",
        "fails",
        "prints",
        "exits",
        "yields",
        "number",
        "uncallable",
        "recursive",
    ):
        assert shown[name] == "{x = 1}"
    assert shown["lines"] == r"a\n\027b" + "c" * 196 + "…"
    assert (run.resume(), run.output) == ("ended", "0\t1\n")


def test_pairs_that_fail_or_never_end_say_so(debug):
    run = debug(
        """
        local made = 0
        local function new(f) return setmetatable({}, {__pairs = f}) end
        local endless = new(function() return function() made = made + 1 return made, made end end)
        local broken = new(function()
          return coroutine.wrap(function() local t = {} t.x = 1 coroutine.yield("k", t) error({}) end)
        end)
        print(made)                      --@here
        """,
        "here",
    )
    endless, broken = (
        run.values(run.children(local_rows(run)[name])["(pairs)"]) for name in ("endless", "broken")
    )
    assert ("[1] … [100]" in endless, "(stopped)" in endless) == (True, True)
    assert (broken["k"], broken["(stopped)"][:12]) == ("{x = 1}", "error: table")
    assert (run.resume(), run.output) == ("ended", "0\n")


def test_keys_are_sorted_and_folders_are_named_by_them(debug):
    run = debug(
        """
        local big, mixed = {}, {"a", nil, z = 1, [true] = 1, b = 1, [10] = 1, [3] = 1, [0] = 1, [-1.5] = 1}
        for i = 2000, 1, -1 do big[("k%04d"):format(i)] = i end
        return                           --@here
        """,
        "here",
    )
    rows = local_rows(run)
    assert list(run.children(rows["mixed"])) == ["[1]", "[-1.5]", "[0]", "[3]", "[10]", "b", "z", "[true]"]
    folders = run.children(rows["big"])
    assert list(folders) == [f"k{n + 1:04} … k{n + 100:04}" for n in range(0, 2000, 100)]
    assert list(run.values(folders["k0101 … k0200"]).values()) == [str(n) for n in range(101, 201)]


def test_a_large_list_with_holes_is_not_measured(debug):
    run = debug("local t = {}\nfor i = 2, 30000 do t[i] = i end\nreturn --@here", "here", record=False)
    assert run.scope()["t"].endswith("[6] = 6, …} (has holes)")


def test_a_userdata_shows_its_name_metatable_and_user_value(debug):
    run = debug(
        """
        local u = io.tmpfile()
        local file = tostring(u)
        debug.setuservalue(u, {7})
        debug.setmetatable(u, {__name = "Socket"})     --@file
        return                                         --@named
        """,
        "file",
        luaVersion="5.2",
    )
    assert run.scope()["u"] == run.scope()["file"].strip('"')
    run.step_over()
    row = local_rows(run)["u"]
    assert row["value"].startswith("Socket: 0x")
    assert run.values(row) == {"(user value)": "{7}", "(metatable)": '{__name = "Socket"}'}


def test_the_terminal_shows_the_same_and_a_trace_stays_raw(tmp_path):
    (tmp_path / "t.lua").write_text(OBJECTS)

    def moonstep(command, typed=""):
        options = {"cwd": tmp_path, "env": clean_environment() | {"PYTHONIOENCODING": "utf-8"}, "timeout": 60}
        words = [sys.executable, "-m", "moonstep", command, "t.lua"]
        return subprocess.run(words, input=typed, capture_output=True, encoding="utf-8", **options)

    text = moonstep("debug", "b 8\nc\np path\npp v\npp config\npp state\n").stdout
    for shown in (
        "\n{Vec(1, 2), to = Vec(1, 2)}\n",
        "{ -- Vec(1, 2)\n  1,\n  2,\n",
        "  -- by __pairs:\n",
        '  host = "a",\n',
        '  [{name = "door"}] =\n    {open = true},\n',
    ):
        assert shown in text
    assert "Vec(1, 2)" not in moonstep("trace").stderr
