import pytest

from interp.dialects import VERSIONS
from interp.syntax import ast, parse_tolerant, walk
from tests.interp.syntax.oracle import dialect

HALF_TYPED = [
    "x =", "t.", "t:", "t:m", "f(a,", "local", "local x =",
    "x = {a =", "x = {1 2, k = 3}", "x = 'abc", "x = 1 +",
    "if a", "if a then", "for", "for i =", "for k, v in", "while",
    "function", "function t.", "local function",
    "x = 3x", ")", "else", "until", "$", "pri", "return 1", "goto", "x = t[",
]  # fmt: skip


@pytest.mark.parametrize("line", HALF_TYPED)
def test_scopes_survive_a_half_typed_line(line):
    source = f"local up\nlocal function f(p)\n  {line}\n  local after = 1\n  use(up, p, after, f)\nend\n"
    result = parse_tolerant(source, dialect("5.4"))
    [use] = [n for n in walk(result.chunk) if isinstance(n, ast.Call) and n.start == source.index("use")]
    assert [name.variable.line for name in use.arguments] == [1, 2, 4, 2]
    assert 1 <= len(result.errors) <= 2


def test_separate_faults_are_each_reported():
    source = "local a <const> = 1\nx = = 2\nprint(1, 2)\na = 2\nprint('open\nlocal b = 1\ngoto nowhere"
    errors = parse_tolerant(source, dialect("5.4")).errors
    assert [source[error.start : error.end] for error in errors] == ["=", "a", "'open", "goto nowhere"]


def test_a_missing_field_name_is_empty():
    [statement] = parse_tolerant("string.", dialect("5.4")).chunk.body.statements
    assert (statement.call.table.name, statement.call.key.value, statement.call.key.start) == (
        "string",
        "",
        7,
    )


@pytest.mark.parametrize("version", VERSIONS)
def test_comments_are_listed(version):
    source = "-- one\r\nx = '--no' --[[ two\n-- ]] --\ny = 1 --[[ open"
    spans = parse_tolerant(source, dialect(version)).comments
    assert [source[start:end] for start, end in spans] == ["-- one", "--[[ two\n-- ]]", "--", "--[[ open"]
