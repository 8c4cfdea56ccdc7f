"""Hands this process over to a host."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from interp.dialects import UnknownVersionError
from interp.recording.spelling import printable


def start_host(command: Sequence[str], version: str | None, entry: str, settings: Any) -> int:
    """Returns only if the host cannot be served, with an exit code."""
    if sys.platform != "linux":
        return _complain("hosts can be run only on Linux so far")
    from interp.capi.hosts.detection import HostError
    from interp.capi.hosts.launching import Launch

    try:
        launch = Launch(command, version)
        if launch.notice:
            _complain(launch.notice)
        launch.replace_process(entry, settings)
    except (HostError, UnknownVersionError) as error:
        return _complain(str(error))


def _complain(message: str) -> int:
    print(f"moonstep: {printable(message)}", file=sys.stderr, flush=True)
    return 1
