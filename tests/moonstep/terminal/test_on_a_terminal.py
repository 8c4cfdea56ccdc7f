"""`moonstep debug` on a real pseudo-terminal."""

import os
import re
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.c_modules import host_program
from tests.support.late_crash import LATE_CRASH, SLOW_CONDITION

termios = pytest.importorskip("termios")

ROOT = Path(__file__).parents[3]
ESCAPE = r"\x1b\[[0-9;?]*[A-Za-z]"
CTRL_C, CTRL_D, UP = "\x03", "\x04", "\x1b[A"
# Ctrl-C becomes a signal only on a controlling terminal.
START = (
    "import fcntl, signal, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0);"
    "signal.signal(signal.SIGINT, signal.default_int_handler);"
    "from moonstep.cli import main; raise SystemExit(main())"
)


class Terminal:
    def __init__(self, folder, variables, stdout, arguments=("t.lua",)):
        self.master, slave = os.openpty()
        termios.tcsetwinsize(slave, (24, 80))
        unset = ("LUA_", "MOONSTEP_", "NO_COLOR", "FORCE_COLOR", "TTY_")
        usual = {k: v for k, v in os.environ.items() if not k.startswith(unset)}
        own = {"PYTHONPATH": str(ROOT), "TERM": "xterm", "XDG_STATE_HOME": str(folder), "PYTHONUTF8": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-c", START, "debug", *arguments],
            stdin=slave,
            stdout=stdout or slave,
            stderr=slave,
            cwd=folder,
            env=usual | own | variables,
            start_new_session=True,
        )
        os.close(slave)
        self.raw, self._seen = b"", 0

    def expect(self, wanted):
        deadline = time.monotonic() + 30
        while True:
            text = re.sub(ESCAPE, "", self.raw.decode(errors="ignore"))
            if (at := text.find(wanted, self._seen)) >= 0:
                self._seen = at + len(wanted)
                return
            ready = select.select([self.master], [], [], max(deadline - time.monotonic(), 0))[0]
            assert ready, f"no {wanted!r} in {text[self._seen :]!r}"
            self.raw += os.read(self.master, 65536)

    def type(self, keys):
        os.write(self.master, keys.encode())

    def command(self, keys, answer, prompt="(moonstep)"):
        self.expect(prompt)
        self.type(keys)
        self.expect(answer)


@pytest.fixture
def start(tmp_path):
    started = []

    def run(source, stdout=None, **variables):
        (tmp_path / "t.lua").write_text(source, encoding="utf-8")
        started.append(Terminal(tmp_path, variables, stdout))
        return started[-1]

    yield run
    for each in started:
        each.process.kill()
        each.process.wait()
        os.close(each.master)


def test_a_long_search_shows_progress_and_ctrl_c_cancels_it(start):
    terminal = start(LATE_CRASH)
    terminal.command("c\r", "t.lua:9")
    terminal.command("back\r", "t.lua:9")
    terminal.command(f"b 5 if {SLOW_CONDITION}\r", "Breakpoint 1", prompt="(past -")
    terminal.command("reverse\r", "% (Ctrl-C cancels)", prompt="(past -")
    terminal.type(CTRL_C)
    terminal.expect("t.lua:9")
    terminal.command("cl\r", "Cleared", prompt="(past -1)")
    terminal.command("reverse\r", "t.lua:1", prompt="(past -1)")
    terminal.expect("+)")


def test_completion_the_past_and_a_history_that_lasts(start):
    source = "local player = {health = 40 + 2}\nlocal x = 1\nx = 2"
    terminal = start(source)
    terminal.command("nex\t", "next")
    terminal.type("\r")
    terminal.expect("t.lua:2")
    terminal.command("p pla\t", "player")
    terminal.type(".he\t")
    terminal.expect("alth")
    terminal.type("\r")
    terminal.expect("42")
    terminal.command("back\r", "t.lua:1")
    terminal.command("n\r", "t.lua:2", prompt="(past -1)")
    terminal.command("p 6 * 9\r", "54")
    terminal.expect("(moonstep)")
    terminal.type(CTRL_D)
    assert terminal.process.wait(30) == 0
    assert b"\x1b[35mlocal" in terminal.raw
    start(source).command(UP, "p 6 * 9")


def test_ctrl_c_pauses_ends_an_evaluation_and_drops_a_line(start):
    terminal = start("print('go' .. 'ing')\nwhile not done do end\nos.exit(4)", NO_COLOR="1")
    terminal.command("c\r", "going")
    terminal.type(CTRL_C)
    terminal.expect("Paused.")
    terminal.command("io.stderr:write(6 * 7, '\\n') while true do end\r", "42")
    terminal.type(CTRL_C)
    terminal.expect("The evaluation was interrupted")
    terminal.command("garbage", "garbage")
    terminal.type(CTRL_C)
    terminal.expect("\n")
    terminal.command("done = true return 5 * 5\r", "25")
    terminal.command("c\r", "exit code 4")
    assert terminal.process.wait(30) == 4
    assert not re.search(rb"\x1b\[(\d+;)*[349][0-8](;\d+)*m", terminal.raw)


def test_the_program_reads_the_terminal(start):
    terminal = start("io.write('na', 'me? ')\nprint(io.read():upper())\nio.read()")
    terminal.command("c\r", "name? ")
    terminal.type("ada\r")
    terminal.expect("ADA")
    time.sleep(0.3)
    terminal.type(CTRL_C)
    terminal.expect("Ctrl-C again ends it")
    terminal.type(CTRL_C)
    assert terminal.process.wait(30) == 130


def test_redirected_output_holds_only_the_programs(start, tmp_path):
    with open(tmp_path / "out", "wb") as out:
        terminal = start("print('mine')", stdout=out)
    terminal.command("c\r", "exit code 0")
    assert (tmp_path / "out").read_text() == "mine\n"


def test_in_a_host_ctrl_c_still_pauses_after_each_prompt(tmp_path):
    (tmp_path / "t.lua").write_text(
        "function update()\n  if not quiet then quiet = true print('run' .. 'ning') end\n  return true\nend"
    )
    terminal = Terminal(tmp_path, {}, None, ["--exec", host_program("5.4"), "t.lua"])
    with terminal.process as process:
        try:
            for _ in range(2):
                terminal.command("quiet = false\r", "\n")
                terminal.command("c\r", "running")
                terminal.type(CTRL_C)
                terminal.expect("Paused.")
            terminal.command("q\r", "")
            assert process.wait(30) == 0
        finally:
            process.kill()
            os.close(terminal.master)
