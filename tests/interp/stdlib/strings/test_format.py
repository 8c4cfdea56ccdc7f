import math
import random
import sys

import pytest

from tests.support.interpreters import ALL_ORACLES, number_of
from tests.support.string_calls import Code, call, differences

INTEGERS = [0, 1, -1, 7, 65, 255, 256, -300, 2**31, 2**32 + 65, 2**53, 2**63 - 1, -(2**63)]
FLOATS = [
    0.5,
    -0.5,
    1.5,
    2.5,
    1 / 3,
    100.0,
    1e15,
    1e100,
    -1e-7,
    5e-324,
    1.999999,
    2.0**63,
    math.inf,
    -math.inf,
]
FLOATS += [Code("0/0"), Code("-(0/0)"), Code("-1/(1/0)")]
STRINGS = ["", "abc", "a\0b", "12", "0x10", '"\\\n\r\t1\0002\x7f\xff', "x" * 120, "\0" + "y" * 120]
OTHERS = [None, True, Code("setmetatable({}, {__tostring = function() return 'object' end})")]


def random_directive(rng, version):
    # lupa's 5.2 is built without "%a", and addresses differ.
    letter = rng.choice("cdddiouxXeEfffgGqqsss" + ("aaA" if version != "5.2" else "") + "%yF\0")
    modifiers = "".join(rng.choices("-+ #0", k=rng.choice([0, 0, 0, 1, 1, 2, 3])))
    modifiers += rng.choice(["", "", "1", "5", "12", "30"]) + rng.choice(["", "", "", ".", ".0", ".3", ".14"])
    if rng.random() < 0.05:
        modifiers = "".join(rng.choices("-0019..", k=rng.choice([3, 6, 20, 21])))
    usual = STRINGS if letter == "s" else FLOATS if letter in "aAeEfgG" else INTEGERS
    value = rng.choice(usual if rng.random() < 0.7 else INTEGERS + FLOATS + STRINGS + OTHERS)
    if usual is FLOATS and rng.random() < 0.3:
        value = rng.uniform(-10, 10) * 10.0 ** rng.randint(-8, 8)
    if sys.platform == "win32":  # where C has other NaNs, another "%a", and a `long` of 32 bits
        letter, value = letter.replace("a", "e").replace("A", "E"), 0.25 if "0/0" in str(value) else value
        if number_of(version) < "5.3" and letter in "cdiouxX":
            value = rng.choice([0, 7, 65, 255, "12", None])
    return "%" + (modifiers if letter != "q" or rng.random() < 0.2 else "") + letter, value


def random_calls(seed, count, version):
    rng = random.Random(seed)
    calls = []
    for _ in range(count):
        pairs = [random_directive(rng, version) for _ in range(rng.choice([1, 1, 2]))]
        source = rng.choice(["", "<", "%%"]) + "|".join(d for d, _ in pairs) + rng.choice(["", ">", "", "%"])
        values = [value for _, value in pairs]
        calls.append(call("string.format", source, *(values if rng.random() < 0.95 else values[:-1])))
    return calls


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_random_formats_behave_as_in_real_lua(version):
    assert differences(random_calls(version, 1500, version), version) == []
