import re
import sys

import pytest

from tests.support.processes import outcome

PROGRAM = """
local keys = {}
for k in pairs{10, 20, a = 1, b = 2, c = 3, d = 4, e = 5, f = 6} do keys[#keys + 1] = k end
print("order " .. table.concat(keys), ...)
"""


@pytest.fixture
def order(tmp_path):
    (tmp_path / "main.lua").write_text(PROGRAM)

    def run(command, *options, arguments=()):
        words = [sys.executable, "-m", "moonstep", command, *options, "main.lua", *arguments]
        status, out, err = outcome(words, cwd=tmp_path)
        return status, re.findall(r"order 1.*", out.decode().replace("\r", "")), err.decode()

    return run


def test_a_seed_gives_one_order_in_every_command(order, debug):
    plain, first, second = [
        order("run", *seed)[1] for seed in ([], ["--shuffle-pairs=1"], ["--shuffle-pairs=2"])
    ]
    assert plain == ["order 12abcdef"]
    assert plain != first != second
    assert first[0].startswith("order 12")
    assert sorted(first[0]) == sorted(plain[0])
    assert order("trace", "--shuffle-pairs=1")[1] == first
    assert first[0] in debug(PROGRAM, shufflePairs=1).output


def test_a_seed_that_is_picked_is_printed(order):
    _, picked, remark = order("trace", "--shuffle-pairs", arguments=["--shuffle-pairs"])
    assert picked[0].endswith("\t--shuffle-pairs")
    assert (
        order("run", re.search(r"--shuffle-pairs=\d+", remark)[0], arguments=["--shuffle-pairs"])[1] == picked
    )


def test_what_real_lua_repeats_is_not_shuffled(order):
    assert order("run", "--lua", "5.1", "--shuffle-pairs=1")[1] == order("run", "--lua", "5.1")[1]


@pytest.mark.parametrize("command", ["run", "debug"])
def test_a_bad_seed_is_refused(order, command):
    status, _, message = order(command, "--shuffle-pairs=x")
    assert status != 0
    assert "must be a whole number, not 'x'" in message
