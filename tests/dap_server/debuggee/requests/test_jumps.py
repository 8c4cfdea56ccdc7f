"""Stepping into a chosen call, and jumping within a function."""

import pytest

from tests.support.dap_client import Refused

CALLS = """
    local function f(x)
      return x                           --@f
    end
    local function g(x)
      return x                           --@g
    end
    local next_one = coroutine.wrap(function()
      return 1                           --@coroutine
    end)
    local function run()
      f(g(1), function() g(2) end); type(next_one())  --@line
      return f(g(3))                     --@tail
    end
    run()
"""
JUMPS = """
    local n = 0
    n = n + 1                            --@again
    print(n)                             --@print
    while n < 0 do
      n = n + 1                          --@while
    end
    for i = 1, 2 do                      --@for
      print("pass")                      --@body
    end
    local later = 1                      --@declare
    print(later)                         --@use
    local guard <close> = setmetatable({}, {__close = function()
      n = 0                              --@other
    end})
    print("guarded")                     --@guarded
"""


def step_into(run, label):
    targets = run.client.request("stepInTargets", frameId=run.frame()["id"])["targets"]
    (chosen,) = [target["id"] for target in targets if target["label"].startswith(label)]
    run.client.request("stepIn", threadId=run.stop["threadId"], targetId=chosen)
    return run.wait()


def goto_targets(run, mark):
    path, line = run.marks[mark]
    return run.client.request("gotoTargets", source={"path": path}, line=line)["targets"]


def goto(run, mark):
    (target,) = goto_targets(run, mark)
    run.client.request("goto", threadId=run.stop["threadId"], targetId=target["id"])
    return run.wait()


def test_the_targets_are_the_calls_of_the_line_in_order(debug):
    run = debug(CALLS, break_at="line")
    targets = run.client.request("stepInTargets", frameId=run.frame()["id"])["targets"]
    labels = ["g(1)", "f(g(1), function() g(2) end)", "next_one()", "type(next_one())"]
    assert [target["label"] for target in targets] == labels
    with pytest.raises(Refused, match="no step-in target 9"):
        run.client.request("stepIn", threadId=1, targetId=9)


@pytest.mark.parametrize(
    ("start", "label", "end"),
    [("line", "f", "f"), ("line", "next", "coroutine"), ("line", "type", "tail"), ("tail", "f", "f")],
)
def test_step_in_passes_over_the_other_calls(debug, start, label, end):
    assert step_into(debug(CALLS, break_at=start), label) == end


def test_goto_repeats_and_skips_statements(debug):
    run = debug(JUMPS, break_at="print")
    assert (goto(run, "again"), run.stop["reason"]) == ("again", "goto")
    assert [goto(run, "again"), run.resume(), run.scope()] == ["again", "print", {"n": "2"}]
    assert [goto(run, "for"), run.step_over(), goto(run, "declare")] == ["for", "body", "declare"]
    assert (run.resume(), run.output) == ("ended", "1\nguarded\n")


def test_goto_refuses_what_lua_could_not_do(debug):
    run = debug(JUMPS, break_at=["print", "guarded"])
    for mark, why in [("while", "loop at line 4"), ("body", "loop at line 7"), ("use", "local 'later'")]:
        with pytest.raises(Refused, match=why):
            goto(run, mark)
    assert goto_targets(run, "other") == []
    assert run.resume() == "guarded"
    with pytest.raises(Refused, match="to-be-closed"):
        goto(run, "use")


def test_goto_is_refused_at_an_error(debug):
    run = debug("error('x')\nprint(1) --@next")
    with pytest.raises(Refused, match="middle of a statement"):
        goto(run, "next")
