"""Times a Lua program on Moonstep and on real Lua."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

VERSION = os.environ.get("MOONSTEP_LUA", "5.4")
MOONSTEP = [sys.executable, "-m", "moonstep", "run", "--lua", VERSION]

# The program's own processor time, which leaves out start-up and some of the noise of a busy machine.
_TIMED = "local start = os.clock() dofile([==[{path}]==]) io.stderr:write(os.clock() - start)"

Timer = Callable[[], float]


def real_lua() -> list[str]:
    name = f"lua{VERSION}"
    return [shutil.which(name) or sys.exit(f"the benchmarks compare with {name}, which is not on PATH")]


def _compiles(path: Path) -> bool:
    check = [*real_lua(), "-e", f"assert(loadfile([==[{path}]==]))"]
    return VERSION == "5.4" or subprocess.run(check, capture_output=True).returncode == 0


PROGRAMS = sorted(filter(_compiles, (Path(__file__).parent / "programs").glob("*.lua")))


def timed_source(path: Path) -> str:
    return _TIMED.format(path=path)


def timer(command: list[str], path: Path, fuse: str = "") -> Timer:
    """Each call runs the program, checks that it prints what real Lua does, and gives its seconds."""
    run = partial(subprocess.run, capture_output=True, check=True, env={**os.environ, "MOONSTEP_FUSE": fuse})
    expected = run([*real_lua(), str(path)]).stdout

    def seconds() -> float:
        done = run([*command, "-e", timed_source(path)])
        if done.stdout != expected:
            raise SystemExit(f"{path.name} printed {done.stdout!r}, and real Lua {expected!r}")
        return float(done.stderr)

    return seconds


def in_turns(*timers: Timer, rounds: int = 3) -> list[float]:
    """The least time of each. They take turns, so that a slow spell of the machine hits them all."""
    times = [[each() for each in timers] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]
