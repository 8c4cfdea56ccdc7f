"""What it costs to record a run and to go back in it, through the real processes."""

from __future__ import annotations

import subprocess
import sys
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.debugging import debugged_time, session
from benchmarks.journal import journal_rows
from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, VERSION, in_turns, timed_source, timer
from tests.support import dap_client
from tests.support.dap_story import Story

_LONG = 20  # seconds
_TRIAL_ROUNDS = 300
_LATER_STEPS = 20
# It has no input. Its heap stays at 10,000 objects, which it keeps replacing.
_WORLD = """local Body = {}
Body.__index = Body
function Body:move(dt)
  self.x, self.y = self.x + self.dx * dt, self.y + self.dy * dt
  return self.x + self.y
end
local world, settings, total = {}, {}, 0
for round = 1, ROUNDS do
  if round == ROUNDS // 20 then settings.early = round end
  if round == ROUNDS // 2 then settings.midway = round end
  for i = 1, 2000 do
    local n = (round * 2000 + i) % 10000 + 1
    if i % 4 == round % 4 or not world[n] then
      world[n] = setmetatable({x = 0, y = 0, dx = i, dy = round, name = "body " .. n}, Body)
    end
    total = total + world[n]:move(0.5)
    if round == ROUNDS and i == 2000 then
      print(total) --@end
    end
  end
end
"""


def _world(rounds: int) -> str:
    return _WORLD.replace("ROUNDS", str(rounds))


def _seconds(action: Callable[[], object]) -> float:
    start = perf_counter()
    action()
    return perf_counter() - start


def _recording_command(folder: Path, version: str) -> list[str]:
    return [
        sys.executable,
        "-m",
        "moonstep",
        "record",
        "--output",
        str(folder / "run.moonrec"),
        "--lua",
        version,
    ]


def _cost_rows(folder: Path) -> list[Row]:
    saved, debugged = [], []
    for path in PROGRAMS:
        plain, *others = in_turns(
            timer(MOONSTEP, path),
            timer(_recording_command(folder, VERSION), path),
            partial(debugged_time, path),
        )
        saved.append(others[0] / plain)
        debugged.append(others[1] / plain)
    return [
        Row(what, geometric_mean(ratios), "x our plain run", 1.3, note=f"worst: {max(ratios):.2f}")
        for what, ratios in (("moonstep record", saved), ("a debug session", debugged))
    ]


def _long_world(folder: Path) -> str:
    """With as many rounds as take `_LONG` seconds here, unrecorded."""
    (trial := folder / "trial.lua").write_text(_world(_TRIAL_ROUNDS))
    command = [sys.executable, "-m", "moonstep", "run", "--lua", "5.4", "-e", timed_source(trial)]
    seconds = min(float(subprocess.run(command, capture_output=True, check=True).stderr) for _ in range(3))
    return _world(round(_TRIAL_ROUNDS * _LONG / seconds))


def _size_row(folder: Path, source: str) -> Row:
    (script := folder / "long.lua").write_text(source)
    subprocess.run([*_recording_command(folder, "5.4"), str(script)], capture_output=True, check=True)
    size = (folder / "run.moonrec").stat().st_size - len(zlib.compress(source.encode()))
    return Row(f"recording of a {_LONG} s run with no input", size / 1000, "KB", 100, note="sources aside")


def _step_back(story: Story) -> None:
    story.move("stepBack")
    if "total" not in story.scope():
        raise SystemExit("a step back showed no locals")


def _last_write(story: Story, name: str) -> int:
    """Its position."""
    history = story.client.request("moonstep/history", name=name, frameId=story.frame()["id"])
    if history["total"] != 1:
        raise SystemExit(f"{name} has one write, and the history has {history['total']}")
    return int(history["writes"][0]["position"])


def _go_to(story: Story, position: int, name: str) -> None:
    story.client.request("moonstep/goToStep", position=position)
    story.wait()
    if story.watch(f"{name} == round") != "true":
        raise SystemExit(f"the jump did not end at the write of {name}")


def _going_back_rows(source: str) -> list[Row]:
    with session() as story:
        story.launch(story.write("main.lua", source), break_at="end", luaVersion="5.4")
        run = _seconds(story.wait)
        story.client.checks = False  # the schema costs more than the adapter does
        first, *later = (_seconds(partial(_step_back, story)) for _ in range(1 + _LATER_STEPS))
        midway = _last_write(story, "settings.midway")
        jump = _seconds(lambda: _go_to(story, midway, "settings.midway"))
        story.client.request("moonstep/goToStep")
        story.wait()
        search = _seconds(lambda: _go_to(story, _last_write(story, "settings.early"), "settings.early"))
    return [
        Row("first step back", first, "s", 2, note=f"after a run of {run:.0f} s; with stack and locals"),
        Row(
            "later steps back", 1000 * median(later), "ms", 20, note=f"median; worst: {1000 * max(later):.0f}"
        ),
        Row("a jump to the middle of that run", jump, "s", 2),
        Row("a last write early in that run", search / run, "x the run", 3, note="found and gone to"),
    ]


def measure() -> list[Row]:
    dap_client.PATIENCE = 20 * _LONG  # a search takes as long as a run
    with TemporaryDirectory() as name:
        folder = Path(name)
        source = _long_world(folder)
        return [*_cost_rows(folder), *_going_back_rows(source), _size_row(folder, source), *journal_rows()]
