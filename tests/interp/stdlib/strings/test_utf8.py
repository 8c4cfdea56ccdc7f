import random

import pytest

from tests.support.string_calls import Code, call, differences

VALID = [c.encode().decode("latin-1") for c in "a\0\x7f\x80\u07ff\u0800中\uffff\U00010000\U0010ffff"]
ODD = [
    "\x80",
    "\xbf",
    "\xc0\x80",
    "\xc2",
    "\xe4\xb8",
    "\xe0\x9f\xbf",
    "\xed\xa0\x80",
    "\xf4\x90\x80\x80",
    "\xfe",
]
ODD += ["\xf8\x88\x80\x80\x80", "\xfd\xbf\xbf\xbf\xbf\xbf", "\xfc\x80\x80\x80\x80\x80", "\xff" + "\x80" * 7]


def random_calls(seed, count):
    rng = random.Random(seed)
    calls = []
    for _ in range(count):
        text = "".join(rng.choices(VALID * 4 + ODD, k=rng.randint(0, 4)))
        i, j = (rng.choice([None, rng.randint(-len(text) - 2, len(text) + 2)]) for _ in range(2))
        lax = rng.random() < 0.5
        calls += [
            call("utf8.len", text, i, j, lax),
            call("utf8.codepoint", text, i, j, lax),
            call("utf8.offset", text, rng.randint(-4, 4), i),
            call("iterate", Code("utf8.codes"), text, lax),
            call("(utf8.codes(''))", text, i),
            call("utf8.char", (1 << rng.randint(0, 32)) - rng.randint(0, 2)),
        ]
    return calls


@pytest.mark.parametrize("version", ["5.3", "5.4", "5.5"])
def test_random_texts_behave_as_in_real_lua(version):
    calls = random_calls(version, 250)
    calls += [call("utf8.len", Code(f"('\\u{{4E2D}}'):rep(5000) .. '{tail}'")) for tail in ("", "\\xff")]
    assert differences(calls, version) == []
