"""Each program prints the same on LuaJIT, on the closures and in fused code."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.c_modules import need, need_compiler
from tests.support.fusing import run_at
from tests.support.interpreters import run_real

HERE = Path(__file__).parent
PRELUDE = 'local ffi = require "ffi" local function try(...) print(pcall(...)) end '


def agree(source):
    need(sys.platform == "linux", "Linux")
    expected = run_real(PRELUDE + source, "jit").splitlines()
    assert expected
    for pace in ("off", "always"):
        assert run_at(pace, PRELUDE + source, "jit")[0].splitlines() == expected


@pytest.mark.parametrize("path", sorted(HERE.glob("programs/*.lua")), ids=lambda path: path.stem)
def test_program(path):
    agree(path.read_text("latin-1"))


def test_structs_and_unions_are_passed_and_returned_by_value(tmp_path):
    need_compiler()
    source, library = HERE / "by_value.c", tmp_path / "by_value.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    cases = [each.split(", ") for each in re.findall(r"^TWICE\((.*)\)$", source.read_text(), re.M)]
    assert len(cases) == 7
    agree(
        "".join(
            f"""
            ffi.cdef "typedef {keyword} {{{one}; {other};}} {name}; {name} twice_{name}(int, {name}, double);"
            local value = ffi.new "{name}"
            value.{first}, value.{last} = 1, 2
            value = ffi.load("{library}").twice_{name}(10, value, 20)
            print(value.{first}, value.{last})
            """.replace("\n", " ")
            for keyword, name, one, other, first, last in cases
        )
    )


def test_a_file_that_lua_opened_is_a_file_to_c():
    need_compiler()
    agree("""
        ffi.cdef "int fputs(const char *, void *);"
        local file = io.tmpfile()
        file:write "Lua, "
        ffi.C.fputs("then C", file)
        file:seek "set"
        print(file:read "*a")
    """)
