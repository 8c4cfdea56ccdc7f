"""What a recording says of its run as a whole."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Final

_LONGEST_COMMAND: Final = 1000  # words, and characters in each. The program's own `arg` is in its log.


@dataclass(frozen=True)
class Details:
    """The texts are a stranger's: show them as text, and open nothing that they name."""

    release: str
    platform: str
    folder: str
    command: tuple[str, ...]
    exit_code: int | None = None  # none for a session that was saved as it ran, or a file that is not whole
    signal: str | None = None  # that ended the process; the exit code is then a shell's, from 129 up
    fault: str | None = None  # why it is not whole, as a clause

    @property
    def is_whole(self) -> bool:
        return self.fault is None


def describe_run(command: Sequence[str]) -> dict[str, Any]:
    """The facts of the first block."""
    from importlib import metadata

    release = folder = ""
    with suppress(metadata.PackageNotFoundError):
        release = metadata.version("moonstep")
    with suppress(OSError):
        folder = os.getcwd()
    words = [word[:_LONGEST_COMMAND] for word in command[:_LONGEST_COMMAND]]
    return {"release": release, "platform": sys.platform, "folder": folder, "command": words}
