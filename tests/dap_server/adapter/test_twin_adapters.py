"""The same stories against debugpy, so that our client and our adapter cannot share one misreading."""

import sys

import pytest

LUA = """
    local function double(n)
      local twice = n * 2      --@inside
      return twice             --@leave
    end
    local first = 21           --@start
    local second = double(first)  --@call
    print(second)              --@after
    print(second + 1)          --@last
"""
PYTHON = """
    def double(n):
        twice = n * 2          #@inside
        return twice           #@leave
    first = 21                 #@start
    second = double(first)     #@call
    print(second)              #@after
    print(second + 1)          #@last
"""


@pytest.fixture(params=["moonstep", "debugpy"])
def twin(request, new_editor):
    if request.param == "moonstep":
        story = new_editor()
        return story, story.write("twin.lua", LUA)
    story = new_editor([sys.executable, "-m", "debugpy.adapter"])
    return story, story.write("twin.py", PYTHON)


def test_launch_break_step_evaluate_and_end(twin):
    run, program = twin
    run.initialize()
    assert run.capabilities["supportsConfigurationDoneRequest"]
    run.launch(program, break_at=["call", "last"], console="internalConsole")
    assert [(each["verified"], each["line"]) for each in run.breakpoints] == [
        (True, run.marks[mark][1]) for mark in ("call", "last")
    ]
    assert (run.wait(), run.stop["reason"], run.stop["allThreadsStopped"]) == ("call", "breakpoint", True)
    assert run.stop["threadId"] in [thread["id"] for thread in run.threads()]
    assert run.output == ""

    assert (run.step_in(), run.stop["reason"]) == ("inside", "step")
    assert run.marks_on_stack == ["inside", "call"]
    assert run.step_over() == "leave"
    assert run.scope("Locals") == {"n": "21", "twice": "42"}
    assert (run.watch("twice + n"), run.watch("first", level=1)) == ("63", "21")

    assert (run.resume(), run.stop["reason"]) == ("last", "breakpoint")
    run.console("second = 99")
    assert (run.resume(), run.exit_code) == ("ended", 0)
    assert run.output.split() == ["42", "100"]

    order = [message.get("command") or message["event"] for message in run.client.log]
    assert order.index("initialize") < order.index("initialized") < order.index("configurationDone")
    assert order.index("configurationDone") < order.index("stopped") < order.index("exited")
    run.client.request("disconnect")
