"""Runs what the documentation shows: each example must print its `-->` lines, each error be raised."""

import re

import pytest

from interp.dialects import VERSIONS
from lsp.library import all_names, find
from tests.support.installed_lua import run_installed
from tests.support.interpreters import ORACLE_VERSIONS, real_lua, run_ours, run_real

ENTRIES = [find(name) for name in all_names()]
# lupa is built without the compatibility functions of 5.2.
NOT_IN_LUPA = {(name, "5.2") for name in ("loadstring", "module", "unpack")}


def cases(section):
    return [
        pytest.param(entry, version, id=f"{entry.name}-{version}")
        for entry in ENTRIES
        for version in VERSIONS
        if getattr(entry, section)(version)
    ]


def interpreters(entry, version):
    yield run_ours
    if (entry.name, version) in NOT_IN_LUPA or version == "jit":
        yield run_installed
    elif version in ORACLE_VERSIONS:
        yield run_real


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LUA_PATH", raising=False)


@pytest.mark.parametrize(("entry", "version"), cases("examples"))
def test_an_example_prints_what_it_shows(entry, version):
    for run in interpreters(entry, version):
        for example in entry.examples(version):
            shown = re.findall(r"--> (.*)", example)
            assert shown
            assert run(example, version, "@demo.lua").replace("\t", "  ").splitlines() == shown, run.__name__


def raised_in_lupa(code, version):
    """Without `run_real`, which replaces `print`."""
    script = b"return select(2, pcall((loadstring or load)(..., '@demo.lua')))"
    return real_lua(version).execute(script, code.encode()).decode()


@pytest.mark.parametrize(("entry", "version"), cases("failures"))
def test_an_error_has_the_message_shown(entry, version):
    for run in interpreters(entry, version):
        for code, message in entry.failures(version):
            if run is run_real:
                raised = raised_in_lupa(code, version)
            else:
                source = f"local _, message = pcall(function() {code} end) print(message)"
                raised = run(source, version, "@demo.lua")
            assert raised.replace("demo.lua:1: ", "").splitlines()[0] == message, run.__name__
