"""Generated programs print the same here as on real Lua. MOONSTEP_TEST_SEEDS sets how many are tried."""

import os
import re

import pytest

from tests.support.differences import needs_glibc
from tests.support.generated import PRELUDE, generate_expressions, generate_program
from tests.support.interpreters import ALL_ORACLES, run_ours, run_real

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "10")))

pytestmark = pytest.mark.parametrize("version", ALL_ORACLES)


@needs_glibc
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("generate", [generate_program, generate_expressions])
def test_output_is_that_of_real_lua(generate, seed, version):
    source = generate(seed, version)
    assert run_ours(source, version).split("\n") == run_real(source, version).split("\n")


def test_most_of_a_program_runs(version):
    written = reached = calls = finished = 0
    for seed in range(20):
        source = generate_program(seed, version)
        output = run_real(source, version)
        written += len(re.findall(r"note\(\d", source.removeprefix(PRELUDE)))
        reached += len(set(re.findall(r"^@[1-9]\d*", output, re.MULTILINE)))
        calls += len(re.findall("^done ", output, re.MULTILINE))
        finished += len(re.findall("^done true", output, re.MULTILINE))
    assert reached > 0.7 * written
    assert finished > 0.85 * calls


def test_expressions_both_succeed_and_fail(version):
    output = "".join(run_real(generate_expressions(seed, version), version) for seed in range(5))
    succeeded, failed = output.count("done true"), output.count("done false")
    assert 0.1 < failed / (succeeded + failed) < 0.5
