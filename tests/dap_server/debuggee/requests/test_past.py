"""Stepping backwards, through the real adapter."""

import pytest

from interp.dialects import VERSIONS
from tests.support.dap_client import Refused

COUNTING = """
    local total, t = 0, {}                 --@first
    local function add(n)
      total = total + n                    --@add
      return total                         --@return
    end
    for i = 1, 3 do                        --@loop
      t.last = add(i)                      --@call
      print(total)                         --@print
    end
    t.last = nil                           --@clear
    print("end")                           --@end
    print("after")                         --@after
"""


def back(run):
    return run.move("stepBack")


def reverse(run):
    return run.move("reverseContinue")


def watch_writes(run, name):
    info = run.client.request("dataBreakpointInfo", name=name, frameId=run.frame()["id"])
    run.client.request("setDataBreakpoints", breakpoints=[{"dataId": info["dataId"]}])


@pytest.mark.parametrize("version", VERSIONS)
def test_a_crash_can_be_stepped_back_from_with_no_configuration(debug, version):
    run = debug(
        """
        local item = { price = 3 }
        local function spoil() item = nil end
        spoil()                            --@spoil
        print(item.price)                  --@crash
        """,
        luaVersion=version,
    )
    assert (run.stop["reason"], run.at) == ("exception", "crash")
    assert [back(run), back(run)] == ["crash", "spoil"]
    assert run.watch("item.price") == "3"
    assert (run.resume(), run.stop["reason"]) == ("crash", "exception")
    assert (run.resume(), run.exit_code) == ("ended", 1)


def test_step_back_is_step_over_in_reverse(debug):
    run = debug(COUNTING, "end")
    assert [back(run) for _ in range(5)] == ["clear", "loop", "print", "call", "loop"]
    assert run.watch("total, t.last") == "3, 3"
    assert [run.step_over(), run.step_in(), run.step_over()] == ["call", "add", "return"]
    assert run.marks_on_stack == ["return", "call"]
    assert [back(run), back(run)] == ["add", "call"]
    run.step_in()
    assert (run.step_out(), run.scope("Return")) == ("print", {"[1]": "6", "n": "3"})


def test_going_forward_repeats_no_output_and_then_runs_on(debug):
    run = debug(COUNTING, "end")
    assert reverse(run) == "first"
    assert "Start of the recording" in run.stop["description"]
    assert run.client.events("moonstep/time")[-1]["inPast"]
    assert run.resume() == "end"
    assert run.client.events("moonstep/time")[-1] == {"inPast": False, "stepsBack": 0}
    assert [back(run), run.step_over(), run.step_over()] == ["clear", "end", "after"]
    back(run), back(run)
    run.set_breakpoints(run.marks["end"][0], [])
    assert (run.resume(), run.output) == ("ended", "1\n3\n6\nend\nafter\n")


def test_input_is_not_asked_for_again(debug):
    run = debug('local name = io.read() --@read\nprint("hi " .. name) --@greet\n', "greet", wait=False)
    while "waits for input" not in run.output_of("important"):
        run.client.event("output")
    run.client.request("evaluate", expression="Ada", context="repl")
    assert [run.wait(), back(run), run.step_over(), run.resume()] == ["greet", "read", "greet", "ended"]
    assert run.output == "hi Ada\n"


def test_reverse_continue_stops_at_breakpoints_whose_conditions_held(debug):
    run = debug(COUNTING, "end")
    path, line = run.marks["add"]
    run.client.request(
        "setBreakpoints", source={"path": path}, breakpoints=[{"line": line, "condition": "n == 2"}]
    )
    assert (reverse(run), run.scope()["n"], run.stop["reason"]) == ("add", "2", "breakpoint")
    assert reverse(run) == "first"


@pytest.mark.parametrize(
    ("name", "places", "last"),
    [("t.last", ["clear", "call", "call"], "1 → 3"), ("total", ["add", "add", "add"], "0 → 1")],
)
def test_a_data_breakpoint_finds_who_last_wrote(debug, name, places, last):
    run = debug(COUNTING, "end")
    watch_writes(run, name)
    assert [reverse(run) for _ in places] == places
    assert run.stop["description"] == f"{name}: {last}"
    assert run.resume() == places[1]


def test_history_lists_the_writes_and_leads_to_them(debug):
    run = debug(COUNTING, "end")

    def history(name):
        return run.client.request("moonstep/history", name=name, frameId=run.frame()["id"])["writes"]

    writes = history("t.last")
    assert [(w["old"], w["new"], run.place(w)) for w in writes] == [
        ("nil", "1", "call"), ("1", "3", "call"), ("3", "6", "call"), ("6", "nil", "clear"),
    ]  # fmt: skip
    run.client.request("moonstep/goToStep", position=writes[1]["position"])
    assert (run.wait(), run.watch("i, t.last")) == ("call", "2, 3")
    assert history("t.last") == writes
    assert [w["new"] for w in history("i")] == ["1", "2", "3"]
    run.client.request("moonstep/goToStep")
    assert run.wait() == "end"
    assert len(run.client.events("continued")) == 2
    with pytest.raises(Refused, match="not in the recording"):
        run.client.request("moonstep/goToStep", position=10**9)


