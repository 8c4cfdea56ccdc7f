"""Runs Lua in a process of its own, with none of the caller's Lua settings."""

import os
import subprocess
import sys


def moonstep_command(version):
    return [sys.executable, "-m", "moonstep", "run", "--lua", version]


def outcome(command, **options):
    """The exit code, the output and the error output, as bytes."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("LUA_", "MOONSTEP_"))}
    done = subprocess.run(command, input=b"", capture_output=True, env=environment, timeout=110, **options)
    return done.returncode, done.stdout, done.stderr
