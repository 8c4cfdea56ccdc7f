"""`moonstep trace --exec`, on a small host of our own."""

import json
import signal
import subprocess
import sys
from collections import Counter

import pytest

from tests.support.c_modules import host_program, run
from tests.support.processes import clean_environment

TRACE = [sys.executable, "-m", "moonstep", "trace"]
GAME = """local function twice(n)
  return n * 2
end
function update(frame)
  local doubled = twice(frame)
  print(doubled)
  return frame < 3
end
"""
BUSY = "local function %s(n) return n end for i = 1, 300 do coroutine.wrap(%s)(i) end"


@pytest.fixture
def traced(tmp_path):
    def start(*options, **scripts):
        for name, source in (scripts := scripts or {"main": GAME}).items():
            (tmp_path / f"{name}.lua").write_text(source)
        command = [*TRACE, *options, "--exec", host_program("5.4"), *[f"{name}.lua" for name in scripts]]
        return run(command, tmp_path, ALL_LIBRARIES="1")

    return start


def test_what_the_host_calls_is_traced_filtered_watched_and_counted(traced):
    status, printed, trace = traced("--exclude", "twice", "--watch", "doubled", "--summary")
    assert (status, printed) == (0, "2.0\n4.0\n6.0\n")
    assert "update(frame = 2.0)" in trace and "? doubled" in trace
    assert "twice(n =" not in trace and "state" not in trace
    assert next(row for row in trace.splitlines()[::-1] if "twice" in row).split().count("3") == 2


def test_jsonl_tells_states_apart(traced):
    status, _, trace = traced("--format", "jsonl", "--time", **{name: BUSY % (name, name) for name in "abc"})
    start, *events = map(json.loads, trace.splitlines())
    assert (status, start["format"]) == (0, 1)
    assert [event["step"] for event in events] == list(range(1, len(events) + 1))
    assert (times := [event["time"] for event in events]) == sorted(times)
    calls = Counter((e["state"], e["name"]) for e in events if e["event"] == "call" and e["thread"])
    assert list(calls.values()) == [300] * 3
    assert ({state for state, _ in calls}, {name for _, name in calls}) == ({1, 2, 3}, set("abc"))


def test_a_chrome_file_is_whole_when_one_state_exits_amid_another(traced, tmp_path):
    ends = "repeat host.rest(0.01) until io.open 'begun' os.exit(7)"
    endless = "io.open('begun', 'w') while true do math.abs(1) end"
    assert traced("--format", "chrome", "--output", "t.json", a=ends, b=endless) == (7, "", "")
    records = json.loads((tmp_path / "t.json").read_text())["traceEvents"]
    begun, ended = (Counter(r["pid"] for r in records if r["ph"] == phase) for phase in "BE")
    assert begun == ended and set(begun) == {1, 2}


@pytest.mark.parametrize("ending", ["html", "svg"])
def test_a_page_names_the_states(traced, tmp_path, ending):
    assert traced("--output", f"t.{ending}", a="local x = 1", b="local y = 2")[0] == 0
    page = (tmp_path / f"t.{ending}").read_text()
    assert "━━ state 2" in page and page.endswith(f"</{ending}>\n")


def test_last_shows_what_led_to_an_error_that_the_host_catches(traced):
    source = "function update(frame)\n pcall(error, 'mine')\n assert(frame < 9, 'late')\n return true\nend"
    status, _, trace = traced("--last", "6", main=source)
    assert (status, "update(frame = 9.0)" in trace, "frame = 8.0" in trace) == (3, True, False)


def test_a_fork_of_the_host_stays_out_of_the_trace(traced):
    source = "if host.fork() == 0 then\n io.stderr:write ''\n print 'child' os.exit(0)\nend\nprint 'parent'"
    status, printed, trace = traced("--format", "chrome", main=source)
    texts = [r["args"]["text"] for r in json.loads(trace)["traceEvents"] if r["name"] == "output"]
    assert (status, printed, "".join(texts)) == (0, "child\nparent\n", "parent\n")


def test_the_host_keeps_its_signals_and_its_finished_calls_are_written(tmp_path):
    (tmp_path / "main.lua").write_text("local ready = 1 function update() end")
    command = [*TRACE, "--exec", host_program("5.4"), "main.lua"]
    environment = {**clean_environment(), "IDLE_UNTIL": "never"}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE) as host:
        assert any(b"ready = 1" in row for row in host.stderr)
        host.terminate()
        assert host.wait() == -signal.SIGTERM


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (["--output", "no/such/file"], "cannot write the trace"),
        (["--output", "main.lua"], "would overwrite the script"),
        (["--watch", "1 +"], "cannot watch '1 +'"),
        (["--setup", "x.py"], "does not go with"),
    ],
)
def test_bad_options_keep_the_host_from_starting(traced, options, why):
    status, printed, errors = traced(*options)
    assert (status > 0, printed, why in errors) == (True, "", True), errors
