"""What a run that outlasts its journal can and cannot do, with a real log and real replays."""

import os

import pytest

from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stepping import StepKind
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.past import progress, replays
from interp.replay import log
from interp.replay.replay import Replay
from interp.runtime.frames import current_line
from tests.support.replaying import quiet_host, record_file, record_steps

LOOP = """\
local config, total = { limit = 10 }, 0
local function work(n)
  for i = 1, n do
    total = total + i % 7
    if i == 1234 then config.limit = os.time() > 0 and 20 end
  end
end
io.write("once ")
work(60000)
local shown = total
print(shown, config.limit)
"""
PRINTED = "once 179997\t20\n"


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(replays.ReplayServer, "reached", lambda *_: None)


class Story(Listener):
    """Runs a generator, which gets each stop and gives the debugger a command."""

    def __init__(self, story, path, lines):
        self.debugger, self.messages, self.progress = Debugger(self), [], []
        self.on_report = lambda: None
        self._story, self._path, self._lines = story(self), str(path), lines
        self.is_told = False
        next(self._story)

    def attach(self, vm):
        self.debugger.past.set_mode("auto")
        self.debugger.attach(vm)
        self.debugger.set_breakpoints(self._path, [LineBreakpoint(line) for line in self._lines])

    def on_stop(self, stop):
        try:
            self._story.send(stop)
        except StopIteration:
            self.is_told = True
            self.debugger.detach()

    def on_message(self, text, is_problem):
        self.messages.append(text)

    def on_progress(self, title, fraction):
        self.progress.append(fraction)
        self.on_report()

    def on_progress_end(self):
        self.progress.append("end")

    def watch(self, text):
        return self.debugger.evaluator.show(text, self.debugger.stop.frame)


@pytest.fixture
def tell(tmp_path):
    def run(story, source=LOOP, lines=(11,), prepare=lambda vm: None):
        path = tmp_path / "main.lua"
        path.write_text(source)
        teller = Story(story, path, lines)
        done = record_file(path, prepare=lambda vm: (prepare(vm), teller.attach(vm)))
        assert teller.is_told
        return done

    return run


def line(stop):
    return current_line(stop.frame)


def test_a_step_passes_over_a_long_call_in_both_directions(tell):
    def story(s):
        yield
        s.debugger.past.step_back()
        stop = yield
        assert (line(stop), stop.steps_back, stop.steps_back_is_exact) == (10, 1, True)
        s.debugger.past.step_back()
        stop = yield
        assert (line(stop), s.watch("total"), stop.steps_back_is_exact) == (9, "0", False)
        assert stop.steps_back > 50_000
        s.debugger.step(StepKind.OVER)
        assert (line((yield)), s.watch("total")) == (10, "179997")

    assert tell(story).stdout == PRINTED


def test_a_cancelled_move_stays_where_it_was_and_harms_nothing(tell, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)

    def story(s):
        stop = yield
        s.on_report = s.debugger.pause
        s.debugger.past.step_back()
        stop = yield
        assert (stop.reason, line(stop), stop.in_past, s.progress[-1]) == ("pause", 11, False, "end")
        s.on_report = s.debugger.interrupt
        place = s.debugger.evaluator.place_of("config.limit", stop.frame)
        with pytest.raises(DebuggerError, match="cancelled"):
            s.debugger.past.history(place)
        s.on_report = lambda: None
        (write,), *_ = s.debugger.past.history(place)
        assert (write.old, write.new, write.function, write.line) == ("10", "20", "work", 5)
        s.debugger.past.go_to(write.position)
        yield
        assert s.watch("i") == "1234"

    assert tell(story).stdout == PRINTED


def test_a_hot_variable_has_its_nearest_writes_at_once_and_its_first_when_asked(tell):
    def story(s):
        stop = yield
        data, place = s.debugger.breakpoints.data, s.debugger.evaluator.place_of("total", stop.frame)
        writes, total, is_exact = s.debugger.past.history(place)
        assert (len(writes), writes[-1].new, is_exact) == (1000, "179997", False)
        assert 1000 < total < 60000
        data.replace([DataBreakpoint(data.offer("total", place))])
        s.debugger.past.reverse_continue()
        stop = yield
        assert stop.description == "total: 179994 → 179997"
        place = s.debugger.evaluator.place_of("total", stop.frame)
        data.replace([DataBreakpoint(data.offer("total", place), trigger=Trigger(hit_condition="20001"))])
        s.debugger.past.reverse_continue()
        yield
        assert s.watch("i") == "20000"  # its declaration is the first

    tell(story)


def test_a_write_in_a_skimmed_stretch_is_found(tell):
    def story(s):
        stop = yield
        writes, total, is_exact = s.debugger.past.history(s.debugger.evaluator.place_of("t.n", stop.frame))
        assert (writes[-1].new, total, is_exact) == ("5000", 5000, True)
        s.debugger.past.go_to(writes[-1].position)
        assert line((yield)) == 2

    tell(
        story,
        "local t = {}\nfor i = 1, 5000 do t.n = i end\nfor i = 1, 30000 do local _ = i end\nprint()\n",
        [4],
    )


