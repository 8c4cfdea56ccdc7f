import pytest

from interp.syntax import parse
from tests.interp.syntax.oracle import REAL_VERSIONS, dialect, real_error, real_lua

NUMERALS = [
    "0", "007", "3.", ".5", "1e2", "1E+2", "1e-400", "1e999", "0x10", "0XfF", "0x.8p1", "0xA.8", "0x1p9999",
    "9223372036854775807", "9223372036854775808", "0xffffffffffffffff", "0x1ffffffffffffffff", "1" * 5000,
    "0" * 5000 + "1",
]  # fmt: skip
STRINGS = [
    r'"\a\b\f\n\r\t\v\\\"\'"', r"'\0\65\0651\255'", r"'\q\x41\xfF'",
    "'a\\z \r\n\t b'", "'a\\\r\nb\\\n\rc\\\rd'",
    r"'\u{0}\u{7f}\u{80}\u{7ff}\u{800}\u{d800}\u{ffff}\u{10000}\u{10ffff}'", "'\xe9\xff\0\x85\xa0'",
    r"'\u{1fffff}\u{200000}\u{3ffffff}\u{4000000}\u{7fffffff}'",
    "[[\r\na\rb\n\rc\n\n]]", "[==[]]]=]]==]", "[[]]",
]  # fmt: skip


def values(source, version):
    return [node.value for node in parse(source, dialect(version)).body.statements[0].values]


@pytest.mark.parametrize("version", REAL_VERSIONS)
def test_values_are_real_luas(version):
    for literal in NUMERALS + STRINGS:
        source = "return " + literal
        if real_error(source, version) is None:
            [ours], real = values(source, version), real_lua(version).execute(source)
            if literal in NUMERALS and not dialect(version).has_integers:
                real = float(real)  # lupa hands whole floats over as integers
            assert (ours, type(ours)) == (real, type(real)), literal


def test_long_brackets_nest_in_the_oldest_dialect():
    source = "--[[ a [[ b ]] c ]] return [[x[[y[[z]]]]w]], [[\nq]] --[==[ to the end of the line"
    assert values(source, "5.0") == ["x[[y[[z]]]]w", "q"]


def test_equal_strings_are_one_object():
    text = "long " * 20
    first, second = values(f"return '{text}', [[{text}]]", "5.4")
    assert first is second


def test_unicode_text_is_kept():
    assert values("return '你好\u2028😀' -- 注释", "5.4") == ["你好\u2028😀"]
