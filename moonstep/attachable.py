"""`moonstep run --listen`: a run with a debug port."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Final

from dap_server.debuggee.debug_port import listen
from dap_server.debuggee.port import Port
from dap_server.wire.sockets import LOOPBACK
from interp.runtime.machine import Machine

_TOKEN_VARIABLE: Final = "MOONSTEP_TOKEN"
_INTERRUPTED: Final = 130


def open_port(kind: Callable[[str, int, str | None], Port], address: str, name: str) -> Port | None:
    """Says where it listens, or why it cannot."""
    token = os.environ.pop(_TOKEN_VARIABLE, None)  # not for the program's children
    try:
        port = kind(*_parse(address), token)
    except (ValueError, OSError) as error:
        why = str(getattr(error, "strerror", None) or error)
        hint = f"; put one in {_TOKEN_VARIABLE}" if "needs a token" in why else ""
        print(f"{name}: cannot listen on '{address}': {why}{hint}", file=sys.stderr)
        return None
    host, number = port.address
    shown = f"[{host}]" if ":" in host else host
    print(f"{name}: listening on {shown}:{number}", file=sys.stderr, flush=True)
    return port


def run_attachable(vm: Machine, run: Callable[[], int], address: str, wait: bool, name: str) -> int:
    status, port = _INTERRUPTED, None
    try:
        port = open_port(partial(listen, vm), address, name)
        if port is None:
            return 1
        if wait:
            port.wait_for_client()
        status = run()
    except KeyboardInterrupt:
        pass
    finally:
        if port is not None:
            port.close(status)
    return status


def _parse(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit()):
        raise ValueError("expected [HOST:]PORT")
    return host.removeprefix("[").removesuffix("]") or LOOPBACK, int(port)