def test_a_log_goes_to_a_file_that_has_no_name(tell, monkeypatch, tmp_path):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr(log, "BYTES_IN_MEMORY", 0)
    monkeypatch.setattr("interp.replay.recorder.BLOCK_BYTES", 1000)

    def story(s):
        yield
        times = s.watch("times[1], times[9000]")
        s.debugger.past.step_back()
        yield
        assert s.watch("times[1], times[9000]") == times

    source = "local times = {}\nfor i = 1, 9000 do times[i] = os.clock() end\ntimes.n = 1\nprint()\n"
    done = tell(story, source, [4])
    assert done.log._file is not None
    assert os.name == "nt" or not list(folder.iterdir())


def test_a_log_over_its_limit_falls_back_to_the_journal_and_says_why(tell, monkeypatch):
    monkeypatch.setattr(log, "BYTES_LOGGED", 0)
    monkeypatch.setattr("interp.replay.recorder.BLOCK_BYTES", 1000)

    def story(s):
        yield
        assert "cannot be replayed, since its inputs are over the limit" in s.messages[0]
        s.debugger.step(StepKind.OVER)
        yield
        s.debugger.past.reverse_continue()
        yield
        s.debugger.past.reverse_continue()
        stop = yield
        assert line(stop) == 3
        assert "cannot be replayed since its inputs are over the limit" in stop.description

    tell(
        story,
        "for i = 1, 30000 do local _ = i end\nfor i = 1, 500 do os.clock() end\nprint()\nprint()\n",
        [3],
    )


def test_a_past_that_did_not_happen_is_not_shown(tell):
    def story(s):
        yield
        s.debugger.past.step_back()
        stop = yield
        assert (line(stop), stop.in_past) == (3, False)
        assert "departs" in s.messages[0]

    def meddle(vm):
        vm.globals.set("secret", 7)  # behind the recorder's back

    tell(story, "local n = secret or 0\nfor i = 1, 40000 do n = n + 1 end\nprint(n)\n", [3], meddle)


@pytest.mark.parametrize("is_doubted", [False, True])
def test_a_recording_that_departs_is_open_up_to_its_last_check(tmp_path, is_doubted):
    path = tmp_path / "main.lua"
    path.write_text(
        "local n = 0\nfor i = 1, 20000 do n = i end\nn = secret or 0\nn = n + 1\n"
        "for i = 1, 20000 do n = n + 1 end\n"
    )
    done = record_file(path, prepare=lambda vm: vm.globals.set("secret", 7))

    def story(s):
        stop = yield
        assert "departs" in s.messages[0]
        assert (line(stop), stop.in_past) == (2, True)
        s.debugger.past.reverse_continue()
        assert line((yield)) == 1

    teller, replay = Story(story, path, [4] * is_doubted), Replay(done.log, quiet_host())
    teller.debugger.past.doubts_replay = is_doubted
    teller.attach(replay.vm)
    with pytest.raises(BaseException, match="departs"):
        replay.run()
    assert teller.is_told


def test_the_end_of_a_cut_recording_is_a_stop_with_a_past(tmp_path):
    path = tmp_path / "main.lua"
    path.write_text("local n = 0\nfor i = 1, 30000 do n = i end\nn = -1\nlocal _ = n\nn = os.getenv('X')\n")

    def prepare(vm):
        vm.host.getenv = lambda name: vm.outside.give_up("the disk is full") if name == "X" else None

    done = record_file(path, prepare=prepare)

    def story(s):
        stop = yield
        assert (line(stop), stop.description) == (5, "The recording ends here, since the disk is full.")
        for expected in (5, 4, 3):
            s.debugger.past.step_back()
            assert line((yield)) == expected
        assert s.watch("n") == "30000"
        s.debugger.resume()
        assert (yield).description == stop.description

    teller, replay = Story(story, path, []), Replay(done.log, quiet_host())
    teller.attach(replay.vm)
    with pytest.raises(BaseException, match="ends here"):
        replay.run()
    assert teller.is_told


def test_before_a_hosts_call_comes_the_end_of_its_last_one(tmp_path):
    first, second = tmp_path / "first.lua", tmp_path / "second.lua"
    first.write_text("local function work() for i = 1, 30000 do local _ = i end end\nwork()\n")
    second.write_text("print()\n")

    def story(s):
        yield
        s.debugger.past.step_back()
        stop = yield
        assert (stop.frame[0].code.chunk.name, line(stop), stop.frame[0].code.tree.line) == (
            f"@{first}",
            2,
            0,
        )

    teller = Story(story, second, [1])
    record_steps(
        lambda program: all(program.run_file(str(each)) for each in (first, second)), prepare=teller.attach
    )
    assert teller.is_told
