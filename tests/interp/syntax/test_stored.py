import os
import subprocess
from pathlib import Path

import pytest

from interp import cache
from interp.dialects import VERSIONS
from interp.engine import parsing
from interp.sources import source_of
from interp.syntax import LuaSyntaxError, ast, parse, walk
from interp.syntax.stored.reading import unpack
from interp.syntax.stored.writing import pack
from tests.interp.syntax.oracle import dialect
from tests.support.interpreters import run_ours
from tests.support.processes import clean_environment, moonstep_command

ROOT = Path(__file__).parents[3]
LONG = '"' + "long " * 10 + '"'
ODD = [
    f"local a <const> = {LONG} local z <const> = -0.0 "
    f"return function() return function() return a, z, {LONG} end end",
    "local _ENV <const> = nil return function() return\nx\n, y end",
    "do goto a ::a:: end ::a:: goto a",
    "global a, b = 1, 2 global function f(...rest) return rest end global c global *",
    "return 1LL, 2ULL, -2i",
    "return function(...) return arg end, function(...) return ... end",
    "for i = 1, 2 do repeat local x <close> = nil until x end",
    "return a" + ".b" * 3000,
    "",
]


def described(tree):
    """Every attribute of all that the tree holds, with which objects are the same."""
    numbers, objects, facts = {tree: 0}, [tree], []

    def fact(value):
        if type(value) is list:
            return [fact(each) for each in value]
        if not isinstance(value, ast.Node | ast.Variable | ast.Upvalue):
            return value if type(value) in (int, str) else repr(value)
        if type(value) is ast.Constant:  # a <const> may share one with its declaration
            return value.line, value.start, value.end, repr(value.value)
        if value not in numbers:
            numbers[value] = len(objects)
            objects.append(value)
        return (numbers[value],)

    slots = {}
    for each in objects:
        if (kind := type(each)) not in slots:
            names = {name for base in kind.__mro__[:-1] for name in base.__slots__}
            slots[kind] = sorted(names - {"__weakref__", "read_inside"})
        facts.append((kind, [fact(getattr(each, name)) for name in slots[kind]]))
    return facts


def survives(source, version):
    try:
        tree = parse(source, dialect(version))
    except LuaSyntaxError:
        return False
    assert described(unpack(pack(tree), source)) == described(tree)
    return True


def test_every_lua_file_of_ours_comes_back_the_same():
    """Each in one version. MOONSTEP_MORE_LUA names another folder to take."""
    folders = [ROOT / "tests", ROOT / "benchmarks", *filter(None, [os.environ.get("MOONSTEP_MORE_LUA")])]
    paths = sorted(path for folder in folders for path in Path(folder).rglob("*.lua"))
    sound = 0
    for number, path in enumerate(paths):
        source, first = source_of(path.read_bytes()), number % len(VERSIONS)
        sound += any(survives(source, version) for version in (*VERSIONS[first:], *VERSIONS[:first]))
    assert sound > 0.9 * len(paths) > 0


@pytest.mark.parametrize("source", ODD, ids=range(len(ODD)))
def test_odd_trees_come_back_the_same(source):
    assert sum(survives(source, version) for version in VERSIONS)


def test_equal_long_strings_stay_one_object():
    source = f"return {LONG}, function() return {LONG} end"
    tree = unpack(pack(parse(source, dialect("5.4"))), source)
    first, second = [node.value for node in walk(tree) if type(node) is ast.Constant]
    assert first is second


def test_a_function_is_read_when_it_is_first_asked_about():
    source = "local a = 1 return function(b) return a + b end"
    [function] = unpack(pack(parse(source, dialect("5.4"))), source).children
    with pytest.raises(AttributeError):
        ast.Function.body.__get__(function)
    assert function.body.statements[0].values[0].right.variable is function.parameters[0]


def test_a_file_is_parsed_once_and_any_other_text_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("MOONSTEP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "fingerprint", lambda *_: b"settled")
    source = "local function f() return 1 end print(f())" + " " * 500
    assert run_ours(source, chunk_name="=text") == "1\n"
    assert not list(tmp_path.glob("cache/*/*"))
    assert run_ours(source, chunk_name="@file.lua") == "1\n"
    assert run_ours(source.replace("1", "2"), chunk_name="@file.lua") == "2\n"
    monkeypatch.delattr(parsing, "parse")
    assert run_ours(source, chunk_name="@moved.lua") == "1\n"


def test_a_warm_run_fails_in_the_same_words(tmp_path):
    (tmp_path / "main.lua").write_text("local t\nlocal function f() return t.x end\nf()" + " " * 500)
    environment = clean_environment() | {"MOONSTEP_CACHE": str(tmp_path / "cache")}
    command = [*moonstep_command("5.4"), "main.lua"]
    cold, warm = (subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True) for _ in "12")
    assert list(tmp_path.glob("cache/*/*"))
    assert b"main.lua:2: attempt to index a nil value (upvalue 't')" in cold.stderr == warm.stderr
