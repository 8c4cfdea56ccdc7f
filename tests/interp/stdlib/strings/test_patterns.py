import random

import pytest

from interp.dialects import VERSIONS
from interp.stdlib.strings.cache import CAPACITY, ParseCache
from interp.stdlib.strings.patterns import pattern as pattern_module
from interp.stdlib.strings.patterns.pattern import Pattern
from tests.support.interpreters import ALL_ORACLES, ORACLE_VERSIONS, quiet_machine, run_ours
from tests.support.string_calls import Code, call, differences

SETS = [*"aaabb.. 1]\xe9\0", *(f"%{c}" for c in "acdglpsuwxzADSWZG.%]-("), "[ab]", "[^a]", "[a-c1]", "[]]"]
SETS += ["[^]]", "[%a-]", "[a-%]]", "[b-a]", "[%s%d]", "[^%z]", "[\x80-\xff]", "[%w%W]", "[-a]", "[+--]"]
OTHERS = ["()", "%1", "%2", "%b()", "%baa", "%bab", "%f[%w]", "%f[%W]", "%f[^a]", "%f[%z]", "$", "^"]
NOISE = [*"()[]%^$*+-?.abf01\0", "%b", "%f", "[^"]
REPLACEMENTS = ["", "x", "%0", "<%1>", "%2%1", "%%", "%", "%a", "\\1", "{%0}\\", "{}", "%9%", 7, 1.5]
REPLACEMENTS += [
    Code("function(...) return table.concat({...}, '|') end"),
    Code("function(c) return c == 'a' and 1 or c == 'b' and {} or nil end"),
    Code("function() end"),
    Code("{a = 'A', b = false, [''] = 0, [2] = 'two', [' '] = true}"),
    Code("setmetatable({}, {__index = function(_, key) return key .. '!' end})"),
]


def well_formed(rng, depth=0):
    parts = []
    for _ in range(rng.randint(1, 3)):
        roll = rng.random()
        if roll < 0.2 and depth < 2:
            parts.append(f"({well_formed(rng, depth + 1)})")
        elif roll < 0.35:
            parts.append(rng.choice(OTHERS))
        else:
            parts.append(rng.choice(SETS) + rng.choice(["", "", *"*+-?"]))
    return "".join(parts)


def random_pattern(rng):
    if rng.random() < 0.1:
        return "".join(rng.choices(NOISE, k=rng.randint(0, 6)))
    pattern = rng.choice(["", "", "", "^"]) + well_formed(rng) + rng.choice(["", "", "", "$"])
    if rng.random() < 0.15:
        at = rng.randint(0, len(pattern))
        pattern = pattern[:at] + rng.choice(NOISE) + pattern[at:]
    return pattern


def random_calls(seed, count, gmatch="string.gmatch"):
    rng = random.Random(seed)
    calls = []
    for _ in range(count):
        pattern = random_pattern(rng)
        subject = "".join(rng.choices("aaaabbb  1()A.]-^\n\0\xe9\xa0", k=rng.randint(0, 10)))
        start = rng.choice([[], [], [rng.randint(-12, 12)]])
        calls += [
            call("string.find", subject, pattern, *start),
            call("string.match", subject, pattern, *start),
            call("iterate", Code(gmatch), subject, pattern, *start),
            call("string.gsub", subject, pattern, rng.choice(REPLACEMENTS), *start),
        ]
    return calls


@pytest.fixture(params=["matcher", "re"])
def engine(request, monkeypatch):
    monkeypatch.setattr(pattern_module, "COMPILE_COST", 0 if request.param == "re" else 10**12)
    monkeypatch.setattr(pattern_module, "COMPILE_COST_PER_ITEM", 0)
    return request.param


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_random_patterns_behave_as_in_real_lua(version, engine):
    assert differences(random_calls(version + engine, 400), version) == []


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_every_class_has_the_members_of_the_c_locale(version, engine):
    everything = "".join(map(chr, range(256)))
    classes = [f"%{c}" for c in "acdglpsuwxzACDGLPSUWXZ"]
    calls = [
        call("string.gsub", everything, form.format(c), "") for c in classes for form in ("{}", "[^{}]+")
    ]
    assert differences(calls, version) == []


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_the_same_matches_are_too_complex(version, engine):
    calls = [
        call("string.find", subject, prefix + item * count)
        for subject in ("", "a" * 250, "ab" * 250)
        for item in ("a?", ".-", "a*b", ".+", "a-b")
        for prefix in ("", "(a)")
        for count in (197, 198, 199, 200)
        if item != ".+" or not subject
        if subject[:2] != "aa" or "b" not in item
    ]
    calls += [call("string.find", "a", "()" * count) for count in (32, 33)]
    assert differences(calls, version) == []


def test_only_lua_errors_come_out_of_lua_50():
    lines = [
        line for line in random_calls(50, 300, "string.gfind") if "..." not in line and "match" not in line
    ]
    prelude = """
        function iterate(f, s, p) for _ in f(s, p) do end end
        function try(...) print(type((pcall(unpack(arg))))) end
    """
    assert run_ours(prelude + "\n".join(lines), "5.0") == "boolean\n" * len(lines)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_pattern_is_compiled_only_once_that_pays(version):
    pattern = Pattern("(%a+)=(%d+)", quiet_machine(version))
    assert pattern.values(pattern.search("x=1", 0)) == ("x", "1")
    assert pattern.regex is None
    assert pattern.values(pattern.search(" " * 5000 + "y=2", 0)) == ("y", "2")
    assert pattern.regex is not None


def test_the_cache_is_bounded():
    cache = ParseCache(len)
    for n in range(5000):
        assert cache[f"{n:0100}"] == 100
    assert cache["x" * (CAPACITY + 1)] == CAPACITY + 1
    assert 0 < sum(map(len, cache)) <= CAPACITY


def test_trimming_patterns_agree_with_real_lua(engine):
    patterns = [
        "^%s*(.-)%s*$",
        "(.-)%s*$",
        "^((.-))[a ]*$",
        ".-.*$",
        "(a.-)[^%w%W]*$",
        "^(%a-)%s*$",
        "(.-)() *$",
    ]
    subjects = ["", " ", "a", "  a b  ", "a\n", " \n b", "ba a "]
    assert not differences([call("string.match", s, each) for each in patterns for s in subjects], "5.4")
