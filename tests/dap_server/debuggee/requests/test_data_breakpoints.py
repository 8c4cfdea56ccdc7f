import pytest

from tests.support.dap_client import Refused

VERSIONS = ["5.0", "5.1", "5.2", "5.3", "5.4", "5.5"]


def info(run, name, parent=None, level=0):
    if parent is None:
        return run.client.request("dataBreakpointInfo", name=name, frameId=run.frame(level)["id"])
    return run.client.request(
        "dataBreakpointInfo", name=name, variablesReference=parent["variablesReference"]
    )


def watch(run, *infos, **trigger):
    wanted = [{"dataId": each["dataId"], **trigger} for each in infos]
    return run.client.request("setDataBreakpoints", breakpoints=wanted)["breakpoints"]


def writes(run):
    seen = []
    while (place := run.resume()) != "ended":
        assert run.stop["reason"] == "data breakpoint"
        seen.append((place, run.stop["description"]))
    return seen


@pytest.mark.parametrize("version", VERSIONS)
def test_each_kind_of_place_stops_after_its_write(debug, version):
    run = debug(
        """
        local up, t = 1, {k = 1}
        g = 1
        local function other() up = up + 1 end  --@other
        local function f(x)
          local unwatched = up + t.k       --@start
          x = x + 1                        --@local
          other()
          g = nil                          --@global
          t.j, t.k = 5, "two"              --@field
          rawset(t, "k", false)            --@rawset
          if x > 9 then up = 7
          else up = 8 end                  --@else
        end
        f(1)
        """,
        break_at="start",
        luaVersion=version,
    )
    scopes = run.scopes()
    infos = [info(run, n, scopes[s]) for n, s in [("x", "Locals"), ("up", "Upvalues"), ("g", "Globals")]]
    infos.append(info(run, "k", run.result("t")))
    assert all(each["verified"] for each in watch(run, *infos))
    seen = [
        (run.resume(), run.stop["description"], run.watch(name))
        for name in ["x", "up", "g", "t.k", "t.k", "up"]
    ]
    assert seen == [
        ("local", "x: 1 → 2", "2"),
        ("other", "up: 1 → 2", "2"),
        ("global", "g: 1 → nil", "nil"),
        ("field", 'k: 1 → "two"', '"two"'),
        ("rawset", 'k: "two" → false', "false"),
        ("else", "up: 2 → 8", "8"),
    ]
    assert run.resume() == "ended"


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_the_table_library_is_seen(debug, version):
    run = debug(
        """
        local t = {3, 1}
        table.sort(t)                      --@sort
        table.insert(t, 1, 9)              --@insert
        table.remove(t, 1)                 --@remove
        print(table.concat(t, " "))
        """,
        break_at="sort",
        luaVersion=version,
    )
    watch(run, info(run, "[1]", run.result("t")))
    assert writes(run) == [("sort", "[1]: 3 → 1"), ("insert", "[1]: 1 → 9"), ("remove", "[1]: 9 → 1")]
    assert run.output == "1 3\n"


@pytest.mark.parametrize(
    ("declaration", "name"),
    [
        ("local x = 1", "x"),
        ("local x = 1; local function captures() return x end", "x"),
        ("x = 1", "x"),
        ("local t = {x = 1}", "t.x"),
    ],
)
def test_a_write_that_is_under_way_in_a_caller_is_seen(debug, declaration, name):
    run = debug(
        f"""
        local function f()
          return 2                         --@inside
        end
        {declaration}
        if not f then {name} = 0 else
          {name} = f()                     --@write
        end
        print({name})                      --@next
        """,
        break_at="inside",
    )
    found = info(run, name, level=1)
    watch(run, found)
    assert (run.resume(), run.stop["description"]) == ("write", f"{name}: 1 → 2")
    watch(run, found)
    assert [run.step_over(), run.stop["reason"], run.resume(), run.output] == ["next", "step", "ended", "2\n"]


@pytest.mark.parametrize(
    "declaration", ["local x = 0", "local x = 0; local function f() return x end", "x = 0"]
)
def test_a_condition_sees_old_and_new_and_the_users_own_write_stays(debug, declaration):
    run = debug(f"{declaration}\nfor i = 1, 3 do --@start\n x = x + i\nend\nprint(x)", break_at="start")
    watch(run, info(run, "x"), condition="old == 1 and new == x")
    run.set_breakpoints(run.marks["start"][0], [])
    run.resume()
    assert run.stop["description"] == "x: 1 → 3"
    run.console("x = 100")
    assert (run.resume(), run.output) == ("ended", "103\n")


def test_the_users_own_write_stays_after_setupvalue(debug):
    run = debug(
        "local x = 0\ndebug.setupvalue(function() return x end, 1, 1) --@start\nprint(x)", break_at="start"
    )
    watch(run, info(run, "x"), condition="old == 0 and new == x")
    run.resume()
    run.console("x = 100")
    assert (run.resume(), run.output) == ("ended", "100\n")


def test_a_local_is_watched_in_its_own_call_and_scope_only(debug):
    run = debug(
        """
        local function f(n)
          do
            local x = n
            if n == 1 then
              f(2)                         --@start
            end
            x = x * 10                     --@write
          end
          local reuses_the_slot = 0
          reuses_the_slot = 1
        end
        f(1) f(3)
        """,
        break_at="start",
    )
    watch(run, info(run, "x"))
    assert writes(run) == [("write", "x: 1 → 10")]


def test_the_debug_library_is_seen(debug):
    run = debug(
        """
        local a, b = 1, 1
        local function f() return b end
        debug.setlocal(1, 1, 2)            --@local
        debug.setupvalue(f, 1, 3)          --@upvalue
        """,
        break_at="local",
    )
    watch(run, info(run, "a"), info(run, "b"))
    assert writes(run) == [("local", "a: 1 → 2"), ("upvalue", "b: 1 → 3")]


def test_a_watched_table_is_still_collected(debug):
    run = debug(
        """
        local weak = setmetatable({}, {__mode = "v"})
        weak[1] = setmetatable({x = 1}, {__gc = function() print("gone") end})
        collectgarbage()                   --@start
        print(weak[1])
        """,
        break_at="start",
    )
    assert watch(run, info(run, "weak[1].x"))[0]["verified"]
    assert (run.resume(), run.output) == ("ended", "gone\nnil\n")


def test_what_cannot_be_watched_says_why(debug):
    run = debug("local x = 1\nprint(x) --@start", break_at="start")
    for found in (info(run, "x + 1"), info(run, "absent", run.scopes()["Locals"])):
        assert found["dataId"] is None and found["description"]
    assert "another run" in watch(run, {"dataId": "stale"})[0]["message"]
    with pytest.raises(Refused, match="reads cannot be watched"):
        watch(run, info(run, "x"), accessType="read")
