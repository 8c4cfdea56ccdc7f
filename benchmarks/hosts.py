"""Real hosts: LÖVE's frames under the debugger, and Neovim's start."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.report import Row
from benchmarks.timing import in_turns
from tests.support.dap_client import DapClient
from tests.support.dap_story import Story
from tests.support.isolation import offline, on_a_screen

_MOONSTEP = [sys.executable, "-m", "moonstep"]
_GAME = Path(__file__).with_name("love")
_NEOVIM = ["nvim", "--headless", "--clean", "+quit"]
_ROUNDS = 3


def _figures(printed: str) -> list[float]:
    """Frames a second, the main thread's milliseconds for each, and the slowest frame's."""
    return list(map(float, next(line for line in printed.splitlines() if "\t" in line).split()))


def _played(before: Sequence[str]) -> list[float]:
    command = on_a_screen(*before, "love", str(_GAME))
    return _figures(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


@contextmanager
def _editor(setting: Callable[..., list[str]]) -> Iterator[Story]:
    with TemporaryDirectory() as folder:
        client = DapClient(setting(*_MOONSTEP, "dap"))
        try:
            story = Story(client, Path(folder))
            story.initialize()
            client.checks = False  # the schema costs more than the adapter does
            yield story
        finally:
            client.close()


def _debugged(record: bool | str) -> list[float]:
    with _editor(on_a_screen) as story:
        for path in _GAME.iterdir():
            story.write(path.name, path.read_bytes())
        story.launch_host(["love", "."], "idle", record=record)
        if story.wait() != "ended" or not story.breakpoints[0]["verified"]:
            raise SystemExit(f"the game's breakpoint was not idle: {story.output}")
        return _figures(story.output_of("stdout"))


def _game_rows() -> list[Row]:
    ways = {
        "LuaJIT": partial(_played, []),
        "run": partial(_played, [*_MOONSTEP, "run", "--exec"]),
        "debugged": partial(_debugged, False),
        "debugged and recorded": partial(_debugged, "auto"),
    }
    rounds = [[play() for play in ways.values()] for _ in range(_ROUNDS)]
    rows = []
    for name, results in zip(ways, zip(*rounds, strict=True), strict=True):
        rates, times, slowest = zip(*results, strict=True)
        what, is_held = f"LÖVE, 200 balls, {name}", name.startswith("debugged")
        note = f"{min(times):.1f} ms of the main thread's CPU; slowest {min(slowest):.0f} ms"
        rows.append(Row(what, max(rates), "frames/s", at_least=60 if is_held else None, note=note))
    return rows


def _start(before: Sequence[str]) -> float:
    began = perf_counter()
    subprocess.run(offline(*before, *_NEOVIM), input=b"", capture_output=True, check=True)
    return perf_counter() - began


def _start_debugged() -> float:
    """From the launch request to the end."""
    with _editor(offline) as story:
        began = perf_counter()
        story.launch_host(_NEOVIM)
        if story.wait() != "ended" or story.exit_code:
            raise SystemExit(f"Neovim did not start: {story.output}")
        return perf_counter() - began


def _neovim_rows() -> list[Row]:
    timers = partial(_start, []), partial(_start, [*_MOONSTEP, "run", "--exec"]), _start_debugged
    plain, run, debugged = in_turns(*timers, rounds=7)
    return [
        Row("Neovim's start, run", run - plain, "s more", at_most=0.5, note=f"LuaJIT: {plain:.2f} s"),
        Row("Neovim's start, debugged", debugged - plain, "s more", at_most=0.5),
    ]


def measure() -> list[Row]:
    for program in ("love", "nvim", "xvfb-run"):
        if not shutil.which(program):
            raise SystemExit(f"the benchmark runs {program}, which is not on PATH")
    return [*_game_rows(), *_neovim_rows()]
