"""Starts a Python that shares no environment, descriptor, folder or terminal with the program."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from typing import Any, Final

import interp
from interp.debugger.past.server.channel import Channel, PipeChannel, SocketChannel

_START: Final = "import sys; sys.path[:] = sys.argv[1:]; from {package}.{module} import main; main()"
_KEPT_VARIABLES: Final = ("SYSTEMROOT", "TMPDIR", "TEMP", "TMP")


def launch(module: str, is_detached: bool) -> tuple[Channel, subprocess.Popen[bytes]]:
    """Runs the `main` of a module beside this one. Raises OSError.

    One that `is_detached` is no child of ours, since the program may wait for all of those. Nor is it in our
    process group, which Ctrl-C reaches.
    """
    command = _command(module)
    options: dict[str, Any] = {"env": _environment(), "cwd": os.sep, "stderr": subprocess.DEVNULL}
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        options |= {"creationflags": flags | subprocess.BELOW_NORMAL_PRIORITY_CLASS, "bufsize": 0}
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        assert process.stdin is not None and process.stdout is not None
        return PipeChannel(process.stdout, process.stdin), process
    else:
        if is_detached:
            command, options["process_group"] = ["/bin/sh", "-c", '"$@" &', "sh", *command], 0
        ours, theirs = socket.socketpair()
        with theirs:
            try:
                process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=theirs.fileno(), **options
                )
            except OSError:
                ours.close()
                raise
        if is_detached:
            process.wait()
        return SocketChannel(ours), process


def _command(module: str) -> list[str]:
    # In a C host too, this is the Python that started it. That of a venv on Windows only starts another.
    python = getattr(sys, "_base_executable", None) if sys.platform == "win32" else None
    if not (python := python or sys.executable) or getattr(sys, "frozen", False):
        raise FileNotFoundError("there is no Python to start")
    flags = ["-I", "-S", *["-B"] * sys.dont_write_bytecode]
    flags += ["-X", f"pycache_prefix={sys.pycache_prefix}"] if sys.pycache_prefix else []
    ours = os.path.dirname(os.path.dirname(os.path.abspath(interp.__file__)))
    folders = [each for each in sys.path if os.path.isabs(each)]
    start = _START.format(package=__package__, module=module)
    return [python, *flags, "-c", start, *(folders if ours in folders else [ours, *folders])]


def _environment() -> dict[str, str]:
    environment = {name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ}
    libraries = os.path.join(sys.base_prefix, "lib")
    if libraries in os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep):  # Python itself may need it
        environment["LD_LIBRARY_PATH"] = libraries
    return environment
