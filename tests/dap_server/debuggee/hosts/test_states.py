"""Several states on several threads, and attaching to them."""

import re
import subprocess
import sys

import pytest

from tests.support.c_modules import host_program
from tests.support.dap_client import Refused
from tests.support.processes import clean_environment

LIBRARIES = {"ALL_LIBRARIES": "1"}
SHARED = """
    local M = {}
    function M.work(who)
      local shout = who:upper()   --@work
      return shout                --@done
    end
    return M
"""


def user(name):
    return f"local shared = require 'shared'\nprint(shared.work '{name}')"


def stops(run, count):
    """The next stops, by the names of their threads."""
    found = [run.client.event("stopped")["body"] for _ in range(count)]
    names = {each["id"]: each["name"].split(" #")[0] for each in run.threads()}
    return {names[each["threadId"]]: each for each in found}


def test_two_stop_at_once_and_each_moves_alone(hosted, editor):
    editor.write("shared.lua", SHARED)
    run = hosted(user("a"), user("b"), break_at="work", env=LIBRARIES, wait=False)
    found = stops(run, 2)
    assert [each["hitBreakpointIds"] for each in found.values()] == [[run.breakpoints[0]["id"]]] * 2
    assert list(found.values())[1]["allThreadsStopped"]
    one, other = (each["threadId"] for each in found.values())
    names = run.watch("who", thread=one), run.watch("who", thread=other)
    assert sorted(names) == ['"a"', '"b"']
    kept = run.scopes(thread=other)["Locals"]
    assert (run.step_over(one), run.stop["threadId"]) == ("done", one)
    assert run.values(kept) == {"who": names[1]}
    assert run.client.request("continue", threadId=one) == {"allThreadsContinued": False}
    run.client.take(lambda m: m.get("body") == {"reason": "exited", "threadId": one})
    assert [each["id"] for each in run.threads()] == [other]
    with pytest.raises(Refused, match="There is no thread"):
        run.stack(one)
    assert (run.move("continue", other), sorted(run.output.split())) == ("ended", ["A", "B"])
    loaded = [each["source"]["name"] for each in run.client.events("loadedSource")]
    assert sorted(loaded) == ["main.lua", "second.lua", "shared.lua"]


def test_hits_count_in_all_states_together(editor):
    editor.write("shared.lua", SHARED)
    names = [editor.write(f"{name}.lua", user(name)).name for name in "abc"]
    editor.initialize()
    editor.client.request("setFunctionBreakpoints", breakpoints=[{"name": "M.work", "hitCondition": "3"}])
    editor.launch_host([host_program("5.4"), *names], env=LIBRARIES)
    assert [editor.wait(), editor.stop["reason"], editor.resume()] == ["work", "function breakpoint", "ended"]


def test_one_stops_while_another_runs(hosted):
    main = """
        io.open('begun', 'w'):close()
        function update()
          host.rest(0.01)
          return not finished
        end
    """
    second = """
        while not io.open 'begun' do host.rest(0.01) end
        local box = { n = 0 }
        coroutine.wrap(function()
          local n = 1         --@inside
          box.n = n           --@write
          host.say(box.n)     --@say
        end)()
    """
    run = hosted(main, second, break_at="inside", env=LIBRARIES)
    assert not run.stop["allThreadsStopped"]
    threads = {re.sub(r"#[12]", "#N", each["name"]): each["id"] for each in run.threads()}
    assert sorted(threads) == ["main", "second.lua #N", "second.lua #N: coroutine 1 (running)"]
    first, _, inside = (threads[name] for name in sorted(threads))
    assert run.stop["threadId"] == inside
    info = run.client.request("dataBreakpointInfo", name="box.n", frameId=run.frame()["id"])
    wanted = [{"dataId": "9/1:gone"}, {"dataId": info["dataId"]}]
    gone, watched = run.client.request("setDataBreakpoints", breakpoints=wanted)["breakpoints"]
    assert (gone["verified"], watched["verified"]) == (False, True)
    assert (run.resume(), run.stop["hitBreakpointIds"]) == ("write", [watched["id"]])
    assert watched["id"] != run.breakpoints[0]["id"]
    run.client.request("setFunctionBreakpoints", breakpoints=[{"name": "host.say"}])
    assert (run.resume(), run.stop["threadId"]) == ("say", inside)
    run.move("pause", first)
    assert (run.stop["threadId"], run.stop["allThreadsStopped"]) == (first, True)
    run.console("finished = true")
    run.client.request("continue", threadId=first)
    assert (run.move("continue", inside), run.output, run.exit_code) == ("ended", "host: 1\n", 0)


def test_a_breakpoint_on_a_builtin_waits_for_its_library(editor):
    editor.write("main.lua", "local x = 1\nprint(x) --@print")
    editor.initialize()
    editor.client.request("setFunctionBreakpoints", breakpoints=[{"name": "print"}])
    editor.launch_host([host_program("5.4"), "main.lua"])
    assert editor.wait() == "print"


def test_editors_attach_in_turn(new_editor, tmp_path):
    first, second = new_editor(), new_editor()
    for editor in (first, second):
        source = """
            local begun = true   --@first
            function update(frame)
              host.rest(0.01)    --@rest
              return not finished or error "over"
            end
        """
        editor.write("main.lua", source)
        editor.initialize()
    command = [sys.executable, "-m", "moonstep", "run", "--listen", "0", "--wait", "--exec"]
    with subprocess.Popen(
        [*command, host_program("5.3"), "main.lua"],
        cwd=tmp_path,
        env=clean_environment(),
        stderr=subprocess.PIPE,
    ) as host:
        try:
            port = int(host.stderr.readline().rpartition(b":")[2])
            first.attach(port, stopOnEntry=True)
            assert first.wait() == "first"
            first.client.request("disconnect")
            second.attach(port, "rest")
            assert second.wait() == "rest"
            second.console("finished = true")
            assert (second.resume(), second.stop["reason"]) == ("main.lua:4", "exception")
            assert (second.resume(), second.exit_code, host.wait()) == ("ended", 3, 3)
        finally:
            host.kill()
