"""What the debugger costs, through the real adapter process."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, in_turns, timed_source, timer
from tests.support.dap_client import DapClient
from tests.support.dap_story import Story

_IDLE_BREAKPOINTS = 20
_REPEATS = 3
_STEPS = 30
_PAUSES = 10
_LUACHECK = Path("/usr/share/lua/5.1/luacheck")

_HEAVY = """local big = {}
for i = 1, 1000000 do big[i] = i end
assert(require("luacheck").check_strings({"local unused = undefined"}).warnings == 2)
"""
_OBJECTS = """local Vec = {__tostring = function(v) return ("Vec(%d, %d)"):format(v.x, v.y) end}
""" + "".join(f"local v{n} = setmetatable({{x = {n}, y = 2}}, Vec)\n" for n in range(100))
# Every step stays in the function whose locals the objects are.
_FLAT_LOOP = """local total = 1 --@start
while true do
  total = total + 1
end
"""
_LOOP = """local function twice(n)
  local result = n * 2
  return result
end
local total = twice(1) --@start
while true do
  total = total + twice(1)
end
"""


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


def _watched_time(path: Path) -> float:
    """With a data breakpoint on a field that the program never writes."""
    with session() as story:
        main = story.write("main.lua", f"settings = {{ x = 1 }}\n{timed_source(path)} --@run\n")
        story.launch(main, break_at="run", luaVersion="5.4")
        story.wait()
        info = story.client.request("dataBreakpointInfo", name="settings.x", frameId=story.frame()["id"])
        answer = story.client.request("setDataBreakpoints", breakpoints=[{"dataId": info["dataId"]}])
        if story.resume() != "ended" or not answer["breakpoints"][0]["verified"]:
            raise SystemExit(f"the data breakpoint beside {path.name} was not idle")
        return float(story.output_of("stderr"))


def _milliseconds(action: Callable[[], object]) -> float:
    start = perf_counter()
    action()
    return (perf_counter() - start) * 1000


def _move(story: Story, command: str) -> None:
    story.client.request(command, threadId=1)
    story.stop = story.client.event("stopped")["body"]


def _step_and_look(story: Story) -> None:
    """What an editor asks for after each step."""
    _move(story, "stepIn")
    scopes = story.client.request("scopes", frameId=story.stack()[0]["id"])["scopes"]
    if not story.children(next(scope for scope in scopes if scope["name"] == "Locals")):
        raise SystemExit("a step showed no locals")


def _latencies(source: str) -> tuple[float, float, float]:
    """In one session: the first step in, the median of later steps, and the slowest pause."""
    with session() as story:
        story.launch(story.write("main.lua", source), break_at="start", luaVersion="5.1")
        if story.wait() != "start":
            raise SystemExit(f"the program did not reach its breakpoint: {story.output_of('stderr')}")
        story.client.checks = False  # the schema costs more than the adapter does
        first, *later = (_milliseconds(lambda: _step_and_look(story)) for _ in range(_STEPS))
        pauses = []
        for _ in range(_PAUSES):
            story.client.request("continue", threadId=1)
            sleep(0.1)
            pauses.append(_milliseconds(lambda: _move(story, "pause")))
        return first, median(later), max(pauses)


def _latency_rows(setting: str, source: str) -> list[Row]:
    sessions = [_latencies(source) for _ in range(_REPEATS)]
    first, later, pause = (median(column) for column in zip(*sessions, strict=True))
    return [
        Row(f"first step in, {setting}", first, "ms", at_most=20, note="with stack and locals"),
        Row(f"step, {setting}", later, "ms", at_most=20, note="with stack and locals; median"),
        Row(f"pause, {setting}", pause, "ms", at_most=100, note=f"slowest of {_PAUSES}"),
    ]


def latency_rows() -> list[Row]:
    if not _LUACHECK.is_dir():
        raise SystemExit(f"the benchmark loads Debian's lua-check, which is not in {_LUACHECK}")
    return [
        *_latency_rows("small program", _LOOP),
        *_latency_rows("1,000,000 entries and luacheck", _HEAVY + _LOOP),
        *_latency_rows("100 objects with __tostring", _OBJECTS + _FLAT_LOOP),
    ]


def measure() -> list[Row]:
    return [*_idle_rows(), *latency_rows()]


def _idle_rows() -> list[Row]:
    lines, data = [], []
    for path in PROGRAMS:
        timers = (
            timer(MOONSTEP, path),
            partial(debugged_time, path, record=False),
            partial(_watched_time, path),
        )
        plain, with_lines, with_data = in_turns(*timers, rounds=5)
        lines.append(with_lines / plain)
        data.append(with_data / plain)
    return [
        Row(
            what, geometric_mean(ratios), "x the plain run", at_most, note=f"{note}; worst: {max(ratios):.2f}"
        )
        for what, ratios, at_most, note in (
            (f"{_IDLE_BREAKPOINTS} idle breakpoints", lines, 1.05, "record false"),
            ("an idle data breakpoint on a field", data, 1.3, "recorded as usual"),
        )
    ]
