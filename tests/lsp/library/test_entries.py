"""The data is complete: every standard name, in every version and language, and nothing more."""

import re
import tomllib
from itertools import product
from pathlib import Path

import pytest

import lsp.library
from interp.dialects import VERSIONS
from lsp.library import LANGUAGES, all_names, find, names, options, render
from tests.support.installed_lua import run_installed
from tests.support.interpreters import ORACLE_VERSIONS, run_ours, run_real

FOLDER = Path(lsp.library.__file__).parent
ENTRIES = [find(name) for name in all_names()] + list(options("collectgarbage").values())
DETAILED = [find(path.stem) for path in sorted(FOLDER.glob("entries/detailed/*.toml"))]
KEYS = {"lua", "compat", "kind", "preset", "module", "global", "signature", "manual", "en", "zh"}
SECTIONS = {"notes", "instead", "parameters", "results", "pitfalls", "errors", "examples"}

STANDARD_NAMES = """
for name, value in pairs(_G) do
  if name ~= "arg" then print(name) end
  if type(value) == "table" and name ~= "_G" and name ~= "_LOADED" and name ~= "arg" then
    for member in pairs(value) do print(name .. "." .. member) end
  end
end
for method in pairs(getmetatable(io.stdout).__index) do
  if not string.find(method, "^__") then print("file:" .. method) end
end
for member in pairs(jit and jit.opt or {}) do print("jit.opt." .. member) end
"""

LUAJIT_MODULES = """
for name in pairs(package.preload) do
  print(name)
  local module = require(name)
  if type(module) == "table" and name ~= "jit.util" then
    for member in pairs(module) do print(name .. "." .. member) end
  end
end
for method in pairs(debug.getmetatable(require("string.buffer").new()).__index) do
  if not string.find(method, "^__") then print("buffer:" .. method) end
end
"""


def documented(version):
    entries = map(find, names(version))
    return {
        each.name
        for each in entries
        if each.is_defined(version) and (each.preset or each.kind == "metamethod")
    }


def records(value):
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from records(item)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_entries_are_exactly_the_names_of_the_dialect(version):
    assert documented(version) == set(run_ours(STANDARD_NAMES, version).split())


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_real_lua_lacks_only_names_marked_as_compatibility(version):
    real = set(run_real(STANDARD_NAMES, version).split())
    assert real <= documented(version)
    assert [name for name in documented(version) - real if not find(name).is_deprecated(version)] == []


def test_the_entries_are_exactly_the_names_of_real_luajit():
    assert documented("jit") == set(run_installed(STANDARD_NAMES, "jit").split())
    required = {name for name in names("jit") if find(name).is_defined("jit")} - documented("jit") - {"arg"}
    assert required == set(run_installed(LUAJIT_MODULES, "jit").split())


@pytest.mark.parametrize(
    ("run", "version"),
    [*product([run_ours, run_real], ORACLE_VERSIONS), (run_ours, "jit"), (run_installed, "jit")],
)
def test_the_options_of_collectgarbage_are_those_that_it_accepts(run, version):
    for text, entry in options("collectgarbage").items():
        arguments = '"param", "pause"' if text == "param" else f'"{text}"'
        accepted = run(f"print((pcall(collectgarbage, {arguments})))", version) == "true\n"
        assert accepted == (version in entry.versions), text
        assert accepted == (f'"{text}"' in find("collectgarbage").signature(version).parameters[0].doc["en"])


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.toml")), ids=lambda path: path.stem)
def test_every_text_is_in_both_languages(path):
    texts = [each for each in records(tomllib.loads(path.read_text("utf-8"))) if {"en", "zh"} & set(each)]
    assert texts
    for text in texts:
        assert re.search(r"[\u4e00-\u9fff：]", text["zh"]), text
        assert not re.search(r"[\u4e00-\u9fff]", text["en"]), text
        for words in (text["en"], text["zh"]):
            assert not re.search(r"[*_<>\[\]`]", re.sub(r"`[^`]+`", "", words)), f"stray markup: {words}"


def test_no_key_is_misspelt():
    for path in FOLDER.glob("entries/*/*.toml"):
        data = tomllib.loads(path.read_text("utf-8"))
        for record in [data] if path.parent.name == "detailed" else data.values():
            assert set(record) <= KEYS | SECTIONS, path
            for section in SECTIONS:
                for item in record.get(section, ()):
                    assert set(item) <= {"lua", "name", "en", "zh", "code", "message"}, path


@pytest.mark.parametrize("entry", DETAILED, ids=lambda entry: entry.name)
def test_a_detailed_entry_has_every_part_in_every_version(entry):
    for version in entry.versions:
        assert entry.examples(version)
        assert entry.passages("pitfalls", version)
        assert entry.kind == "value" or entry.passages("results", version)
        described = [passage.name for passage in entry.passages("parameters", version)]
        assert described == [parameter.name for parameter in entry.signature(version).parameters]


def test_a_version_that_lacks_a_name_is_told_what_to_write():
    for entry in ENTRIES:
        for version in entry.missing_from():
            assert entry.passages("instead", version), (entry, version)


def test_a_drop_in_exists_in_the_version_that_it_is_offered_for():
    offered = [(version, entry.replacement(version)) for entry in ENTRIES for version in VERSIONS]
    assert ("5.4", "table.unpack") in offered
    assert [(version, name) for version, name in offered if name and name not in names(version)] == []


def test_every_entry_renders_in_every_version_and_language():
    for entry in ENTRIES:
        for version in VERSIONS:
            for lang in LANGUAGES:
                assert entry.signature(version).label in render(entry, version, lang, markdown=True)
                assert "**" not in render(entry, version, lang, markdown=False)
