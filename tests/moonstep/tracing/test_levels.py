"""`--levels`, and what `--depth` says when it hides everything."""

import json
import sys

import pytest

from tests.support.processes import outcome

LIBRARY = """
local M = {}
function M.leaf() end
function M.inner() M.leaf() end
function M.fails() error("no") end
function M.outer(through) pcall(M.fails) through(M.inner) end
function M.task() coroutine.yield() M.inner() end
return M
"""
RUNNER = """
local lib = dofile("lib.lua")
local function deep(n, f, ...) if n > 0 then deep(n - 1, f, ...) else f(...) end end
deep(20, lib.outer, function(f) deep(3, f) end)
local task = coroutine.wrap(lib.task)
task()
deep(5, task)
"""


@pytest.fixture
def trace(tmp_path):
    (tmp_path / "lib.lua").write_text(LIBRARY)
    (tmp_path / "main.lua").write_text(RUNNER)
    command = [sys.executable, "-m", "moonstep", "trace"]
    return lambda *options: outcome([*command, *options, "main.lua"], cwd=tmp_path)[2].decode()


def test_levels_count_the_calls_that_are_shown(trace):
    events = map(json.loads, trace("--format", "jsonl", "--levels", "2", "--include", "M.*").splitlines())
    calls = [event["name"] for event in events if event["event"] == "call"]
    assert calls == ["M.outer", "M.fails", "M.inner", "M.task", "M.inner"]


def test_levels_alone_are_depth(trace):
    assert trace("--levels", "3") == trace("--depth", "3")


def test_a_closing_line_says_that_depth_hid_everything(trace):
    [line] = trace("--calls", "--depth", "3", "--include", "M.outer").splitlines()
    assert "--depth 3 hid everything, which is 23 or more calls deep; --levels 3" in line
    assert "hid" not in trace("--calls", "--depth", "3", "--include", "M.*")
