import subprocess
import sys

import pytest

from tests.support.processes import clean_environment, moonstep_command
from tests.support.windows import REAL_LUA

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]


@pytest.fixture
def both(tmp_path):
    """Runs a script on Moonstep and on real Lua, and gives the output once they agree."""

    def run(source, *arguments, stdin=b"", **variables):
        (tmp_path / "main.lua").write_bytes(source)
        options = {"input": stdin, "cwd": tmp_path, "env": clean_environment() | variables}
        ours, real = (
            subprocess.run([*command, "main.lua", *arguments], capture_output=True, **options)
            for command in (moonstep_command("5.4"), REAL_LUA)
        )
        assert (ours.returncode, ours.stdout, ours.stderr) == (real.returncode, real.stdout, real.stderr)
        return ours.stdout

    return run
