"""Showing and setting values."""

import pytest

from tests.support.dap_client import Refused

VERSIONS = ["5.0", "5.1", "5.2", "5.3", "5.4", "5.5"]


def local_rows(run):
    return run.children(run.scopes()["Locals"])


def set_variable(run, parent, name, value):
    reference = parent["variablesReference"]
    return run.client.request("setVariable", variablesReference=reference, name=name, value=value)["value"]


@pytest.mark.parametrize("version", VERSIONS)
def test_setting_variables(debug, version):
    run = debug(
        """
        local up, t = 1, setmetatable({1, [true] = 2}, {__newindex = function() error("not raw") end})
        global_one = 1
        local function f(a)
          local a = 1
          print(a, up, t[1], t[true], t.new, global_one)   --@here
        end
        f(1)
        """,
        "here",
        luaVersion=version,
    )
    scopes = run.scopes()
    table = run.children(scopes["Upvalues"])["t"]
    assert set_variable(run, scopes["Locals"], "a", "a + 9") == "10"
    set_variable(run, scopes["Locals"], "a (shadowed, line 3)", "'hidden'")
    set_variable(run, scopes["Upvalues"], "up", "a + 1")
    for name, value in [("[1]", "12"), ("[true]", "13"), ("new", "14")]:
        set_variable(run, table, name, value)
    frame = run.frame()["id"]
    assert (
        run.client.request("setExpression", expression="global_one", value="15", frameId=frame)["value"]
        == "15"
    )
    for target, message in [("t.other", "not raw"), ("a + 1", "neither")]:
        with pytest.raises(Refused, match=message):
            run.client.request("setExpression", expression=target, value="1", frameId=frame)
    for name, value, message in [
        ("a", "", "must be an expression"),
        ("a", "1 +", "near"),
        ("b", "1", "no variable"),
    ]:
        with pytest.raises(Refused, match=message):
            set_variable(run, scopes["Locals"], name, value)
    assert run.scope()["a (shadowed, line 3)"] == '"hidden"'
    assert (run.resume(), run.output) == ("ended", "10\t11\t12\t13\t14\t15\n")


def test_varargs_can_be_set_and_constants_cannot(debug):
    run = debug("local function f(...)\nlocal k <const> = {}\nprint(...) --@here\nend\nf(1, 2)", "here")
    set_variable(run, local_rows(run)["..."], "[2]", "'b'")
    with pytest.raises(Refused, match="cannot be changed"):
        set_variable(run, run.scopes()["Locals"], "k", "1")
    assert (run.resume(), run.output) == ("ended", "1\tb\n")


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_every_key_has_its_own_row_and_each_evaluate_name_gives_the_value(debug, version):
    run = debug(
        r"""
        local long = string.rep("k", 5000)
        local t = {1, x = {2}, ["end"] = 3, ["\255\n"] = 4, [0.3] = 5, [0.1 + 0.2] = 6, [1 / 0] = 7,
          [false] = 8, [-1] = 9, [long .. "a"] = 10, [long .. "b"] = 11, [{}] = 12, [{}] = 13, [print] = 14}
        t.cycle, _G.long, _G["a b"] = t, 15, 16
        return                           --@here
        """,
        "here",
        luaVersion=version,
    )
    rows = run.children(local_rows(run)["t"])
    shown = run.children(run.scopes()["Globals"])
    named = [row for row in rows.values() if "evaluateName" in row]
    assert (len(rows), len(named)) == (15, 10)
    for row in [*named, run.children(rows["x"])["[1]"], shown["long"], shown['["a b"]']]:
        assert run.watch(row["evaluateName"]) == row["value"]


