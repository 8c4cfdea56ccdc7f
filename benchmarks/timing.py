"""Times a Lua program on Moonstep and on real Lua."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.lua"))
MOONSTEP = [sys.executable, "-m", "moonstep", "run", "--lua", "5.4"]

# The program's own processor time, which leaves out start-up and most of the noise of a busy machine.
_TIMED = "local start = os.clock() dofile([==[{path}]==]) io.stderr:write(os.clock() - start)"


def real_lua() -> list[str]:
    return [shutil.which("lua5.4") or sys.exit("the benchmarks compare with lua5.4, which is not on PATH")]


def timed_source(path: Path) -> str:
    return _TIMED.format(path=path)


def best_time(command: list[str], path: Path, repeats: int, fuse: str = "") -> tuple[float, bytes]:
    """The least of several runs, in seconds, and what the program printed."""
    environment = {**os.environ, "MOONSTEP_FUSE": fuse}
    runs = [
        subprocess.run([*command, "-e", timed_source(path)], capture_output=True, check=True, env=environment)
        for _ in range(repeats)
    ]
    return min(float(run.stderr) for run in runs), runs[0].stdout
