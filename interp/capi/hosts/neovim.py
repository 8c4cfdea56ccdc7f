"""From 0.9 on, a Neovim in a terminal only paints. It starts itself again, and that child runs the Lua."""

from __future__ import annotations

import os
from itertools import takewhile
from pathlib import Path
from typing import Final

from interp.capi.stdio import libc

_WITHOUT_SCREEN: Final = frozenset(
    {
        b"--embed",
        b"--headless",
        b"-l",
        b"-ll",
        b"-es",
        b"-Es",
        b"--api-info",
        b"--version",
        b"-v",
        b"--help",
        b"-h",
    }
)


def pass_on_to_server() -> bool:
    """Where this process is such a screen, lets its child inherit us, and says so."""
    if not hasattr(libc, "ui_client_start_server") or not any(map(os.isatty, range(3))):
        return False
    options = takewhile(lambda word: word != b"--", _words("cmdline"))
    if _WITHOUT_SCREEN.intersection(options):
        return False
    for variable in _words("environ"):  # as it was when the process began
        name, _, value = variable.partition(b"=")
        if name == b"LD_PRELOAD" or name.startswith(b"MOONSTEP_HOST"):
            os.putenv(name, value)
    return True


def _words(file: str) -> list[bytes]:
    return Path("/proc/self", file).read_bytes().split(b"\0")
