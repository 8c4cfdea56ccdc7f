"""A function has one name for breakpoints, stacks and trace filters."""

import json
import subprocess
import sys

from tests.support.interpreters import run_real
from tests.support.processes import clean_environment, outcome

SOURCE = """\
local M = {}
M.save = function() return debug.getinfo(1, "n").name end
local handlers = {click = function() end, keys = {up = function() end}, ["on-drop"] = function() end}
local f, g = function() end, nil or function() end
M.ui = {}
M.ui.draw = (function() end)
function M:close() end
local function call(t) t.run() end
print(M.save())
for _, h in ipairs{handlers.click, handlers.keys.up, handlers["on-drop"], f, g, M.ui.draw, M.close} do h() end
call{run = function() end}
"""
NAMES = [
    "M.save",
    "handlers.click",
    "handlers.keys.up",
    'handlers["on-drop"]',
    "f",
    "g",
    "M.ui.draw",
    "M:close",
    "run",
]


def test_breakpoints_and_stacks(debug):
    run = debug(SOURCE, stopOnEntry=True)
    body = run.client.request("setFunctionBreakpoints", breakpoints=[{"name": name} for name in NAMES])
    assert all(each["verified"] for each in body["breakpoints"])
    seen = []
    while run.resume() != "ended":
        seen.append(run.frame()["name"])
    assert seen == NAMES
    assert run.output.strip() == run_real(SOURCE).strip() == "save"


def test_trace_filters(tmp_path):
    (tmp_path / "t.lua").write_text(SOURCE)
    filters = [f"--include={name.replace(':', '.')}" for name in NAMES]
    trace = outcome(
        [sys.executable, "-m", "moonstep", "trace", "--format=jsonl", *filters, "t.lua"], cwd=tmp_path
    )
    events = map(json.loads, trace[2].splitlines())
    assert [event["name"] for event in events if event["event"] == "call"] == NAMES


def test_the_terminal_debugger(tmp_path):
    (tmp_path / "t.lua").write_text(SOURCE)
    done = subprocess.run(
        [sys.executable, "-m", "moonstep", "debug", "t.lua"],
        input=b"b M.save\nb handlers.click\nc\nc\n",
        capture_output=True,
        cwd=tmp_path,
        env=clean_environment(),
        timeout=60,
    )
    assert b"t.lua:2 in M.save" in done.stdout
    assert b"t.lua:3 in handlers.click" in done.stdout
