"""The math and bit32 libraries, and the conversion of numbers, against real Lua."""

import struct
from random import Random

import pytest

from tests.support.differences import differences, needs_glibc, run_debian
from tests.support.interpreters import ALL_ORACLES, number_of

NUMBERS = [
    "0",
    "1",
    "-1",
    "2",
    "10",
    "-7",
    "31",
    "33",
    "0.5",
    "-0.5",
    "2.5",
    "-3.5",
    "8.0",
    "1000",
    "'3'",
    "'0x10'",
]
EXTREMES = ["-1 / math.huge", "1e308", "-1e308", "1e-320", "2^53", "2^63", "-2^63", "1/0", "-1/0", "0/0"]
INTEGERS = ["math.maxinteger", "math.mininteger"]
COUNTS = [0, 1, 1, 2, 2, 2, 3, 4]
OTHERS = ["nil", "true", "'x'", "{}"]

COMMON = "abs acos asin atan ceil cos deg exp floor fmod log max min modf rad sin sqrt tan"
OLD = "atan2 cosh frexp ldexp pow sinh tanh"
NEW = "tointeger type ult"
FUNCTIONS = {
    "5.1": f"{OLD} mod log10",
    "5.2": OLD,
    "5.3": NEW,
    "5.4": NEW,
    "5.5": f"{NEW} frexp ldexp",
    "jit": f"{OLD} log10",
}
BIT32 = "arshift band bnot bor btest bxor extract lrotate lshift replace rrotate rshift"


def calls(library, names, version, count=40):
    random = Random(1)
    values = NUMBERS * 2 + EXTREMES + OTHERS + INTEGERS * (number_of(version) >= "5.3")
    return [
        f"return all({library}.{name}({', '.join(random.choices(values, k=random.choice(COUNTS)))}))"
        for name in names.split()
        for _ in range(count)
    ]


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_any_arguments(version):
    found = differences(calls("math", f"{COMMON} {FUNCTIONS[version]}", version), version)
    assert [each for each in found if "[builtin:" not in each[2]] == []  # inside LuaJIT's own Lua code


@needs_glibc
@pytest.mark.parametrize("version", ["5.2", "5.3", "5.4"])
def test_compatibility_functions(version):
    assert differences(calls("math", f"{OLD} log10", version), version, oracle=run_debian) == []


@needs_glibc
@pytest.mark.parametrize("version", ["5.2", "5.3"])
def test_bit32(version):
    assert differences(calls("bit32", BIT32, version), version, oracle=run_debian) == []


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_a_seed_gives_the_same_numbers(version):
    random = Random(2)
    limits = ["", "", "1", "6", "1000000", "-5, 5", "0", "3, 2", "1, 2, 3", "2.5", "'x'", "0, 2^30", "nil"]
    if number_of(version) >= "5.3":
        limits += ["math.mininteger, math.maxinteger", "0, math.maxinteger", "1 << 40"]
    chunks = []
    for seed in ["0", "1", "42", "-7", "2^31", "2^32 + 5", "1700000000", "3, 4", "7.5", "'12'", "'x'", "nil"]:
        chunks.append(f"return all(math.randomseed({seed}))")
        chunks += [f"return all(math.random({random.choice(limits)}))" for _ in range(40)]
    assert differences(chunks, version) == []


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_numbers_to_text_and_back(version):
    random = Random(3)
    chunks = []
    for _ in range(150):
        any_bits = struct.unpack("d", random.randbytes(8))[0]
        for number in (any_bits, round(random.uniform(-1, 1), 3) * 10.0 ** random.randint(-6, 18)):
            chunks.append(f"local x = tonumber('{number!r}') return x, tonumber(tostring(x))")
    pieces = [
        *"0019.-+eExXpfa _",
        "0x",
        "1e",
        "\\t",
        "\\0",
        "inf",
        "nan",
        "9223372036854775807",
        "ffffffffffffffff",
    ]
    for _ in range(500):
        text = "".join(random.choices(pieces, k=random.randint(0, 5)))
        chunks.append(f"return tonumber('{text}'), (pcall(math.abs, '{text}'))")
    assert differences(chunks, version) == []