def test_tostring_is_a_lazy_child(debug):
    run = debug(
        """
        local calls = 0
        local function new(f) return setmetatable({x = 1}, {__tostring = f}) end
        local good = new(function() calls = calls + 1 return "call " .. calls end)
        local bad = new(function() error("no", 0) end)
        local endless = new(function() while true do calls = calls + 1 end end)
        print(calls)                     --@here
        """,
        "here",
    )
    for name, text in [("good", '"call 1"'), ("bad", "error: no"), ("endless", "limit of 2 s")]:
        rows = run.children(local_rows(run)[name])
        assert list(rows) == ["x", "(metatable)", "(tostring)"]
        assert rows["(tostring)"]["presentationHint"]["lazy"]
        assert text in run.values(rows["(tostring)"])["(tostring)"]
    assert (run.resume(), run.output) == ("ended", "0\n")


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_functions_and_coroutines_expand(debug, version):
    run = debug(
        """
        local up = 1
        local function body(n)
          local twice = n * 2 * up
          coroutine.yield()
          error("boom", 0)
        end
        local asleep, dead = coroutine.create(body), coroutine.create(body)
        coroutine.resume(asleep, 1) coroutine.resume(dead, 2) coroutine.resume(dead)
        return                           --@here
        """,
        "here",
        luaVersion=version,
    )
    rows = local_rows(run)
    assert rows["body"]["value"].endswith("main.lua:2>")
    assert run.values(rows["body"])["up"] == "1"
    for name, status, error, line, twice in [
        ("asleep", "suspended", None, 4, 2),
        ("dead", "dead", '"boom"', 5, 4),
    ]:
        parts = run.values(rows[name])
        assert (parts["(status)"], parts.get("(error)")) == (f'"{status}"', error)
        frame = run.children(run.children(rows[name])["(stack)"])["#2 body"]
        assert frame["value"].endswith(f"main.lua:{line}")
        assert run.values(frame)["twice"] == str(twice)


@pytest.mark.parametrize(("version", "minus_one"), [("5.1", "-0x1"), ("5.4", "0xffffffffffffffff")])
def test_hexadecimal(debug, version, minus_one):
    run = debug("local t = {255, -1, 1.5}\nreturn --@here", "here", luaVersion=version)
    shown = run.values(local_rows(run)["t"], format={"hex": True})
    assert shown == {"[1]": "0xff", "[2]": minus_one, "[3]": "1.5"}
    assert run.client.request("evaluate", expression="16", format={"hex": True})["result"] == "0x10"


def test_the_clipboard_gets_source_for_the_whole_value(debug):
    source = "local t = {1, {s = ('x'):rep(300)}, [4] = 0.1 + 0.2, f = print}\nt.t = t\nreturn --@here"
    run = debug(source, "here")
    text = run.watch("t", context="clipboard")
    assert "t = nil --[[cycle]]" in text
    assert (
        run.watch(f"(function(c) return c[1], c[2].s == t[2].s, c[4] == t[4] end)({text})") == "1, true, true"
    )


def test_text_in_the_programs_encoding_is_readable_and_can_be_typed(debug):
    run = debug("local s = '中文'\nreturn --@here".encode("gbk"), "here", sourceEncoding="gbk")
    assert (run.scope()["s"], run.watch("#s, s == '中文'")) == ('"中文"', "4, true")


def test_completions(debug):
    run = debug(
        """
        local Class = {greet = function() end, grade = 1}
        local objects, text = {setmetatable({green = 1}, {__index = Class})}, ""
        local trap = setmetatable({}, {__index = function() print("ran") end})
        return                           --@here
        """,
        "here",
    )

    def offered(text, rest=""):
        column = len(text.encode("utf-16-le")) // 2 + 1
        body = run.client.request("completions", text=text + rest, column=column, frameId=run.frame()["id"])
        return [target["label"] for target in body["targets"]]

    assert offered("objects[1].gr") == ["grade", "green", "greet"]
    assert offered("'😀' .. objects[1]:gr", "een") == ["greet"]
    assert offered("x = tr") == ["trap", "true"]
    assert offered("text:up") == offered("string.up") == ["upper"]
    assert offered("trap.a.") == offered("f().t") == []
    assert (run.resume(), run.output) == ("ended", "")
