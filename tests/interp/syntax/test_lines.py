"""Every operand is an object whose metamethods note the current line, to compare with the nodes' lines."""

import random

import pytest

from interp.syntax import ast, parse, walk
from tests.interp.syntax.oracle import REAL_VERSIONS, dialect, real_errors, real_lua
from tests.support.interpreters import run_real
from tests.support.string_calls import literal

OBSERVER = """
local seen, meta = {}, {}
local object = setmetatable({}, meta)
for event in ("index newindex call add pow unm lt"):gmatch("%a+") do
  meta["__" .. event] = function()
    seen[#seen + 1] = event .. " " .. debug.getinfo(2, "l").currentline
    return object
  end
end
local chunk = setfenv and setfenv(loadstring((...)), object) or load((...), "=c", "t", object)
chunk()
return table.concat(seen, ",")
"""
EVENTS = {"+": "add", "^": "pow", "-": "unm", "<": "lt"}
STATEMENTS = [
    "local v = E , E", "g = E", "P . k , g = E , E", "P [ E ] = E",
    "P ( E )", "if E then end", "return E , E",
    "local v = E < E", "while E do break end", "repeat until E", "function g . a . b ( ) end",
    "local v = { E , E ; k = E , [ E ] = E , E }", "local v = { E , }",
]  # fmt: skip
EXPANSIONS = {
    "E": ["P", "P", "E + E", "E ^ E", "- E"],
    "P": ["g", "( E )", "P . k", "P [ E ]", "P ( )", "P ( E , E )", "P : m ( E )", "P 's'", "P { E }"],
}


def expand(rng, template, depth):
    for word in template.split():
        if word not in EXPANSIONS:
            yield word
        else:
            yield from expand(rng, rng.choice(EXPANSIONS[word]) if depth else "g", depth - 1)


def our_events(source, version):
    nodes = list(walk(parse(source, dialect(version))))
    targets = [target for node in nodes if isinstance(node, ast.Assign) for target in node.targets]
    for node in nodes:
        if isinstance(node, ast.Name | ast.Index):
            yield f"{'newindex' if node in targets else 'index'} {node.line}"
        elif isinstance(node, ast.Binary | ast.Unary):
            yield f"{EVENTS[node.operator]} {node.line}"
        elif isinstance(node, ast.Call):
            yield f"call {node.line}"
            if node.method:
                yield f"index {node.method.line}"


def real_events(sources, version):
    if version != "jit":
        return [real_lua(version).execute(OBSERVER, source) for source in sources]
    calls = "".join(f"print(observe({literal(source)}))" for source in sources)
    return run_real(f"local function observe(...) {OBSERVER} end {calls}", version).splitlines()


@pytest.mark.parametrize("version", [*REAL_VERSIONS, "jit"])
def test_operations_have_real_luas_lines(version):
    rng = random.Random(version)
    sources = []
    for _ in range(800):
        words = expand(rng, rng.choice(STATEMENTS), rng.randint(1, 4))
        sources.append("".join(word + rng.choice(" \n") for word in words))
    sound = [
        source for source, error in zip(sources, real_errors(sources, version), strict=True) if not error
    ]
    assert len(sound) > 300
    for source, real in zip(sound, real_events(sound, version), strict=True):
        assert sorted(our_events(source, version)) == sorted(real.split(",")), source


@pytest.mark.parametrize("version", REAL_VERSIONS)
@pytest.mark.parametrize(
    ("source", "blamed"),
    [
        ("return a\n..\n'b'\n..\n'c'\n", lambda statement: statement.values[0]),
        ("return a\n..\n(\n'b'\n..\n'c'\n)", lambda statement: statement.values[0]),
        ("return {\n[a]\n=\n1\n,\n}", lambda statement: statement.values[0].fields[0]),
        ("for i\n=\na\n,\n2\ndo\nend", lambda statement: statement.header),
        ("for k\nin\na\n,\n2\ndo\nend", lambda statement: statement.header),
    ],
)
def test_other_blamed_lines(version, source, blamed):
    run = real_lua(version).eval("function(s) return (select(2, pcall((loadstring or load)(s, '=c')))) end")
    [statement] = parse(source, dialect(version)).body.statements
    assert run(source).startswith(f"c:{blamed(statement).line}:")
