"""`require("moonstep")` where there is no debugger."""

import subprocess

from moonstep import Lua
from tests.support.processes import clean_environment, moonstep_command

SOURCE = "local m = require('moonstep') m.breakpoint() return m.attached()"


def test_it_does_nothing_in_a_plain_run():
    command = [*moonstep_command("5.4"), "-e", f"print((function() {SOURCE} end)())"]
    done = subprocess.run(command, env=clean_environment(), capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "false\n")


def test_it_does_nothing_in_an_embedding():
    assert Lua().execute(SOURCE) is False
