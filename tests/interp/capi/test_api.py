"""Our C API beside real Lua's, through a module that calls all of it."""

import subprocess
from pathlib import Path

import pytest

from interp.dialects import get_dialect
from tests.support.c_modules import C_VERSIONS, SOURCES, agree, api_path, built, need, need_compiler, run
from tests.support.processes import moonstep_command


def symbols(path, kind):
    lines = subprocess.run(
        ["nm", "-D", f"--{kind}-only", path], capture_output=True, text=True, check=True
    ).stdout
    return {
        name for line in lines.splitlines() if (name := line.split()[-1].partition("@")[0]).startswith("lua")
    }


def our_library(version):
    need_compiler()
    from interp.capi.build import library_path

    return library_path(get_dialect(version))


@pytest.mark.parametrize("version", C_VERSIONS)
def test_each_function_does_what_real_luas_does(version):
    assert agree(version, "calls.lua", SOURCES, LUA_CPATH=api_path(version)).endswith("at the end\t1\n")


@pytest.mark.parametrize("version", C_VERSIONS)
def test_the_module_calls_every_function(version):
    called = symbols(api_path(version).replace("?", "api"), "undefined")
    no_oracle = {"lua_closethread"} if version == "5.4" else set()  # newer than Debian's
    refused = {f"luaJIT_profile_{each}" for each in ("start", "stop", "dumpstack")}
    markers = {"lua_ident", "luaJIT_version_2_1_0_beta3"}
    assert symbols(our_library(version), "defined") - called - no_oracle - refused - markers == set()


@pytest.mark.parametrize("version", [version for version in C_VERSIONS if version != "5.5"])
def test_all_that_real_lua_exports_is_exported(version):
    ours = our_library(version)
    real = next(Path("/usr/lib").glob(f"*/{ours.name}"), None)
    need(real, ours.name)
    assert symbols(real, "defined") <= symbols(ours, "defined")


def test_a_module_for_lua_50(tmp_path):
    path = built("api50.c", "old.so", "-shared", "-fPIC") / "old.so"
    source = f"""
        assert(loadlib("{path}", "open_old"))()
        local t = {{1, 2, 3}}
        print(old.all(t, "word"))
        print(table.getn(t), loadlib("{path}", "absent"))
    """
    status, printed, errors = run([*moonstep_command("5.0"), "-e", source], tmp_path)
    assert printed.splitlines() == [
        "upvalue\tLua 5.0.3\t3\t4\t1\t1\tnil\t5\t3\t2\t1\tfunctionnil",
        f"7\tnil\t{path}: undefined symbol: absent\tinit",
    ]
    assert (status, errors.splitlines()[0]) == (0, "buffer:1: unexpected symbol near `<eof>'")


@pytest.mark.parametrize(("aborts", "name", "status"), [("false", "SIGSEGV", 139), ("true", "SIGABRT", 134)])
def test_a_crash_is_told_with_the_lua_stack(tmp_path, aborts, name, status):
    (tmp_path / "main.lua").write_text(
        f'local api = require "api"\nlocal function risky() api.crash({aborts}) end\n'
        'print "before"\npcall(api.call, risky)'
    )
    ended, printed, errors = run([*moonstep_command("5.4"), "main.lua"], tmp_path, LUA_CPATH=api_path("5.4"))
    assert (ended, printed) == (status, "before\n")
    assert errors.startswith(f"moonstep: the C function 'api.crash' crashed with {name}")
    assert "main.lua:2: in function <main.lua:2>" in errors


def test_os_exit_passes_a_protected_call_in_c():
    source = 'require("api").pcall(nil, os.exit, 3) print "not reached"'
    assert run([*moonstep_command("5.4"), "-e", source], LUA_CPATH=api_path("5.4")) == (3, "", "")
