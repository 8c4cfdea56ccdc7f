import os
import subprocess
import sys

import pytest

from lsp.library import find, names, render
from moonstep.cli import main


@pytest.fixture
def doc(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C")
    for variable in ("MOONSTEP_LUA", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(variable, raising=False)

    def run(*arguments):
        try:
            status = main(["doc", *arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_a_pipe_gets_the_plain_hover_text(doc):
    assert doc("pcall") == (0, render(find("pcall"), "5.4", "en", markdown=False) + "\n", "")


def test_a_terminal_gets_styles_in_place_of_markup(doc, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    _, out, _ = doc("pcall")
    assert "\x1b[1mParameters" in out
    assert "```" not in out


def test_the_version_comes_from_the_option_or_the_settings(doc, tmp_path):
    (tmp_path / ".luarc.json").write_text('{"runtime.version": "Lua 5.1"}')
    _, out, err = doc("setfenv")
    assert out.startswith("    setfenv(")
    assert not err
    assert doc("setfenv", "--lua", "5.3")[1].startswith("Lua 5.3 has no setfenv")


def test_the_language_comes_from_the_option_or_the_locale(doc, monkeypatch):
    assert "返回值" in doc("pcall", "--lang", "zh-CN")[1]
    monkeypatch.setenv("LC_ALL", "zh_CN.UTF-8")
    assert "返回值" in doc("pcall")[1]
    assert "Results" in doc("pcall", "--lang", "en")[1]


def test_no_name_lists_the_names_of_the_version(doc):
    listed = set(doc("--lua", "5.0")[1].split())
    assert listed >= set(names("5.0"))
    assert "select" not in listed


def test_a_library_lists_its_members(doc):
    assert "utf8.codepoint" in doc("utf8")[1]


def test_an_option_of_collectgarbage(doc):
    assert "multiply by 1024" in doc("collectgarbage", "--lua", "5.1", "count")[1]
    assert "has no option 'Count': choose from collect, count" in doc("collectgarbage", "Count")[2]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("setmetatabel", "setmetatable"),
        ("PCall", "pcall"),
        ("gsub", "string.gsub"),
        ("fromat", "string.format"),
        ("file.read", "file:read"),
        ("index", "__index"),
    ],
)
def test_a_misspelt_name_gets_a_suggestion(doc, typed, meant):
    status, out, err = doc(typed)
    assert (status, out) == (1, "")
    assert f"did you mean {meant}" in err


def test_an_unknown_name_is_shown_as_text(doc):
    assert doc("\x1b[2J")[2] == "moonstep doc: no standard name '\\x1b[2J'; `moonstep doc` lists them\n"


def test_a_bad_version_is_a_usage_error(doc):
    status, _, err = doc("pcall", "--lua", "6")
    assert status == 2
    assert "unknown Lua version '6'" in err


def test_an_output_encoding_without_chinese_is_no_crash():
    command = [sys.executable, "-m", "moonstep", "doc", "pcall", "--lang", "zh-CN"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"pcall(f: function" in done.stdout


def test_luajit_has_its_own_names(doc):
    assert doc("--lua", "luajit")[1].startswith("LuaJIT\n")
    status, out, err = doc("ffi", "--lua", "jit")
    assert (status, err) == (0, "")
    assert out.startswith(render(find("ffi"), "jit", markdown=False))
    assert "ffi.metatype" in out
