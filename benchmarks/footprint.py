"""Start-up time, and the memory that data takes."""

from __future__ import annotations

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, in_turns, real_lua

_DATA = {
    "1,000,000-element array": "data = {} for i = 1, 1000000 do data[i] = i * 3 end",
    "100,000 small objects": "data = {} for i = 1, 100000 do data[i] = { x = i, y = i / 2, name = 'p' } end",
}
_PEAK = "for line in io.lines('/proc/self/status') do io.write(line:match('VmHWM:%s*(%d+)') or '') end"


def _wall_time(command: list[str], environment: dict[str, str]) -> float:
    start = perf_counter()
    subprocess.run(command, check=True, env=environment)
    return perf_counter() - start


def _peak(command: list[str], source: str, environment: dict[str, str]) -> int:
    return int(
        subprocess.run([*command, "-e", source, "-e", _PEAK], capture_output=True, env=environment).stdout
    )


def measure() -> list[Row]:
    with TemporaryDirectory() as cache:
        # With bytecode cached, as it is after an install.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        commands = [sys.executable, "-c", "pass"], [*MOONSTEP, "-e", "x = 1"]
        python, ours = in_turns(*[partial(_wall_time, each, environment) for each in commands], rounds=20)
        rows = [Row("start-up", ours / python, "x python -c pass", 6, note=f"{ours * 1000:.0f} ms")]
        for what, source in _DATA.items() if sys.platform == "linux" else ():
            _peak(MOONSTEP, source, environment)  # caches the modules that only hot code needs
            ours, theirs = (
                _peak(command, source, environment) - _peak(command, "x = 1", environment)
                for command in (MOONSTEP, real_lua())
            )
            rows.append(Row(what, ours / theirs, "x real Lua's memory", 4, note=f"{ours / 1024:.0f} MB"))
    return rows
