"""What the debugger costs, through the real adapter process."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, best_time, timed_source
from tests.support.dap_client import DapClient
from tests.support.dap_story import Story

_IDLE_BREAKPOINTS = 20
_REPEATS = 3


@contextmanager
def session() -> Iterator[Story]:
    with TemporaryDirectory() as folder:
        client = DapClient([sys.executable, "-m", "moonstep", "dap"])
        try:
            story = Story(client, Path(folder))
            story.initialize()
            yield story
        finally:
            client.close()


def with_idle_lines(story: Story, path: Path) -> Path:
    """The program, with marked statements that never run in its main chunk."""
    idle = "".join(f"  print({n}) --@idle{n}\n" for n in range(_IDLE_BREAKPOINTS))
    return story.write(path.name, path.read_bytes() + f"if never then\n{idle}end\n".encode())


def debugged_time(path: Path, **attributes: object) -> float:
    with session() as story:
        main = story.write("main.lua", timed_source(with_idle_lines(story, path)))
        story.launch(main, break_at=list(story.marks), luaVersion="5.4", **attributes)
        if story.wait() != "ended" or not all(each["verified"] for each in story.breakpoints):
            raise SystemExit(f"the breakpoints in {path.name} were not idle")
        return float(story.output_of("stderr"))


def measure() -> list[Row]:
    ratios = []
    for path in PROGRAMS:
        # In turns, so that a busy spell of the machine hits both.
        pairs = [(best_time(MOONSTEP, path, 1)[0], debugged_time(path)) for _ in range(_REPEATS)]
        ratios.append(min(debugged for _, debugged in pairs) / min(plain for plain, _ in pairs))
    what = f"{_IDLE_BREAKPOINTS} idle breakpoints"
    return [Row(what, geometric_mean(ratios), "x the plain run", at_most=1.05, note="geometric mean")]
