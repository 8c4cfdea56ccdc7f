import itertools
import random

import pytest

from tests.support.interpreters import ALL_ORACLES, number_of, run_ours
from tests.support.string_calls import Code, call, differences

FUNCTIONS = ["byte", "char", "find", "format", "gmatch", "gsub", "len", "lower", "match", "rep", "reverse"]
FUNCTIONS += ["sub", "upper"]
ARGUMENTS = [
    None,
    True,
    False,
    Code("{}"),
    "",
    "a\xe9\xff\xb5Z",
    "hello",
    "2",
    "l",
    0,
    1,
    2,
    -2,
    3.0,
    1.5,
    -1.5,
    300,
]


def random_calls(seed, count, names):
    rng = random.Random(seed)
    calls = []
    for name, size in itertools.product(names, range(5)):
        for _ in range(count if size else 1):
            first = [rng.choice(["hello", rng.choice(ARGUMENTS)])]
            calls.append(call(name, *(first + rng.choices(ARGUMENTS, k=3))[:size]))
    return calls


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_missing_and_wrong_arguments(version):
    names = [f"string.{name}" for name in FUNCTIONS]
    if number_of(version) >= "5.3":
        names += ["string.pack", "string.packsize", "string.unpack"]
        names += ["utf8.char", "utf8.codepoint", "utf8.codes", "utf8.len", "utf8.offset"]
    calls = random_calls(version, 15, names)
    calls += [call("string.dump"), call("string.dump", 1), call("string.dump", Code("type"))]
    assert differences(calls, version) == []


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_positions(version):
    places = [None, -(2**53), -5, -4, -3, -1, 0, 1, 2, 3, 4, 5, 2**53]
    if number_of(version) >= "5.3":
        places += [-(2**63), 2**63 - 1]
    calls = [call(f, "abc", i, j) for f in ("string.sub", "string.byte") for i in places for j in places]
    calls += [
        call("string.find", "abc", p, i, plain) for p in ("", "c") for i in places for plain in (None, 1)
    ]
    assert differences(calls, version) == []


@pytest.mark.parametrize("version", ["5.4", "5.5"])
def test_arithmetic_on_strings(version):
    operands = ["10", " 0x2 ", "1.5", "0", "x", "1\0", 3, 0.5, None, Code("{}")]
    operands.append(Code("setmetatable({}, {__add = function() return 'added', 2 end})"))
    pairs = [(a, b) for a in operands for b in operands if str in (type(a), type(b))]
    operations = [f"a {symbol} b" for symbol in ("+", "-", "*", "/", "%", "//", "^")] + ["-a"]
    calls = [call(f"function(a, b) return {text} end", a, b) for text in operations for a, b in pairs]
    assert differences(calls, version) == []


@pytest.mark.parametrize(
    "expression",
    [
        "('x'):rep(2^30)",
        "(''):rep(2^30, 'x')",
        "big:gsub('x', big)",
        "string.pack('c1000000000', '')",
    ],
)
def test_a_result_past_the_size_limit_is_a_memory_error(expression):
    source = f"local big = ('x'):rep(2^16) print(pcall(function() return {expression} end))"
    assert run_ours(source) == "false\tnot enough memory\n"
