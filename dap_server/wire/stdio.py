"""Keeps standard input and output for the protocol, so that a stray print cannot corrupt it."""

from __future__ import annotations

import os
import sys
from typing import IO


def claim_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Gives private copies of standard input and output. The originals lead nowhere from here on."""
    incoming, outgoing = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    os.close(nowhere)
    return _binary(incoming, "rb"), _binary(outgoing, "wb")


def _binary(descriptor: int, mode: str) -> IO[bytes]:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.setmode(descriptor, os.O_BINARY)
    return os.fdopen(descriptor, mode)
