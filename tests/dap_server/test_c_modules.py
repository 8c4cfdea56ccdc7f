"""Debugging goes through C."""

import sys

import pytest

from tests.support.c_modules import api_path, run

CALLBACKS = """
    local api = require "api"
    local state = {count = 0}
    local function callback(n)
      state.count = state.count + n    --@inside
      return state.count               --@return
    end
    local first = api.call(callback, 1)    --@call
    api.tables(state)                      --@write
    print(first, state.field)              --@end
"""


@pytest.fixture
def debug_c(debug):
    return lambda *arguments, **attributes: debug(
        *arguments, env={"LUA_CPATH": api_path("5.4")}, **attributes
    )


def test_steps_go_into_a_callback_and_out_again(debug_c):
    session = debug_c(CALLBACKS, "call")
    assert session.step_in() == "inside"
    assert [frame["name"] for frame in session.stack()] == ["callback", "api.call", "main chunk"]
    assert session.step_out() == "write"


def test_a_data_breakpoint_and_the_past_see_what_c_writes(debug_c):
    session = debug_c(CALLBACKS, "call")
    frame = session.frame()["id"]
    found = session.client.request("dataBreakpointInfo", name="state.field", frameId=frame)
    session.client.request("setDataBreakpoints", breakpoints=[{"dataId": found["dataId"]}])
    assert (session.resume(), session.stop["description"]) == ("write", "state.field: nil → 1")
    assert session.step_over() == "end"
    assert (session.move("stepBack"), session.watch("state.field, state.raw, state.count")) == (
        "write",
        "nil, nil, 1",
    )
    session.client.request("setDataBreakpoints", breakpoints=[])
    session.break_at("inside")
    assert (session.move("reverseContinue"), session.watch("state.count")) == ("inside", "0")
    session.resume()
    assert session.output == "1\t1\n"


def test_a_function_breakpoint_on_a_c_function(debug_c):
    session = debug_c(CALLBACKS, "call")
    session.client.request("setFunctionBreakpoints", breakpoints=[{"name": "api.tables"}])
    assert session.resume() == "write"
    assert session.stop["description"].startswith("About to call api.tables(")


def test_error_filters_see_errors_of_c_and_errors_that_c_catches(debug_c):
    session = debug_c(
        """
        local api = require "api"    --@start
        api.pcall(nil, function()
          error("caught by C")       --@caught
        end)
        api.fail(1)                  --@raised
        """,
        "start",
    )
    session.client.request("setExceptionBreakpoints", filters=["pcall", "uncaught"])
    assert session.resume() == "caught"
    assert (session.resume(), session.stop["description"][-13:]) == ("raised", "failed with 1")


def test_a_userdata_shows_its_name_metatable_and_user_values(debug_c):
    session = debug_c(
        """
        function on_finalize() end
        local api = require "api"
        local box = api.box(1)
        api.attach(box, {note = "mine"})
        print(box)    --@stop
        """,
        "stop",
    )
    box = session.children(session.scopes()["Locals"])["box"]
    assert box["value"].startswith("Box: 0x")
    assert {"(metatable)", "(user value)"} <= session.values(box).keys()
    assert session.values(box)["(user value)"] == '{note = "mine"}'


def test_requests_are_answered_while_c_blocks(debug_c, tmp_path):
    source = 'local api = require "api"\nprint "waiting" api.wait_for "flag"\nlocal after = 1 --@after'
    session = debug_c(source, wait=False)
    session.wait_for_output("waiting")
    session.client.request("pause", threadId=session.threads()[0]["id"])
    (tmp_path / "flag").touch()
    assert session.wait() in ("after", "main.lua:2")


def test_a_crash_stops_there_and_the_session_ends(debug_c):
    session = debug_c('local api = require "api"\nlocal kept = 5\napi.crash() --@crash\nprint "not reached"')
    assert (session.at, session.watch("kept")) == ("crash", "5")
    assert "'api.crash' crashed with SIGSEGV" in session.stop["description"]
    assert session.resume() == "ended"
    assert "main.lua:3: in main chunk" in session.output_of("stderr")
    assert [event["exitCode"] for event in session.client.events("exited")] == [139]


def test_what_c_prints_comes_in_its_turn(debug_c):
    session = debug_c('print "one" require("api").say "two" print "three"')
    assert session.output == "one\ntwo\nthree\n"


def test_a_trace_goes_through_c(tmp_path):
    (tmp_path / "main.lua").write_text(CALLBACKS)
    trace = run([sys.executable, "-m", "moonstep", "trace", "main.lua"], tmp_path, LUA_CPATH=api_path("5.4"))[
        2
    ]
    assert "callback(n = 1) via api.call" in trace
    assert "field: nil → 1".encode().decode("latin-1") in trace
