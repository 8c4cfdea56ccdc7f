"""Runs Lua in a process of its own, with none of the caller's Lua settings."""

import os
import subprocess
import sys


def moonstep_command(version):
    return [sys.executable, "-m", "moonstep", "run", "--lua", version]


def clean_environment():
    """The tier, the cache and the C compiler's flags stay, so that they hold for a whole test run."""
    settings, kept = ("LUA_", "MOONSTEP_"), ("MOONSTEP_FUSE", "MOONSTEP_CACHE", "MOONSTEP_CFLAGS")
    return {k: v for k, v in os.environ.items() if k in kept or not k.startswith(settings)}


def outcome(command, **options):
    """The exit code, the output and the error output, as bytes."""
    environment = clean_environment()
    done = subprocess.run(command, input=b"", capture_output=True, env=environment, timeout=110, **options)
    return done.returncode, done.stdout, done.stderr
