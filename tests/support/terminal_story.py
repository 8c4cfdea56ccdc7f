"""`moonstep debug` as a real process on a pipe, for stories with several files."""

import re
import subprocess
import sys

from tests.support.processes import clean_environment


def answers(folder, command, *lines):
    """What it says at first, and then to each line."""
    process = subprocess.run(
        [sys.executable, "-m", "moonstep", "debug", *command],
        input="".join(line + "\n" for line in lines),
        cwd=folder,
        env=clean_environment() | {"PYTHONIOENCODING": "utf-8", "COLUMNS": "400"},
        capture_output=True,
        encoding="utf-8",
        timeout=60,
    )
    assert "Traceback" not in process.stderr
    return re.split(r"^\((?:moonstep|past -\d+\+?)\) .*\n", process.stdout, flags=re.M)
