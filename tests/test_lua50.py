"""Each program in lua50/ prints what a real Lua 5.0.3 printed, which is in the .out file beside it."""

import os
from pathlib import Path

import pytest

from tests.support.processes import moonstep_command, outcome

FOLDER = Path(__file__).parent / "lua50"
NAMES = sorted({path.stem for path in [*FOLDER.glob("*.lua"), *FOLDER.glob("*.out")]})


@pytest.mark.parametrize("name", NAMES)
def test_output_is_that_of_real_lua(name):
    code, output, errors = outcome([*moonstep_command("5.0"), name + ".lua"], cwd=FOLDER)
    assert (code, errors) == (0, b"")
    assert output.replace(os.linesep.encode(), b"\n") == (FOLDER / (name + ".out")).read_bytes()
