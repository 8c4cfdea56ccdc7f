"""The real processes."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from interp.debugger.past.server import ReplayServer
from interp.debugger.past.server.pace import Pace
from interp.debugger.past.windows import SPAN
from interp.replay.points import Point
from interp.replay.saved import open_recording, save_recording
from tests.support.replaying import record_source
from tests.support.windows_seen import assert_look_the_same, own_window

EAGER = Pace(delay=0, spacing=0.001, turn=0.001, shipping=1e-9, shipping_per_block=0)
SOURCE = """
local counts, total = {}, 0
local numbers = coroutine.wrap(function() while true do coroutine.yield(math.random(50)) end end)
for round = 1, 60 do
  local n, began = numbers(), os.clock()
  counts[n] = {name = "n" .. n, before = counts[n], began = began}
  for i = 1, 1500 do total = total + n end
end
"""
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture(scope="module")
def run():
    return record_source(SOURCE)


@pytest.fixture
def serve(run):
    servers = []

    def start(pace=EAGER):
        servers.append(ReplayServer(run.log, run.vm, pace))
        servers[-1].reached(run.vm.clock.now)
        return servers[-1]

    yield start
    for server in servers:
        server.close()


def eventually(find):
    deadline = time.monotonic() + 60
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def window_at(server, start):
    """It declines until a runner is under way."""
    return eventually(lambda: server.window(start, Point(start + 200), lambda fraction: None))


def assert_is_right(window, run):
    own = own_window(run.log, window.start.tick, window.end)
    assert window.replay is None
    assert_look_the_same(own, window, random.Random(0), 2)
    own.replay.close()


@needs_fork
def test_windows_come_from_anywhere_in_the_run(serve, run):
    server = serve()
    for start in (run.vm.clock.now - SPAN, 20_000, 50_000, 20_001):
        assert_is_right(window_at(server, start), run)


def test_without_fork_another_trailer_starts(serve, run):
    server = serve(EAGER._replace(forks=False))
    for start in (run.vm.clock.now - SPAN, run.vm.clock.now - 2 * SPAN):
        assert_is_right(window_at(server, start), run)


@needs_fork
def test_it_goes_on_after_a_failure_or_a_cancel(serve, run, monkeypatch):
    server, last = serve(), run.vm.clock.now
    window_at(server, last - SPAN)
    assert server.window(last - 100, Point(last + 100), lambda fraction: None) is None
    assert server.window(0, Point(9), lambda fraction: None) is None  # no checkpoint is that early

    def cancel(fraction):
        raise KeyboardInterrupt

    monkeypatch.setattr("interp.debugger.past.server.client._PROGRESS_INTERVAL", 0)
    with pytest.raises(KeyboardInterrupt):
        server.window(30_000, Point(40_000), cancel)
    monkeypatch.undo()
    assert_is_right(window_at(server, 60_000), run)


def test_a_saved_recording_is_served_too(run, tmp_path):
    save_recording(tmp_path / "run.moonrec", [run.vm])
    with closing(open_recording(tmp_path / "run.moonrec")) as recording:
        server = ReplayServer(recording.tapes[0], run.vm, EAGER)
        server.reached(run.vm.clock.now)
        assert_is_right(window_at(server, run.vm.clock.now - SPAN), run)
        server.close()


def test_a_short_run_starts_nothing(serve, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it has started a process"))
    assert serve(Pace()).window(50_000, Point(50_010), lambda fraction: None) is None


@pytest.mark.parametrize("python", ["", os.path.join(os.sep, "no", "python")])
def test_without_a_python_there_is_no_window(serve, monkeypatch, capfd, python):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(sys, "_base_executable", python)
    assert serve().window(50_000, Point(50_010), lambda fraction: None) is None
    assert capfd.readouterr() == ("", "")


# The runner is left in a search that takes years, where it reads no orders.
PARENT = """
import os, sys
from interp.debugger.past.server import ReplayServer
from interp.debugger.past.server.pace import Pace
from interp.replay.log import Log
from interp.replay.saved import open_recording, save_recording
from tests.support.replaying import record_source

os.set_inheritable(os.open(sys.argv[1], os.O_RDONLY), True)
loop = "for i = 1, 40000 do end "
run = record_source(loop + "string.find(('a'):rep(01), ('a-'):rep(30) .. 'b') " + loop)
log = Log(run.log.header)
log.tail += run.log.read(0).replace(b"rep(01)", b"rep(99)")
server = ReplayServer(log, run.vm, Pace(delay=0, spacing=1e-9, turn=0))
server.reached(run.vm.clock.now)
try:
    os.wait()
except ChildProcessError:
    print("no child", flush=True)
input()
"""


def processes_with(mark):
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (
                mark.encode() in (folder / "environ").read_bytes()
                and b"-I" in (folder / "cmdline").read_bytes()
            ):
                found.append(folder)
    return found


@needs_proc
def test_it_takes_nothing_from_the_program_and_ends_with_it(tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path), "SECRET": "1", "LD_PRELOAD": ""}
    command, pipe = [sys.executable, "-c", PARENT, str(tmp_path)], subprocess.PIPE
    root = Path(__file__).parents[5]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, cwd=root) as parent:
        try:
            assert parent.stdout.readline() == b"no child\n"
            eventually(lambda: len(processes_with(f"TMPDIR={tmp_path}\0")) == 5)  # with three checkpoints
            for folder in processes_with(f"TMPDIR={tmp_path}\0"):
                assert not {b"SECRET=1", b"LD_PRELOAD="} & {*(folder / "environ").read_bytes().split(b"\0")}
                assert str(tmp_path) not in [os.path.realpath(each) for each in (folder / "fd").iterdir()]
                assert os.getpgid(int(folder.name)) != os.getpgid(parent.pid)
                assert os.getpriority(os.PRIO_PROCESS, int(folder.name)) >= 10
        finally:
            parent.send_signal(signal.SIGKILL)
        assert parent.communicate() == (b"", b"")
    eventually(lambda: not processes_with(f"TMPDIR={tmp_path}\0"))
