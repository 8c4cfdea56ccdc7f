import random
import re

import pytest

from interp.dialects import VERSIONS
from interp.syntax import children, parse_tolerant, walk
from tests.interp.syntax.oracle import dialect, our_error, real_errors

SEEDS = [
    "local a, b = 1, 'two'\nif a < 2 then print(a) elseif b then b = nil else return end",
    "local function f(x, ...)\n  return {x, k = 1; [2] = f 'a', f {}}\nend\nf(1):m(2).k = -a ^ 2 .. [[b]]",
    "for i = 1, 10, 2 do\n  for k, v in pairs(t) do break end\nend -- note\nwhile not x do x = (y) end",
    "function a.b:c()\n  repeat local z = 1.5e3 until z --[[ long\n]] end\nx, y[1] = function() end, true",
    "do goto a\nlocal b\n::a:: end\n::b:: ;\nwhile x do if y then goto b else goto c end\n::c:: end",
    "local a <const>, b <close> = 1, nil\nlocal function f() local c = a // 2 | 0xF end\nc = #b % 2",
    'x = "a\\n\\065\\x41\\z  \\u{20AC}\\\nb" .. [==[\n]]]==] .. 0x1.8p-1 .. .5e+1',
    "global a, b <const> = 1, 2\ndo global <const> *\nlocal c = d end\nglobal function f(...t) a = t end",
]
PIECES = [
    *{piece: None for seed in SEEDS for piece in re.findall(r"\w+|\S", seed)},
    *("\n", "\r", "\r\n", "\n\r", "\0", "\1", "\xe9", "\f", "--",
    "[[", "]]", "[=[", "]=]", "::", "...", ".."),
    *("==", "~=", "~", ">>", "\\", "\\300", "e", "0x", "::a::", "goto a", "local a", "a = 1", "and", "$"),
]  # fmt: skip


def mutants(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        parts = re.findall(r"\w+|\s+|." if rng.random() < 0.7 else r"(?s).", rng.choice(SEEDS))
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(parts))
            piece = rng.choice(["{}", " {} ", "\n{}\n"]).format(rng.choice(PIECES))
            parts[at : at + rng.choice([0, 0, 1, 1, 3, 99])] = rng.choice([[], [piece], [piece]])
        yield "".join(parts)


def soups(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        yield " ".join(rng.choices([*PIECES, "你", "😀", "\ud800", "٣"], k=rng.randint(1, 30)))


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_mutants_get_real_luas_verdict(version):
    sources = list(mutants(version, 3000))
    verdicts = zip(sources, real_errors(sources, version), strict=True)
    assert [
        (source, ours, real) for source, real in verdicts if (ours := our_error(source, version)) != real
    ] == []


def check_tolerant_parse(source, version):
    result = parse_tolerant(source, dialect(version))
    first = next((f"c:{error.line}: {error.message}" for error in result.errors), None)
    assert first == our_error(source, version), repr(source)
    for node in walk(result.chunk):
        assert 0 <= node.start <= node.end <= len(source) + 1, repr(source)
        for child in children(node):
            assert node.start <= child.start <= child.end <= node.end, repr(source)


@pytest.mark.parametrize("version", VERSIONS)
def test_any_text_gives_a_sound_tree_and_only_lua_errors(version):
    prefixes = [seed[:length] for seed in SEEDS for length in range(len(seed) + 1)]
    for source in [*prefixes, *mutants(version, 500), *soups(version, 500)]:
        check_tolerant_parse(source, version)
