"""A replay in any tier prints what the run did, and has the same heap and stacks at random positions.

It takes a seeded sample of the Lua test programs. MOONSTEP_REPLAY_ALL=1 takes them all.
"""

import os
from random import Random

import pytest

from interp.replay.errors import EndOfLog
from interp.replay.points import Point
from tests.support.digests import digest
from tests.support.programs import all_programs
from tests.support.replaying import Run, record_source, replay_of

TIERS = ["off", "", "eager", "always"]
MOST_POSITIONS = 6

PROGRAMS = all_programs()
if not os.environ.get("MOONSTEP_REPLAY_ALL"):
    PROGRAMS = Random(1).sample(PROGRAMS, 40)


def record_with_digests(program, random):
    digests = {}

    def prepare(vm):
        def take():
            now = vm.clock.now
            if len(digests) < MOST_POSITIONS:
                digests[now] = digest(vm)
                vm.clock.set_alarm(now + random.randint(1, 4 * now))

        vm.fusing = random.choice(TIERS)
        vm.outside.on_check.append(take)

    return record_source(program.source, program.version, program.chunk_name, prepare=prepare), digests


@pytest.mark.parametrize("program", PROGRAMS, ids=str)
def test_a_replay_has_the_same_output_and_states(program):
    run, digests = record_with_digests(program, Random(str(program)))
    assert run.status == 0
    assert digests
    for tier in TIERS:
        replay = replay_of(run, tier)
        for tick, expected in digests.items():
            replay.run_to(Point(tick))
            assert digest(replay.vm) == expected, (tier, tick)
        with pytest.raises(EndOfLog, match="The program has ended"):
            replay.run_to(None)
        assert Run(replay.vm, run.status).outcome == run.outcome, tier
