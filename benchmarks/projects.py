"""Whole runs of real projects, beside real Lua 5.4: the processor time of the process, start-up and all."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from benchmarks.report import Row
from benchmarks.timing import Timer, in_turns

PROJECTS = sorted((Path(__file__).parent / "projects").glob("*.lua"))
_MOONSTEP = [sys.executable, "-m", "moonstep", "run", "--lua", "5.4"]
# Debian installs some of them for 5.1 alone, and they run on 5.4 as they are.
_SEARCH = ";;/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua"


def _run(command: list[str], path: Path, cache: str) -> tuple[float, tuple[int, bytes]]:
    environment = {**os.environ, "LUA_PATH": _SEARCH, "MOONSTEP_CACHE": cache}
    with TemporaryDirectory() as folder:
        child = subprocess.Popen(
            [*command, str(path)],
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert child.stdout is not None
        with child.stdout:
            printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime, (child.returncode, printed)


def _timer(path: Path, cache: str | None) -> Timer:
    """Without a cache, each run starts with an empty one."""
    expected = _run(["lua5.4"], path, "")[1]

    def seconds() -> float:
        with TemporaryDirectory() as empty:
            spent, outcome = _run(_MOONSTEP, path, cache or empty)
        if outcome != expected:
            raise SystemExit(f"{path.name} gave {outcome!r:.300}, and on real Lua {expected!r:.300}")
        return spent

    return seconds


def _ratios(path: Path) -> tuple[float, float, float]:
    """With a warm cache and with a cold one, and real Lua's seconds."""
    with TemporaryDirectory() as cache:
        warm = _timer(path, cache)
        warm()
        warm()  # the second run learns what the first has fused
        theirs, *ours = in_turns(lambda: _run(["lua5.4"], path, "")[0], warm, _timer(path, None))
    return ours[0] / theirs, ours[1] / theirs, theirs


def measure() -> list[Row]:
    chosen = os.environ.get("PROJECTS", "").split()
    ratios = {path.stem: _ratios(path) for path in PROJECTS if path.stem in chosen or not chosen}
    warm, cold, _ = (geometric_mean(column) for column in zip(*ratios.values(), strict=True))
    return [
        *[
            Row(name, each[0], "x real Lua", 25, note=f"cold {each[1]:.1f}; real Lua {1000 * each[2]:.0f} ms")
            for name, each in ratios.items()
        ],
        Row("geometric mean", warm, "x real Lua", 10, note=f"cold {cold:.1f}"),
    ]
