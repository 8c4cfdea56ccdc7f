"""Writing to a child that has ended."""

import os
import signal
import sys

import pytest

from tests.support.interpreters import run_ours
from tests.support.processes import moonstep_command, outcome

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs SIGPIPE")

FLOOD = "print(pcall(function() return io.popen('true', 'w'):write(('x'):rep(1e6)) end))"
# The second child ends when the first has closed its input.
LATE = """
local pipe = io.popen("exec <&-; touch closed", "w")
os.execute("until [ -e closed ]; do sleep 0.01; done; sleep 0.1")
print(pipe:write("x"):flush())
"""


@pytest.mark.parametrize("source", [FLOOD, LATE])
def test_the_program_ends_as_by_the_signal(source, tmp_path):
    assert outcome([*moonstep_command("5.4"), "-e", source], cwd=tmp_path) == (141, b"", b"")


def test_a_short_write_at_once_wins_the_race_as_in_real_lua(tmp_path):
    slow = "import interp.stdlib.system.processes as p, moonstep.cli as c; p._HEAD_START = 99; c.main()"
    assert outcome([sys.executable, "-c", slow, "run", "-e", LATE], cwd=tmp_path) == (0, b"true\n", b"")


def test_a_host_that_ignores_the_signal_gets_an_error():
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # as Python starts; a command may have run in this process
    assert run_ours(FLOOD) == "true\tnil\tBroken pipe\t32\n"
