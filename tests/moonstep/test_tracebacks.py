"""Uncaught errors, on a real terminal."""

import os
import re

import pytest
from rich.cells import cell_len

from tests.support.terminals import COLOUR, moonstep, on_terminal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a terminal")

BLAMING = """local limit = 10
local function check(price)
  if price > limit then error("too dear", 2) end
end
local basket = { 25 }
check(basket[1])
"""
DRAWN = """\
┌─ traceback, innermost call last ──────────────────────────────────────────────
│ t.lua:6 in main chunk (level 2 blames this)
│     4  end
│     5  local basket = { 25 }
│ →   6  check(basket[1])
│        · limit = 10
│        · basket = table#1 {25}
│
│ t.lua:3 in check
│     1  local limit = 10
│     2  local function check(price)
│ →   3    if price > limit then error("too dear", 2) end
│     4  end
│     5  local basket = { 25 }
│        · upvalue limit = 10
│        · price = 25
└───────────────────────────────────────────────────────────────────────────────
error: t.lua:6: too dear
"""


@pytest.fixture
def fail(tmp_path):
    def run(source, *command, **variables):
        (tmp_path / "t.lua").write_text(source, encoding="utf-8")
        return on_terminal(*command or ["run"], "t.lua", cwd=tmp_path, **variables)

    return run


def test_run_shows_source_and_variables(fail):
    coloured = fail(BLAMING)
    assert "\x1b[35mlocal\x1b[0m" in coloured
    assert re.sub(COLOUR, "", coloured) == fail(BLAMING, NO_COLOR="1") == DRAWN


def test_piped_it_is_luas_report_and_rich_stays_out(tmp_path):
    (tmp_path / "t.lua").write_text(BLAMING)
    shown = moonstep("run", "t.lua", cwd=tmp_path, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "moonstep: t.lua:6: too dear\nstack traceback:\n" in shown
    assert not re.search(r"\brich\b", shown)


def test_trace_ends_with_it_and_its_file_does_not_depend_on_the_terminal(fail, tmp_path):
    assert fail(BLAMING, "trace", NO_COLOR="1").endswith("level 2 blames main chunk at t.lua:6\n" + DRAWN)
    assert fail(BLAMING, "trace", "--output", "a", NO_COLOR="1").endswith(DRAWN)
    moonstep("trace", "--output", "b", "t.lua", cwd=tmp_path)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_it_follows_an_error_into_a_wrapped_coroutine(fail):
    shown = fail("coroutine.wrap(function(n)\nerror({ code = n })\nend)(7)", NO_COLOR="1")
    assert re.search(r"(?s)in main chunk.*→ in coroutine#1.*t.lua:2 in function@1.*· n = 7", shown)
    assert shown.endswith("error: (error object is a table value)\nvalue: table#1 {code = 7}\n")


@pytest.mark.parametrize("callee", ["a", "b"])
def test_a_stack_overflow_with_huge_values_stays_short(fail, callee):
    source = f"""local a, b
        function a(s) return 1 + {callee}(s) end
        function b(s) return 1 + a(s) end
        a(("宽"):rep(1e6))
    """
    rows = fail(source, NO_COLOR="1").splitlines()
    assert len(rows) < 110
    assert max(map(cell_len, rows)) == 80
    assert any(re.search(r"… [\d,]{6,} more calls", row) for row in rows)
    assert "stack overflow" in rows[-1]


def test_escapes_stay_text_and_a_huge_message_is_cut(fail):
    shown = fail('local s = "\\27[2J[red]" -- \x1b[5m\nerror(s:rep(1e5))', NO_COLOR="1")
    assert shown.replace("\n", "").isprintable()
    assert r'· s = "\027[2J[red]"' in shown
    assert len(shown) < 10_000


def test_a_table_has_the_number_that_the_trace_gave_it(fail):
    shown = fail("do local a = {} end\nlocal b = {}\nerror('x')", "trace", NO_COLOR="1")
    assert shown.count("· b = table#2 {}") == 2


def test_a_nil_error_stays_silent_where_lua_is(fail):
    assert fail("error()", "run", "--lua", "5.1") == ""
