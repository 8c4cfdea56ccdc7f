"""`--debugpy PORT`: waits until a Python debugger has attached to this process."""

from __future__ import annotations

import os
import sys
from time import monotonic, sleep
from typing import Final

HELP: Final = "first wait for a Python debugger to attach on this port"
_LOOPBACK: Final = "127.0.0.1"
_NO_WARNING: Final = "PYDEVD_DISABLE_FILE_VALIDATION"  # about frozen modules, which are not the user's
_RELEASE_SECONDS: Final = (
    3.0  # after a restart, the last run's debugpy holds the port until its editor leaves
)
_INTERRUPTED: Final = 130


def fault_in_port(port: str) -> str | None:
    if port.isascii() and port.isdigit() and len(port) <= 5 and int(port) <= 65535:
        return None
    return f"--debugpy needs a port from 0 to 65535, and {port!r} is not one"


def wait_for_debugpy(port: str, name: str = "moonstep") -> int:
    """Gives 0 once one has attached, else an exit code. It writes only to stderr."""
    if fault := fault_in_port(port):
        _say(name, fault)
        return 1
    try:
        _await_free(int(port))
        number = _listen(int(port))
        _say(name, f"waiting for a Python debugger on {_LOOPBACK}:{number}")
        import debugpy

        debugpy.wait_for_client()
    except (OSError, RuntimeError) as error:
        why = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        _say(name, f"cannot wait for a Python debugger on {_LOOPBACK}:{port}: {why}")
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _await_free(port: int) -> None:
    """debugpy would tell of a busy port with a traceback."""
    import socket

    deadline = monotonic() + _RELEASE_SECONDS
    while True:
        try:
            return socket.create_server((_LOOPBACK, port)).close()
        except OSError:
            if monotonic() > deadline:
                raise
        sleep(0.05)


def _listen(port: int) -> int:
    was_set = _NO_WARNING in os.environ
    os.environ.setdefault(_NO_WARNING, "1")
    try:
        import debugpy

        from dap_server.wire.process_group import children_set_free

        debugpy.configure(subProcess=False)  # the script's children must run as they do without it
        with children_set_free():  # its adapter outlives us, to tell the editor of the end
            return int(debugpy.listen((_LOOPBACK, port))[1])
    finally:
        if not was_set:
            del os.environ[_NO_WARNING]


def _say(name: str, message: str) -> None:
    print(f"{name}: {message}", file=sys.stderr, flush=True)
