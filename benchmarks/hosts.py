"""Real hosts: LÖVE's frames under the debugger, and Neovim's start."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.report import Row
from benchmarks.timing import in_turns
from tests.support.isolation import offline, on_a_screen

_MOONSTEP = [sys.executable, "-m", "moonstep"]
_GAME = Path(__file__).with_name("love")
_EDITOR = ["nvim", "--headless", "--clean", "+quit"]
_ROUNDS = 3
_FRAME = 1000 / 60  # milliseconds


def _figures(printed: str) -> tuple[float, float]:
    """Frames a second, and the main thread's milliseconds for each."""
    rate, busy = next(line for line in printed.splitlines() if "\t" in line).split()
    return float(rate), float(busy)


def _played(before: Sequence[str], typed: str = "") -> tuple[float, float]:
    command = on_a_screen(*before, "love", str(_GAME))
    return _figures(subprocess.run(command, input=typed, capture_output=True, text=True, check=True).stdout)


def _debugged(record: str) -> tuple[float, float]:
    lines = (_GAME / "main.lua").read_text().splitlines()
    idle = next(number for number, line in enumerate(lines, 1) if "--@idle" in line)
    return _played([*_MOONSTEP, "debug", "--record", record, "--exec"], f"b main.lua:{idle}\nc\n")


def _game_rows() -> list[Row]:
    ways = {
        "LuaJIT": partial(_played, []),
        "run": partial(_played, [*_MOONSTEP, "run", "--exec"]),
        "debugged": partial(_debugged, "auto"),
        "debugged, always recording": partial(_debugged, "on"),
    }
    rounds = [[play() for play in ways.values()] for _ in range(_ROUNDS)]
    rows = []
    for name, results in zip(ways, zip(*rounds, strict=True), strict=True):
        rates, times = zip(*results, strict=True)
        is_held = name.startswith("debugged")
        what = f"LÖVE, 200 balls, {name}"
        rows.append(Row(what, max(rates), "frames/s", at_least=60 if is_held else None))
        rows.append(
            Row(what, min(times), "ms", round(_FRAME, 1) if is_held else None, note="main thread's CPU")
        )
    return rows


def _start(before: Sequence[str], typed: bytes = b"") -> float:
    began = perf_counter()
    subprocess.run(offline(*before, *_EDITOR), input=typed, capture_output=True, check=True)
    return perf_counter() - began


def _editor_rows() -> list[Row]:
    plain, run, debugged = in_turns(
        partial(_start, []),
        partial(_start, [*_MOONSTEP, "run", "--exec"]),
        partial(_start, [*_MOONSTEP, "debug", "--exec"], b"c\n"),
        rounds=7,
    )
    return [
        Row("Neovim's start, run", run - plain, "s more", at_most=0.5, note=f"LuaJIT: {plain:.2f} s"),
        Row("Neovim's start, debugged", debugged - plain, "s more", at_most=0.5),
    ]


def measure() -> list[Row]:
    for program in ("love", "nvim", "xvfb-run"):
        if not shutil.which(program):
            raise SystemExit(f"the benchmark runs {program}, which is not on PATH")
    return [*_game_rows(), *_editor_rows()]
