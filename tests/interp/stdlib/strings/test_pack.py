import math
import random

import pytest

from tests.support.string_calls import call, differences

INTEGER_OPTIONS = [*"bBhHlLjJTiI", "i1", "I2", "i3", "I7", "i8", "I9", "i16", "I16"]
STRING_OPTIONS = ["z", "s", "s1", "s3", "s16", "c0", "c2", "c5"]
CONTROLS = [*"<>= x!", "!2", "!4", "!16", "Xi4", "Xd", "Xi16"]
NOISE = ["X", "Xz", "Xc1", "X ", "c", "i0", "i17", "!3", "y", "\0", "\1", "7", "i99999999999"]
INTEGERS = [0, 1, -1, 127, 128, -129, 255, 256, 65535, -(2**23), 2**31, 2**63 - 1, -(2**63), 2.0, "3"]
FLOATS = [0.0, 1.5, -1 / 3, 1e39, -1e300, 1e-50, math.inf, 7]
STRINGS = ["", "ab", "a\0", "hello", "\xff" * 256, 12]


def random_calls(seed, count):
    rng = random.Random(seed)
    kinds = [
        (INTEGER_OPTIONS, INTEGERS),
        ("fdn", FLOATS),
        (STRING_OPTIONS, STRINGS),
        (CONTROLS, []),
        (NOISE, []),
    ]
    calls = []
    for _ in range(count):
        source, values = "", []
        for options, suitable in rng.choices(kinds, [8, 2, 4, 8, 1], k=rng.randint(0, 5)):
            source += rng.choice(options)
            if suitable and rng.random() < 0.98:
                values.append(rng.choice(suitable if rng.random() < 0.95 else [None, 1.5, "x"]))
        data = "".join(rng.choices(rng.choice(["\0\0\0\0\1\2a\x80", "\xff", "\0"]), k=rng.randint(0, 50)))
        calls += [
            call("string.pack", source, *values),
            call("string.packsize", source),
            call("string.unpack", source, data, rng.choice([None, None, rng.randint(-52, 52)])),
            call("function(f, ...) return string.unpack(f, string.pack(f, ...)) end", source, *values),
        ]
    return calls


@pytest.mark.parametrize("version", ["5.3", "5.4", "5.5"])
def test_random_formats_behave_as_in_real_lua(version):
    assert differences(random_calls(version, 400), version) == []
