"""Debian's C modules beside real Lua, and whether the boundary leaks."""

from __future__ import annotations

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, in_turns, real_lua, timer

_PROGRAMS = sorted((Path(__file__).parent / "c").glob("*.lua"))
_ROUNDS = 1_000_000
_REPEATED = {
    "calls": 'cjson.encode(cjson.decode \'{"a": [1, "two"]}\')',
    "errors": "pcall(cjson.decode, '[') pcall(lpeg.match, failing, 'x')",
    "abandoned coroutines": "coroutine.wrap(function() cjson.encode(1) coroutine.yield(lpeg.P 'x') end)()",
}
_GROWTH = """
local cjson, lpeg = require "cjson", require "lpeg"
local failing = lpeg.P(function() error "no" end)
local function resident()
  return tonumber(io.open("/proc/self/status"):read("*a"):match "VmRSS:%%s*(%%d+)")
end
local function run(rounds) for _ = 1, rounds do %s end end
run(%d // 10)
local before = resident()
run(%d)
print((resident() - before) / 1024)
"""


def measure() -> list[Row]:
    rows = []
    for path in _PROGRAMS:
        with TemporaryDirectory() as folder:
            recording = ["record" if word == "run" else word for word in MOONSTEP]
            commands = real_lua(), MOONSTEP, [*recording, "--output", str(Path(folder, "run.moonrec"))]
            theirs, ours, recorded = in_turns(*[timer(command, path) for command in commands])
        rows.append(Row(path.stem, ours / theirs, "x real Lua", 4))
        rows.append(Row(f"{path.stem}, by moonstep record", recorded / ours, "x a plain run"))
    for what, statement in _REPEATED.items():
        source = _GROWTH % (statement, _ROUNDS, _ROUNDS)
        grown = float(subprocess.run([*MOONSTEP, "-e", source], capture_output=True, check=True).stdout)
        rows.append(Row(f"growth over a million {what}", grown, "MB", 2))
    return rows
