"""The modules that stand in for C libraries."""

import shutil
import subprocess
import sys

import pytest

from interp.engine.loader import load
from interp.stdlib import modules
from interp.stdlib.loading import search_paths
from tests.support.interpreters import quiet_machine, run_ours

FILE_SYSTEM = """
local lfs = require "lfs"
print(lfs.mkdir("made"), lfs.mkdir("made"))
local file = io.open("made/a b", "w") file:write("12345") file:close()
print(lfs.touch("made/a b", 1000, 2000), lfs.touch("absent"))
local attributes = lfs.attributes("made/a b")
print(attributes.mode, attributes.size, attributes.access, attributes.modification, attributes.permissions)
print(lfs.attributes("made", "mode"), lfs.attributes("absent"))
print(pcall(lfs.attributes, "made", "colour"))
print((lfs.link("a b", "made/link", true)) and "linked", lfs.symlinkattributes("made/link").target)
print(lfs.symlinkattributes("made/link", "mode"), lfs.attributes("made/link", "mode"))
local names = {}
for name in lfs.dir("made") do names[#names + 1] = name end
table.sort(names)
print(table.concat(names, ","), pcall(lfs.dir, "absent"))
local _, directory = lfs.dir("made") directory:close()
print((pcall(directory.next, directory)), lfs.rmdir("made"))
print(lfs.chdir("absent"))
print(lfs.chdir("made"), lfs.currentdir():match("made$"), lfs.setmode(io.stdout, "binary"))
"""


@pytest.fixture(autouse=True)
def no_c_modules(monkeypatch):
    """The real ones would come first."""
    monkeypatch.setattr(search_paths, "_c_templates", lambda vm: ["absent/?"])


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_lfs_agrees_with_the_c_library(version, tmp_path, monkeypatch):
    lua = shutil.which("lua" + version)
    if not lua or subprocess.run([lua, "-e", "require 'lfs'"], capture_output=True).returncode:
        pytest.skip("LuaFileSystem is not installed")
    for folder in ("real", "ours"):
        (tmp_path / folder).mkdir()
    real = subprocess.run(
        [lua, "-"], input=FILE_SYSTEM, cwd=tmp_path / "real", capture_output=True, text=True
    )
    monkeypatch.chdir(tmp_path / "ours")
    assert run_ours(FILE_SYSTEM, version, "=stdin") == real.stdout


@pytest.mark.parametrize("version", ["5.1", "5.4"])
@pytest.mark.parametrize(
    ("call", "result"),
    [
        ("tobit(0xffffffff)", "-1"),
        ("tobit(2^40 + 1234)", "1234"),
        ("tobit(2.5)", "2"),
        ("band(0xff, 0x3c, '6')", "4"),
        ("bor(1, 2, 4)", "7"),
        ("bxor(5, 3)", "6"),
        ("bnot(0)", "-1"),
        ("lshift(1, 31)", "-2147483648"),
        ("lshift(1, 33)", "2"),
        ("rshift(-256, 8)", "16777215"),
        ("arshift(-256, 8)", "-1"),
        ("rol(0x80000001, 1)", "3"),
        ("ror(3, 1)", "-2147483647"),
        ("bswap(0x01000000)", "1"),
        ("tohex(255)", "000000ff"),
        ("tohex(0xabc, -2)", "BC"),
    ],
)
def test_bit(version, call, result):
    assert run_ours(f"print(require('bit').{call})", version) == result + "\n"


def test_the_clock_advances_over_a_sleep():
    source = """
        local system = require "system.core"
        local before = system.monotime()
        system.sleep(0.02)
        print(system.monotime() - before > 0.005, math.abs(system.gettime() - os.time()) < 60)"""
    assert run_ours(source) == "true\ttrue\n"


def test_files_and_buffers_are_no_terminals():
    source = "local isatty = require('term.core').isatty print(isatty(io.stdout), isatty(io.tmpfile()))"
    assert run_ours(source) == "false\tfalse\n"


def test_a_lua_file_comes_before_a_python_module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bit.lua").write_text("return 'from a file'")
    source = (
        """package.path, package.cpath = "?.lua", "?.so" print((require "bit"), select(2, require "lfs"))"""
    )
    assert run_ours(source) == "from a file\t:builtin:\n"


@pytest.mark.skipif(sys.platform != "win32", reason="other systems load C modules")
def test_windows_refuses_a_c_library_and_has_the_stand_ins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("lfs.dll", "native.dll"):
        (tmp_path / name).touch()
    source = (
        """package.cpath = "?.dll" print(type(require("lfs").dir), select(2, pcall(require, "native")))"""
    )
    assert run_ours(source) == (
        "function\terror loading module 'native' from file 'native.dll':\n"
        "\tit is a C library, which Moonstep cannot load on Windows\n"
    )


@pytest.mark.parametrize("version", ["5.0", "5.4"])
def test_a_host_provides_a_module(version):
    vm = quiet_machine(version)
    modules.provide(vm, "greeting", lambda _: "hello")
    assert vm.run(load(vm, "return (require 'greeting')", "=test")) == ("hello",)
