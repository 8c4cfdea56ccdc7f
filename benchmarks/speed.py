"""The benchmark programs, beside real Lua 5.4."""

from __future__ import annotations

from statistics import geometric_mean

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, best_time, real_lua


def measure() -> list[Row]:
    rows = []
    for path in PROGRAMS:
        theirs, expected = best_time(real_lua(), path, 5)
        ours, printed = best_time(MOONSTEP, path, 2)
        if printed != expected:
            raise SystemExit(f"{path.name} printed {printed!r}, and real Lua {expected!r}")
        rows.append(Row(path.stem, ours / theirs, "x real Lua", note=f"real Lua: {theirs * 1000:.0f} ms"))
    return [*rows, Row("geometric mean", geometric_mean(row.value for row in rows), "x real Lua", at_most=35)]
