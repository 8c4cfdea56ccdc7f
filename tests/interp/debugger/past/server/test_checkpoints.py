from itertools import pairwise

from interp.debugger.past.server.checkpoints import Checkpoints
from interp.debugger.past.server.pace import Pace


class Runner:
    has_ended = False

    def __init__(self, seconds, memory, forks):
        self.tick, self.seconds, self.memory, self._forks = int(1000 * seconds), seconds, memory, forks

    def fork(self):
        self._forks.append(self)
        return self

    def close(self):
        self.has_ended = True


def after_a_run(seconds, memory, pace):
    checkpoints, forks = Checkpoints(pace), []
    for turn in range(1, 4 * seconds + 1):
        checkpoints.offer(Runner(turn / 4, memory, forks))
    assert list(checkpoints) == [each for each in forks if not each.has_ended]
    return [each.seconds for each in checkpoints]


def test_they_thin_out_but_leave_no_long_gap():
    times = after_a_run(600, 1000, Pace())
    gaps = [after - before for before, after in pairwise([0, *times])]
    assert (len(times), times[-1]) == (32, 600)
    assert max(gaps) < 600 / 12
    assert gaps[-1] < gaps[0] / 4


def test_they_keep_within_their_memory():
    assert len(after_a_run(60, 10_000_000, Pace(memory=45_000_000))) == 4
    assert after_a_run(60, 50_000_000, Pace(memory=45_000_000)) == []
