"""Runs `moonstep` with pipes or on a terminal, with known settings for colour."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
MOONSTEP = [sys.executable, "-m", "moonstep"]
COLOUR = r"\x1b\[[0-9;]*m"


def environment(**more):
    unset = ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "MOONSTEP_LUA", "LUA_INIT")
    usual = {name: value for name, value in os.environ.items() if name not in unset}
    return usual | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8", "TERM": "xterm"} | more


def moonstep(*arguments, cwd=ROOT, **variables):
    command = [*MOONSTEP, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(**variables), capture_output=True, encoding="utf-8"
    )


def on_terminal(*arguments, cwd=ROOT, **variables):
    """What a command shows when its stdout and stderr are a terminal."""
    import pty

    ours, theirs = pty.openpty()
    command = [*MOONSTEP, *arguments]
    shown = b""
    with subprocess.Popen(command, cwd=cwd, env=environment(**variables), stdout=theirs, stderr=theirs):
        os.close(theirs)
        try:
            while data := os.read(ours, 4096):
                shown += data
        except OSError:  # how Linux tells that the other end has closed
            pass
    os.close(ours)
    return shown.decode().replace("\r\n", "\n")
