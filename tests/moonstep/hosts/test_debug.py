"""`moonstep debug --exec`, on a small host of our own."""

import signal
import subprocess
import sys

import pytest

from tests.support.c_modules import host_program, need_compiler
from tests.support.processes import clean_environment
from tests.support.terminal_story import answers

GAME = """local score = 0
function update(frame)
  score = score + frame
  assert(frame < 3, "late")
  return true
end
"""


class Dialogue:
    def __init__(self, process):
        self.process = process

    def type(self, *lines):
        self.process.stdin.write("".join(f"{line}\n" for line in lines))
        self.process.stdin.flush()

    def wait_for(self, text):
        assert any(text in row for row in self.process.stdout)

    def end(self, *lines):
        printed, _ = self.process.communicate("".join(f"{line}\n" for line in lines), timeout=60)
        return self.process.returncode, printed


@pytest.fixture
def debugged(tmp_path):
    processes = []

    def start(variables=(), **scripts):
        for name, source in scripts.items():
            (tmp_path / f"{name}.lua").write_text(source)
        host = [host_program("5.4"), *[f"{name}.lua" for name in scripts]]
        process = subprocess.Popen(
            [sys.executable, "-m", "moonstep", "debug", "--exec", *host],
            cwd=tmp_path,
            env={**clean_environment(), "ALL_LIBRARIES": "1", **dict(variables)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        processes.append(process)
        return Dialogue(process)

    yield start
    for process in processes:
        with process:
            process.kill()


def test_a_crash_stops_and_the_frames_before_it_can_be_visited(debugged):
    commands = "c", "host.say 'hi'", "watch score", "reverse", "reverse", "p frame * 100", "cl", "c", "c"
    status, printed = debugged(main=GAME).end(*commands)
    assert "Error: main.lua:4: late" in printed and "host: hi\n" in printed and "\n200.0\n" in printed
    assert (status, printed.splitlines()[-1]) == (3, "The host ended with exit code 3.")


def test_a_crash_has_a_past_after_a_long_run(debugged):
    source = "for i = 1, 150000 do\n  last = i\nend\nerror 'late'"
    assert "Watch 1: last: 149999 → 150000" in debugged(main=source).end("c", "watch last", "reverse", "q")[1]


def test_a_saved_crash_is_debugged_without_the_host(debugged, tmp_path):
    debugged(main=GAME).end("c", "save crash", "q")
    (tmp_path / "main.lua").unlink()
    said = answers(tmp_path, ["--replay", "crash.moonrec"], "c", "watch score", "reverse")
    assert said[1].startswith("Error: main.lua:4: late") and said[3].startswith("Watch 1: score: 3.0 → 6.0")


def test_a_step_off_the_end_goes_on_in_the_next_call(debugged):
    status, printed = debugged(main=GAME).end("tbreak 5", "c", "n", "p frame * 100", "q")
    assert (status, "> main.lua:3 in update" in printed, "\n200.0\n" in printed) == (0, True, True)


def test_commands_and_the_program_share_stdin(debugged):
    assert "\nTYPED\n" in debugged(main="print(io.read():upper())").end("c", "typed")[1]


def test_breakpoints_hold_in_every_state_and_stops_take_turns(debugged, tmp_path):
    (tmp_path / "shared.lua").write_text("return function(name)\n  return name\nend")
    scripts = {name: f"local work = require 'shared'\nfor _ = 1, 2 do work '{name}' end" for name in "abc"}
    status, printed = debugged(**scripts).end("b shared.lua:2", "c", *["p name", "c"] * 6)
    assert (status, printed.count("before the first statement"), printed.count("\nBreakpoint 1\n")) == (
        0,
        1,
        6,
    )
    assert [printed.count(f'p name\n"{name}"\n') for name in "abc"] == [2, 2, 2]
    assert "In state 2:" in printed and "In state 3:" in printed


def test_a_temporary_breakpoint_stops_one_state_and_filters_hold_in_all(debugged):
    scripts = dict.fromkeys("abc", "local function work()\n  error 'no'\nend\nwork()")
    status, printed = debugged(**scripts).end("tbreak work", "uncatch all", "c", "c")
    assert (status, printed.count("(moonstep) "), "Error:" in printed) == (3, 4, False)


def test_ctrl_c_pauses_a_state_on_another_thread(debugged):
    run = debugged(a="local _", b="print 'running' io.flush()\nwhile true do\n  spins = 1\nend")
    run.type("c")
    run.wait_for("running\n")
    run.process.send_signal(signal.SIGINT)
    run.wait_for("Paused.")
    assert run.end("q")[0] == 0


def test_an_idle_host_says_so_and_a_second_ctrl_c_ends_it(debugged):
    run = debugged({"IDLE_UNTIL": "never"}, main="host.say 'idle'")
    run.type("c")
    run.wait_for("host: idle")
    run.process.send_signal(signal.SIGINT)
    run.wait_for("pauses when it next runs Lua")
    run.process.send_signal(signal.SIGINT)
    assert run.process.wait() == 130


def test_a_host_that_takes_a_signal_keeps_it(debugged):
    need_compiler()
    taken = signal.SIGINT, signal.SIGALRM
    source = "".join(f"host.take_signal({number:d}) " for number in taken) + "\nhost.say 'idle'"
    run = debugged({"IDLE_UNTIL": "never"}, main=source)
    run.type("b 2, ('a'):find 'a+'", "c", "p ('a'):find 'a+'", "c")
    run.wait_for("host: idle")
    for number in taken:
        run.process.send_signal(number)
        run.wait_for("host: signal")
