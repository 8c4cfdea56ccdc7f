"""Each program prints what its marks say. So must real Lua, so that a wrong mark cannot survive."""

import shutil
import subprocess

import pytest

from tests.support.interpreters import ALL_ORACLES, run_ours, run_real
from tests.support.programs import all_programs

PROGRAMS = all_programs()


@pytest.mark.parametrize("program", PROGRAMS, ids=str)
def test_on_moonstep(program):
    assert program.expected
    assert run_ours(program.source, program.version, program.chunk_name) == program.expected


@pytest.mark.parametrize("program", [p for p in PROGRAMS if p.version in ALL_ORACLES], ids=str)
def test_on_real_lua(program):
    if not program.needs_debian:
        assert run_real(program.source, program.version, program.chunk_name) == program.expected
        return
    lua = shutil.which("lua" + program.version) or pytest.skip(f"lua{program.version} is not installed")
    done = subprocess.run([lua, program.path.name], cwd=program.path.parent, capture_output=True, check=True)
    assert done.stdout.decode("latin-1") == program.expected
