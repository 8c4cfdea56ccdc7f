"""How fast `moonstep trace` writes, and whether a longer trace takes more memory."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.report import Row

_PASSES = 1500
_PROGRAM = """
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end
local totals = {}
for i = 1, tonumber((...)) do
  local value = fib(i % 6)
  totals[i % 8] = value
end
"""
# A child starts with its parent's peak of memory, so a small process stands between.
_MEASURED = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class _Run(NamedTuple):
    lines: int
    seconds: float  # of processor time, with start-up
    memory: float


def _trace(folder: Path, passes: int, options: list[str]) -> _Run:
    trace = [sys.executable, "-m", "moonstep", "trace", "--lua", "5.4", "--output", str(folder / "out")]
    command = [sys.executable, "-S", "-c", _MEASURED, *trace, *options, str(folder / "t.lua"), str(passes)]
    coloured = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    coloured |= {"FORCE_COLOR": "1", "TERM": "xterm"}
    seconds, memory = subprocess.run(command, env=coloured, capture_output=True, check=True).stdout.split()
    with (folder / "out").open("rb") as file:
        return _Run(sum(1 for _ in file), float(seconds), float(memory))


def measure() -> list[Row]:
    rows = []
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "t.lua").write_text(_PROGRAM)
        for what, options, unit, target in (
            ("jsonl", ["--format", "jsonl"], "events/s", 100_000),
            ("pretty, in colour", ["--fold", "0"], "lines/s", 10_000),
            ("chrome", ["--format", "chrome"], "", None),
            ("folded, with a summary", ["--time"], "", None),
        ):
            short, long = (_trace(folder, passes, options) for passes in (_PASSES, 10 * _PASSES))
            if target is not None:
                rows.append(Row(what, long.lines / long.seconds, unit, at_least=target))
            rows.append(
                Row(f"{what}: ten times as long", long.memory / short.memory, "x memory", at_most=1.1)
            )
    return rows
