import pytest

from tests.support.dap_client import Refused


def test_the_stack_shows_builtins_and_lost_tail_calls(debug):
    run = debug(
        """
        local function g()
          return 1                       --@g
        end
        local function f() return g() end
        pcall(f)
        """,
        break_at="g",
    )
    assert [(frame["name"], frame.get("presentationHint")) for frame in run.stack()] == [
        ("g", None),
        ("(tail call)", "label"),
        ("pcall", "subtle"),
        ("main chunk", None),
    ]
    assert run.scopes(level=2) == {}


def test_a_deep_stack_comes_in_pages(debug):
    source = """
        local function f(n)
          if n > 0 then return 1 + f(n - 1) end
          return 0                       --@bottom
        end
        f(20000)
    """
    run = debug(source, break_at="bottom")
    assert run.watch("n", level=15000) == "15000"
    assert [frame["name"] for frame in run.stack(startFrame=20000, levels=20)] == ["f", "main chunk"]


def test_scopes(debug):
    run = debug(
        r"""
        answer, print = 42, "mine"
        local outer = 1.0
        local function f(a, ...)
          local a, text, none = true, "中\n\255\0001"
          for i = 1, 1 do
            return outer                 --@here
          end
        end
        f(1, "x", nil)
        """,
        break_at="here",
    )
    assert run.scope() == {
        "a (shadowed, line 3)": "1",
        "a": "true",
        "text": r'"中\n\255\0001"',
        "none": "nil",
        "i": "1",
        "...": "",
    }
    assert run.values(run.children(run.scopes()["Locals"])["..."]) == {"[1]": '"x"', "[2]": "nil"}
    assert run.scope("Upvalues") == {"outer": "1.0"}
    shown = run.scope("Globals")
    assert set(shown) == {"answer", "print", "arg", "(standard library)"}
    assert shown["print"] == '"mine"'


def test_each_coroutine_is_a_thread_with_its_own_variables(debug):
    run = debug(
        """
        local sleeper = coroutine.wrap(function(n) coroutine.yield() end)
        sleeper(5)
        coroutine.wrap(function()
          print(1)                       --@here
        end)()
        """,
        break_at="here",
    )
    main, sleeper, running = threads = run.threads()
    assert [t["name"] for t in threads] == [
        "main (normal)",
        "coroutine 1 (suspended)",
        "coroutine 2 (running)",
    ]
    assert run.stop["threadId"] == running["id"]
    assert run.scope(level=1, thread=sleeper["id"]) == {"n": "5"}
    assert run.watch("n + 1", level=1, thread=sleeper["id"]) == "6"
    assert run.stack(main["id"])[-1]["name"] == "main chunk"
    with pytest.raises(Refused, match="yield"):
        run.console("coroutine.yield()")
    assert run.resume() == "ended"


def test_tables_are_shown_raw(debug):
    run = debug(
        """
        local function trap() io.write("ran") error("trap") end
        local t = setmetatable({10, x = 1, ["a b"] = 2, [true] = 3, [1.5] = 4, [0] = 5},
          {__index = trap, __pairs = trap, __tostring = trap, __len = trap})
        t.self = t
        return                           --@here
        """,
        break_at="here",
    )
    table = run.children(run.scopes()["Locals"])["t"]
    assert (table["type"], table["value"][:14]) == ("table", "{10, [0] = 5, ")
    rows = run.children(table)
    assert set(rows) == {
        "[1]",
        "[0]",
        "x",
        '["a b"]',
        "[true]",
        "[1.5]",
        "self",
        "(metatable)",
        "(tostring)",
        "(pairs)",
    }
    assert run.values(rows["self"])["[true]"] == "3"
    assert (run.resume(), run.output) == ("ended", "")


def test_large_values_come_in_pages(debug):
    run = debug(
        r"""
        local list, map, blob = {}, {}, ("\0"):rep(25e6)
        for i = 1, 150000 do list[i] = i end
        for i = 1, 2500 do map["k" .. i] = i end
        return                           --@here
        """,
        break_at="here",
    )
    rows = run.children(run.scopes()["Locals"])
    assert rows["blob"]["value"] == '"' + r"\000" * 200 + '"… (25000000 bytes)'
    assert rows["list"]["indexedVariables"] == 150000
    page = run.values(rows["list"], filter="indexed", start=149998, count=5)
    assert page == {"[149999]": "149999", "[150000]": "150000"}
    assert list(run.children(rows["list"]))[::14] == ["[1..10000]", "[140001..150000]"]
    fields = [name for folder in run.children(rows["map"]).values() for name in run.children(folder)]
    assert sorted(fields) == sorted(f"k{i}" for i in range(1, 2501))


def test_references_end_at_resume(debug):
    run = debug("local t = {}\nprint(1) --@one\nprint(2)", break_at="one")
    scope = run.scopes()["Locals"]
    run.step_over()
    run.scopes()
    with pytest.raises(Refused, match="no variable reference"):
        run.children(scope)
