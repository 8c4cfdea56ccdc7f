"""The debugger cannot tell that code is fused. Each story also runs unfused, as a check on itself."""

import textwrap

import pytest

from tests.support.dap_client import Refused

SETUP = """
    import gc
    import sys

    from interp.engine.fusing.units import Unit

    def running():
        frame, count = sys._getframe(), 0
        while frame is not None:
            count += frame.f_code.co_filename == "<fused>"
            frame = frame.f_back
        return count

    def written():
        units = [each for each in gc.get_objects() if type(each) is Unit]
        return sum(unit._code.chunk.short_name.endswith("main.lua") for unit in units)

    def setup(lua):
        lua.globals()["running"], lua.globals()["written"] = running, written
"""
OUTLAST_RECORDING = "(loadstring or load)('local x for i = 1, 130000 do x = i end')() "


@pytest.fixture(params=["fused", "fused-auto", "unfused"], autouse=True)
def mode(request, monkeypatch):
    monkeypatch.setenv("MOONSTEP_FUSE", "off" if request.param == "unfused" else "")
    return request.param


@pytest.fixture
def hot(mode, debug):
    """Launches a source. It must stop above `proof`: a unit that is "running", or one that was "written"."""

    def start(source, break_at=(), proof="running", **attributes):
        source = textwrap.dedent(source).lstrip("\n")
        if mode == "fused-auto":
            source = OUTLAST_RECORDING + source
        else:
            attributes["record"] = False
        run = debug(source, break_at, {"spy.py": SETUP}, setup="spy.py", wait=bool(break_at), **attributes)
        if not break_at:
            run.wait_for_output("hot")
            run.pause()
        assert (run.console(f"{proof}() > 0") == "true") == (mode != "unfused")
        return run

    return start


def set_on(run, mark, **trigger):
    path, line = run.marks[mark]
    run.client.request("setBreakpoints", source={"path": path}, breakpoints=[{"line": line, **trigger}])


ENDLESS = """
    local count, double, half = 0, 0, 0.0
    while true do                              --@head
      count = count + 1                        --@count
      double = double + 2                      --@double
      half = half + 0.5                        --@half
      if count == 5000 then print("hot") end   --@tell
    end
"""


def assert_exact(run):
    place, values = run.at, run.scope()
    count = int(values["count"])
    assert int(values["double"]) == 2 * (count - (place == "double"))
    assert float(values["half"]) == (count - (place in ("double", "half"))) / 2
    return count


def test_a_pause_shows_exact_locals(hot):
    run = hot(ENDLESS, proof="written")
    assert assert_exact(run) >= 5000
    for _ in range(5):
        run.step_over()
        assert_exact(run)


def test_breakpoints_are_added_to_a_running_loop(hot, mode):
    run = hot(ENDLESS, proof="written")
    run.console("count, double, half = -200000, count * -2 + double - 400000, half - count / 2 - 100000")
    run.client.request("continue", threadId=run.stop["threadId"])
    while run.output.count("hot") < 2:
        run.client.event("output")
    set_on(run, "half")
    assert run.wait() == "half"
    count = assert_exact(run)
    assert (run.resume(), assert_exact(run)) == ("half", count + 1)
    set_on(run, "double", condition=f"count == {count + 2000}")
    assert (run.resume(), assert_exact(run)) == ("double", count + 2000)
    set_on(run, "half", hitCondition="1500")
    assert (run.resume(), assert_exact(run)) == ("half", count + 3499)


def calling(call, prelude=""):
    """`rare` stops on pass 1000 of a loop that makes this call."""
    return f"""
        local function rare(i)
          if i == 1000 then
            return i, "rare"                   --@rare
          end
          return i
        end
        {prelude}
        local function work()
          local sum, step = 0, 1
          for i = 1, 1002 do                   --@loop
            sum = sum + step                   --@before
            local got = {call}                 --@call
            sum = sum + step + got - i         --@after
          end
          return sum
        end
        print(work())                          --@main
    """


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_stepping_out_into_a_fused_caller(hot, version):
    run = hot(calling("rare(i)"), "rare", luaVersion=version)
    assert run.marks_on_stack == ["rare", "call", "main"]
    assert run.scope(level=1) == {"sum": "1999", "step": "1", "i": "1000"}
    assert run.step_out() == "after"
    assert run.scope("Return") == {"[1]": "1000", "[2]": '"rare"', "i": "1000"}
    assert run.scope() == {"sum": "1999", "step": "1", "i": "1000", "got": "1000"}
    assert [run.step_over(), run.step_over(), run.step_over()] == ["loop", "before", "call"]
    assert (run.resume(), run.output) == ("ended", "2004\n")


@pytest.mark.parametrize(("event", "call"), [("__index", "t[i]"), ("__add", "t + i"), ("__call", "t(i)")])
def test_stepping_out_of_a_metamethod(hot, event, call):
    prelude = f"local t = setmetatable({{}}, {{{event} = function(_, i) return (rare(i)) end}}) --@method"
    run = hot(calling(call, prelude), "rare")
    assert run.marks_on_stack == ["rare", "method", "call", "main"]
    assert run.step_out() == "after"
    assert (run.scope()["got"], run.scope()["sum"]) == ("1000", "1999")
    assert run.scope("Return") == {"[1]": "1000", "[2]": '"rare"', "i": "1000"}


