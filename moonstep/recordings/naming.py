"""Which file `moonstep record` writes."""

from __future__ import annotations

import os
from contextlib import suppress

from interp.replay.saved import SUFFIX
from moonstep.lua_options import LuaOptions


def output_path(options: LuaOptions) -> str:
    """Beside a script; but in the current folder for what is installed, as `busted` and hosts are."""
    if "--output" in options.long:
        return options.long["--output"]
    path = options.host[0] if options.host else options.path or "lua"
    is_beside = path.endswith(".lua") and os.access(os.path.dirname(path) or ".", os.W_OK)
    return (path if is_beside else os.path.basename(path)) + SUFFIX


def fault(options: LuaOptions) -> str | None:
    output = output_path(options)
    if not output:
        return "'--output' needs a file"
    if output.endswith(".lua"):  # as when the file's name has been left out
        return f"'--output' would write the recording to the Lua file '{output}'"
    inputs = [("script", options.path), ("setup file", options.long.get("--setup"))]
    for what, path in [*inputs, *(("host", word) for word in options.host[:1])]:
        with suppress(OSError):
            if path and os.path.isfile(output) and os.path.samefile(output, path):
                return f"'--output' would overwrite the {what}"
    return None


def stamp(path: str) -> tuple[int, int] | None:
    """It changes when the file is made or replaced."""
    with suppress(OSError):
        if os.path.isfile(path):
            status = os.stat(path)
            return status.st_ino, status.st_mtime_ns
    return None
