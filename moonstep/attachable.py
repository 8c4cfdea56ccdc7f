"""`moonstep run --listen`: a run with a debug port."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Final

from dap_server.debuggee.debug_port import listen
from dap_server.wire.sockets import LOOPBACK
from interp.runtime.machine import Machine

_TOKEN_VARIABLE: Final = "MOONSTEP_TOKEN"
_INTERRUPTED: Final = 130


def run_attachable(vm: Machine, run: Callable[[], int], address: str, wait: bool, name: str) -> int:
    token = os.environ.pop(_TOKEN_VARIABLE, None)  # not for the program's children
    try:
        port = listen(vm, *_parse(address), token)
    except (ValueError, OSError) as error:
        why = str(getattr(error, "strerror", None) or error)
        hint = f"; put one in {_TOKEN_VARIABLE}" if "needs a token" in why else ""
        print(f"{name}: cannot listen on '{address}': {why}{hint}", file=sys.stderr)
        return 1
    host, number = port.address
    shown = f"[{host}]" if ":" in host else host
    status = _INTERRUPTED
    try:
        print(f"{name}: listening on {shown}:{number}", file=sys.stderr, flush=True)
        if wait:
            port.wait_for_client()
        status = run()
    except KeyboardInterrupt:
        pass
    finally:
        port.close(status)
    return status


def _parse(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit()):
        raise ValueError("expected [HOST:]PORT")
    return host.removeprefix("[").removesuffix("]") or LOOPBACK, int(port)