def test_stepping_out_of_a_coroutine(hot):
    run = hot(calling("coroutine.wrap(rare)(i)"), "rare", proof="written")
    assert run.step_out() == "after"
    assert run.scope() == {"sum": "1999", "step": "1", "i": "1000", "got": "1000"}
    assert (run.resume(), run.output) == ("ended", "2004\n")


def test_stepping_out_through_a_fused_function_that_returns_at_once(hot):
    run = hot(calling("middle(i)", "local function middle(i) return rare(i) + 7 end"), "rare")
    assert (run.step_out(), run.scope()["got"]) == ("after", "1007")


def test_a_breakpoint_reaches_a_suspended_coroutine(hot):
    run = hot(
        """
        local produce = coroutine.wrap(function()
          local total = 0
          for i = 1, 2000 do
            coroutine.yield(i)
            total = total + i                  --@inside
          end
        end)
        for _ = 1, 1000 do produce() end
        produce()                              --@outside
        """,
        "outside",
        proof="written",
    )
    run.break_at("inside")
    assert (run.resume(), run.scope()) == ("inside", {"total": "499500", "i": "1000"})


@pytest.mark.parametrize(("value", "printed"), [("10", "2049"), ("0.5", "2001.5"), ("'2'", "2009")])
def test_a_local_of_a_fused_caller_is_changed(hot, value, printed):
    run = hot(calling("rare(i)"), "rare")
    run.console(f"step = {value}", level=1)
    assert (run.resume(), run.output) == ("ended", printed + "\n")


def test_a_changed_local_is_named_in_the_error_that_it_causes(hot):
    run = hot(calling("rare(i)"), "rare")
    reference = run.scopes(1)["Locals"]["variablesReference"]
    run.client.request("setVariable", variablesReference=reference, name="step", value="{}")
    assert (run.resume(), run.stop["reason"]) == ("after", "exception")
    assert "arithmetic on a table value (local 'step')" in run.stop["text"]


@pytest.mark.parametrize("name", ["mine", "up", "field", "global", "result", "late"])
def test_data_breakpoints_see_writes_of_fused_code(hot, name):
    run = hot(
        """
        local up, t = 0, {field = 0, late = 0}
        local function rare(i)
          if i == 1000 then
            return i                           --@rare
          end
          return i
        end
        local function work()
          local mine, result = 0, 0
          for i = 1, 1001 do
            result, t.late = rare(i), i        --@result --@late
            mine = i                           --@mine
            up = i                             --@up
            t.field = i                        --@field
            global = i                         --@global
          end
        end
        work()
        """,
        "rare",
    )
    where = {"frameId": run.frame(1)["id"]}
    if name in ("field", "late"):
        where = {"variablesReference": run.result("t", level=1)["variablesReference"]}
    info = run.client.request("dataBreakpointInfo", name=name, **where)
    run.client.request("setDataBreakpoints", breakpoints=[{"dataId": info["dataId"]}])
    seen = []
    while run.resume() != "ended":
        seen.append((run.frame()["line"], run.stop["description"].split(": ")[1]))
    assert seen == [(run.marks[name][1], change) for change in ("999 → 1000", "1000 → 1001")]


def test_a_watch_that_calls_fused_code_is_undone_and_cannot_write(hot):
    run = hot(
        """
        local count, list, record, Class = 0, {}, {n = 0}, {}
        local function change(object, out)
          count, record.n = count + 1, record.n + 1
          list[#list + 1] = count
          table.insert(list, count)
          setmetatable(object, Class)
          out("")
          return count
        end
        local function often(n, out) for _ = 1, n do change({}, out) end return count end
        local plain = {}
        often(1000, io.write)
        print(count, #list, record.n, getmetatable(plain))  --@here
        """,
        "here",
        proof="written",
    )
    for _ in range(2):
        assert run.watch("change(plain, type)") == "1001"
        assert run.watch("often(1000, type)") == "2000"
    with pytest.raises(Refused, match="input or output"):
        run.watch("often(5, io.write)")
    assert (run.resume(), run.output) == ("ended", "1000\t2000\t1000\tnil\n")


def test_an_error_in_fused_code_stops_with_exact_frames(hot):
    run = hot(
        """
        local function price(item, tax)
          local rate = tax + 1
          return item.cost * rate              --@crash
        end
        local total = 0
        for i = 1, 2000 do
          total = total + price({cost = i < 1000 and 1 or nil}, i)  --@call
        end
        print(total)                           --@never
        """,
        "never",
        proof="written",
    )
    assert (run.stop["reason"], run.marks_on_stack) == ("exception", ["crash", "call"])
    assert "(field 'cost')" in run.stop["text"]
    assert (run.scope()["rate"], run.scope(level=1)["total"]) == ("1001", "500499")


@pytest.mark.parametrize("mode", ["fused-auto"], indirect=True)
def test_recording_begins_anew_under_a_fused_caller(hot):
    run = hot(calling("rare(i)"), "rare")
    forwards = [(run.step_over(), run.scope()) for _ in range(4)]
    assert [place for place, _ in forwards] == ["after", "loop", "before", "call"]
    assert [(run.move("stepBack"), run.scope()) for _ in range(3)] == forwards[-2::-1]
    assert (run.move("stepBack"), run.scope()) == ("call", {"sum": "1999", "step": "1", "i": "1000"})
    assert [run.resume(), run.resume(), run.output] == ["rare", "ended", "2004\n"]