def test_restart_frame_rewinds_to_its_entry(debug):
    run = debug(COUNTING, "return")
    run.resume()
    run.client.request("restartFrame", frameId=run.frame()["id"])
    assert (run.wait(), run.watch("total, n")) == ("add", "1, 2")


def test_the_past_is_read_only(debug):
    run = debug(COUNTING, "end")
    back(run)
    with pytest.raises(Refused, match="read-only"):
        run.console("total = 100")
    with pytest.raises(Refused, match="read-only"):
        run.client.request("setExpression", expression="total", value="5", frameId=run.frame()["id"])
    assert (run.resume(), run.watch("total")) == ("end", "6")


def test_what_the_console_changed_is_undone_and_redone(debug):
    run = debug(COUNTING, "print")
    run.console("i, t.last = 7, 8")
    assert (back(run), run.watch("i, t.last")) == ("call", "1, nil")
    assert (run.step_over(), run.watch("i, t.last")) == ("print", "7, 8")


def test_reverse_continue_stops_at_a_filtered_error(debug):
    run = debug(
        """
        local function fail(n) error("no " .. n, 2) end   --@raise
        pcall(fail, 1)
        xpcall(fail, function(m)
          return m                                        --@handler
        end, 2)
        print("end")                                      --@end
        """,
        "end",
    )
    run.client.request("setExceptionBreakpoints", filters=["pcall", "xpcall"])
    assert (reverse(run), run.stop["reason"], run.scope()["n"]) == ("raise", "exception", "2")
    assert (run.step_in(), run.scope("Error")["value"]) == ("handler", '"no 2"')
    assert [reverse(run), reverse(run), run.scope()["n"]] == ["raise", "raise", "1"]


def test_coroutines_are_as_they_were(debug):
    run = debug(
        """
        local co = coroutine.create(function(n)           --@create
          n = coroutine.yield(n)                          --@yield
          return n                                        --@return
        end)
        coroutine.resume(co, 1)                           --@start
        coroutine.resume(co, 2)                           --@finish
        print("end")                                      --@end
        """,
        "end",
    )
    assert (back(run), len(run.threads())) == ("finish", 2)
    thread = run.threads()[1]
    assert "suspended" in thread["name"]
    assert run.scope(level=1, thread=thread["id"])["n"] == "1"
    assert [run.step_in(), back(run), back(run), back(run)] == ["return", "yield", "start", "create"]
    assert len(run.threads()) == 1


def test_recording_keeps_nothing_alive_for_the_program(debug):
    run = debug(
        """
        local weak = setmetatable({}, { __mode = "v" })
        local object = setmetatable({}, { __gc = function() print("finalized") end })
        weak[1] = object
        object = nil                                      --@drop
        collectgarbage()
        print(weak[1])
        print("end")                                      --@end
        """,
        "end",
        record=True,
    )
    assert run.output == "finalized\nnil\n"
    assert [back(run) for _ in range(3)][-1] == "drop"
    assert run.watch("weak[1] == object") == "true"


@pytest.mark.parametrize("record", ["auto", True])
def test_a_short_journal_loses_no_past(debug, record):
    source = "local n --@first\nfor i = 1, 5000 do\n  n = i --@set\nend\nprint(n) --@end\n"
    run = debug(source, "end", record=record, recordStatements=100)
    for _ in range(240):
        run.client.request("stepBack", threadId=run.stop["threadId"])
        run.wait()
    assert (run.at, run.watch("i")) == ("set", "4881")
    assert (reverse(run), run.stop["description"]) == ("first", "Start of the recording")


@pytest.mark.parametrize("record", ["auto", True])
def test_a_breakpoint_on_a_builtin_and_its_hit_count_hold_in_the_past(debug, record):
    run = debug(COUNTING, "end", record=record)
    run.client.request("setFunctionBreakpoints", breakpoints=[{"name": "print", "hitCondition": "2"}])
    assert (reverse(run), run.stop["description"]) == ("print", "About to call print(3)")
    assert [reverse(run), run.resume(), run.resume()] == ["first", "print", "end"]


def test_recording_can_be_off(debug):
    run = debug(COUNTING, "end", record=False)
    with pytest.raises(Refused, match="recording is off"):
        back(run)


def test_a_bad_record_attribute_is_named(editor):
    editor.initialize()
    with pytest.raises(Refused, match="'record' must be"):
        editor.client.request("launch", program=str(editor.write("main.lua", "")), record="always")
