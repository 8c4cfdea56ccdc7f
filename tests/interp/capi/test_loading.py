"""Finding, binding and refusing C modules."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.c_modules import SOURCES, agree, api_path, built, header_flags, need, need_compiler, run
from tests.support.processes import moonstep_command


def module_file(version):
    return Path(api_path(version).replace("?", "api"))


def complaint(version, folder, name="api", **variables):
    source = f"print(select(2, pcall(require, '{name}')))"
    status, printed, errors = run(
        [*moonstep_command(version), "-e", source], LUA_CPATH=f"{folder}/?.so", **variables
    )
    assert (status, errors) == (0, "")
    return printed


@pytest.mark.parametrize(
    ("built_for", "version"), [("5.1", "5.4"), ("5.4", "5.1"), ("5.3", "5.2"), ("5.4", "5.5")]
)
def test_a_module_for_another_version_is_refused(built_for, version):
    assert "it was built for another version of Lua" in complaint(version, module_file(built_for).parent)


def test_so_is_one_that_is_linked_with_another_lua():
    folder = built("rock/tally.c", "tally.so", "-shared", "-fPIC", *header_flags("5.3"), "-llua5.3")
    assert "it is linked with liblua5.3.so.0" in complaint("5.4", folder, "tally")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:100],
        lambda data: data[: len(data) // 2],
        lambda data: b"text" * 99,
        lambda data: data[:700] + bytes(len(data) - 700),
    ],
    ids=["empty", "a header alone", "half", "text", "zeroed"],
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    (tmp_path / "api.so").write_bytes(damage(module_file("5.4").read_bytes()))
    assert complaint("5.4", tmp_path).startswith(f"error loading module 'api' from file '{tmp_path}/api.so':")


@pytest.mark.parametrize(("version", "name"), [("5.1", "v2-api"), ("5.4", "api-v2"), ("5.4", "v2-api")])
def test_a_hyphen_sets_a_version_apart(tmp_path, version, name):
    shutil.copy(module_file(version), tmp_path / f"{name}.so")
    (tmp_path / "main.lua").write_text(f"print(require('{name}').shuffle(1, 2, 3))")
    assert agree(version, "main.lua", tmp_path, LUA_CPATH="./?.so").startswith("2.5")


def test_without_a_compiler_require_says_what_to_install_and_stand_ins_serve(tmp_path):
    shutil.copy(module_file("5.4"), tmp_path / "api.so")
    shutil.copy(module_file("5.4"), tmp_path / "lfs.so")
    bare = {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert "needs a C compiler to load C modules, and has found none: on Debian" in complaint(
        "5.4", tmp_path, **bare
    )
    assert complaint("5.4", tmp_path, "lfs", **bare).endswith("\t:builtin:\n")


def test_versions_share_a_process_with_each_other_and_with_real_lua():
    host = f"""
import os, sys, moonstep
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
import lupa.lua55
paths = { ({version: api_path(version) for version in ("5.1", "5.4", "5.5")}) }
use = "package.cpath = ... return _VERSION .. ' ' .. require('api').counter(1)()"
print(lupa.lua55.LuaRuntime().execute(use, paths["5.5"]))
for version, path in paths.items():
    print(moonstep.Lua(version).execute(use, path))
"""
    expected = "Lua 5.5 2\nLua 5.1 2\nLua 5.4 2\nLua 5.5 2\n"
    assert run([sys.executable, "-c", host]) == (0, expected, "")


def test_a_module_that_luarocks_builds(tmp_path):
    need_compiler()
    need(shutil.which("luarocks"), "luarocks")
    header_flags("5.4")
    shutil.copytree(SOURCES / "rock", tmp_path / "rock")
    make = ["luarocks", "--lua-version", "5.4", "--tree", tmp_path / "tree", "make", "--deps-mode", "none"]
    subprocess.run(make, cwd=tmp_path / "rock", check=True, capture_output=True)
    (tmp_path / "main.lua").write_text(
        'local sum = require("tally.core").sum print(sum(1, 2.5), pcall(sum, {}))'
    )
    assert agree("5.4", "main.lua", tmp_path, LUA_CPATH="tree/lib/lua/5.4/?.so").startswith("3.5\tfalse")
