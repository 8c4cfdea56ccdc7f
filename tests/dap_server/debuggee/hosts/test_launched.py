"""A launch with `runtimeExecutable`: the host's process, from its start to its end."""

import os
import re
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest

from interp.dialects import VERSIONS
from tests.support.c_modules import host_program
from tests.support.dap_client import PATIENCE, Refused

LIBRARIES = {"ALL_LIBRARIES": "1"}
FOREVER = """
    local own = io.open "/proc/self/stat"
    print(own:read "n")
    function update(frame)
      host.rest(0.01)   --@rest
      return true
    end
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("version", VERSIONS)
def test_a_breakpoint_a_crash_and_the_frames_before(hosted, version):
    source = """
        ship = { fuel = 3 }                       --@first
        function update(frame)
          if frame == 2 then
            ship.fuel = nil                       --@leak
          end
          if frame == 5 then
            return ship.fuel - 1                  --@crash
          end
          return true                             --@last
        end
    """
    run = hosted(source, version=version, stopOnEntry=True)
    assert (run.at, run.stop["reason"], run.stop["allThreadsStopped"]) == ("first", "entry", True)
    assert run.threads() == [{"id": 1, "name": "main"}]
    run.break_at("leak")
    assert (run.resume(), run.watch("frame == 2, ship.fuel, io")) == ("leak", "true, 3, nil")
    run.console("host.say 'hello'")
    assert run.output == "host: hello\n"
    assert (run.resume(), run.stop["reason"]) == ("crash", "exception")
    assert (run.move("stepBack"), run.client.events("moonstep/time")[-1]["inPast"]) == ("crash", True)
    write = run.client.request("moonstep/history", name="ship.fuel", frameId=run.frame()["id"])["writes"][-1]
    run.client.request("moonstep/goToStep", position=write["position"])
    assert (run.wait(), run.watch("frame == 2")) == ("leak", "true")
    assert [run.resume(), run.resume(), run.exit_code] == ["crash", "ended", 3]
    assert "host: main.lua:7: attempt to perform arithmetic" in run.output


@pytest.mark.parametrize("step", ["next", "stepIn", "stepOut"])
def test_a_step_off_the_end_of_a_callback_goes_on_in_the_next(hosted, step):
    source = """
        function update(frame)
          local goes_on = frame < 3   --@top
          return goes_on              --@bottom
        end
    """
    run = hosted(source, break_at="bottom")
    run.set_breakpoints(run.folder / "main.lua", [])
    assert (run.move(step), run.stop["reason"], run.watch("frame")) == ("top", "step", "2.0")


def test_a_pause_while_it_is_idle_stops_in_the_next_lua(hosted, tmp_path):
    source = """
        function update(frame)
          return false   --@next
        end
        print "idle"
        host.rest(0)
    """
    run = hosted(source, break_at=(), wait=False, env={"IDLE_UNTIL": "gate"})
    run.wait_for_output("idle")
    with pytest.raises(Refused, match="no Lua is running"):
        while True:
            run.type("1")
    run.client.request("pause", threadId=1)
    run.threads()
    (tmp_path / "gate").touch()
    assert (run.wait(), run.stop["reason"]) == ("next", "pause")


def test_attributes_and_the_order_of_output(hosted, tmp_path):
    source = """
        io.stderr:write "a\\n" host.say(os.getenv "COLOUR") io.stderr:write "c\\n"
        host.shell "echo $LD_PRELOAD$MOONSTEP_HOST$HOME; ls /proc/self/fd | xargs"
        io.write "prompt> "
        return   --@here
    """
    environment = {**LIBRARIES, "COLOUR": "blue", "HOME": None}
    run = hosted(source, break_at="here", env=environment, luaVersion="5.4", shufflePairs=True)
    assert run.output == "a\nhost: blue\nc\n\n0 1 2 3\nprompt> "
    assert '"shufflePairs": ' in run.output_of("console")


def test_no_debug_ignores_breakpoints(hosted):
    run = hosted(
        "print(1) --@here\nos.exit(7)", break_at="here", noDebug=True, stopOnEntry=True, env=LIBRARIES
    )
    assert (run.at, run.output, run.output_of("important"), run.exit_code) == ("ended", "1\n", "", 7)


def test_a_crash_in_c_is_told_in_full(hosted):
    run = hosted("print 'last words' host.crash()")
    assert (run.at, run.stop["reason"]) == ("main.lua:1", "exception")
    assert (run.resume(), run.exit_code) == ("ended", 128 + signal.SIGABRT)
    assert run.output.startswith("last words\n") and "'crash' crashed with SIGABRT" in run.output
    assert "ended by a signal" in run.output_of("console")


def test_our_threads_leave_signals_to_the_host(hosted):
    run = hosted(FOREVER, break_at="rest", env=LIBRARIES)
    process = int(run.output)

    def blocks(task):
        mask = re.search(r"SigBlk:\s*(\w+)", (task / "status").read_text())[1]
        return int(mask, 16) >> (signal.SIGUSR1 - 1) & 1

    def only_the_hosts_takes_it():
        run.watch("tostring(frame)")  # a thread times this, and stays for a moment
        tasks = list(Path(f"/proc/{process}/task").iterdir())
        with suppress(OSError):
            return len(tasks) > 2 and [task.name for task in tasks if not blocks(task)] == [str(process)]

    until(only_the_hosts_takes_it)
    os.kill(process, signal.SIGUSR1)
    assert (run.wait(), run.exit_code) == ("ended", 128 + signal.SIGUSR1)


def test_restart_terminate_and_disconnect(hosted):
    run = hosted(FOREVER, break_at="rest", env=LIBRARIES)
    run.client.request("restart")
    assert (run.wait(), run.stop["hitBreakpointIds"]) == ("rest", [run.breakpoints[0]["id"]])
    run.client.request("terminate")
    assert (run.wait(), run.exit_code) == ("ended", 128 + signal.SIGTERM)
    run.client.request("restart")
    assert run.wait() == "rest"
    run.client.request("disconnect")
    processes = run.output.split()
    assert len(set(processes)) == 3
    until(lambda: not any(map(is_running, processes)))


def test_it_can_be_left_running(hosted, tmp_path):
    source = """
        print "before"   --@here
        host.rest(0.3)
        print "after"
        io.open("done", "w"):close()
    """
    run = hosted(source, break_at="here", env=LIBRARIES)
    run.client.request("disconnect", terminateDebuggee=False)
    until((tmp_path / "done").exists)


def test_a_wrapper_keeps_its_own_exit_code(editor):
    editor.write("main.lua", "local x = 1 --@here")
    editor.write("play", f"#!/bin/sh\necho first\n{host_program('5.2')} main.lua\nexit 9\n").chmod(0o755)
    editor.initialize()
    editor.launch_host(["./play"], "here")
    assert (editor.wait(), editor.watch("_VERSION"), editor.output) == ("here", '"Lua 5.2"', "first\n")
    assert (editor.resume(), editor.exit_code) == ("ended", 9)


def test_a_host_that_makes_no_state_is_told(hosted):
    run = hosted()
    assert (run.exit_code, run.output_of("important")) == (
        2,
        "'host' made no Lua state, so nothing was debugged\n",
    )


def test_what_cannot_be_served_is_refused_and_the_session_goes_on(editor):
    host = host_program("5.4")
    editor.write("skip", f"#!/bin/sh\necho not today\nexit 4\n{host}\n").chmod(0o755)
    editor.initialize()
    for attributes, why in [
        ({"runtimeExecutable": "true"}, "'true' links no Lua library"),
        ({"runtimeExecutable": host, "luaVersion": "5.1"}, "which is not Lua 5.1"),
        ({"runtimeExecutable": host, "program": "x.lua"}, "'program' does not go with"),
        ({"runtimeExecutable": 1}, "must be a string"),
        (
            {"runtimeExecutable": "./skip"},
            "exit code 4, and started nothing that links Lua. It said: not today",
        ),
    ]:
        with pytest.raises(Refused, match=why):
            editor.client.request("launch", cwd=str(editor.folder), **attributes)
    editor.launch(editor.write("main.lua", "print 'fine'"))
    assert (editor.wait(), editor.output) == ("ended", "fine\n")
