"""What `moonstep trace` says on stderr, beside the trace."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress

from interp.recording.spelling import printable
from interp.stdlib.system.streams import reader_has_gone
from moonstep.tracing.formats.printer import Destination


def complain(message: str) -> int:
    with suppress(OSError):
        print(f"moonstep: {printable(message)}", file=sys.stderr, flush=True)
    return 1


def cannot_write(options: Namespace, error: OSError) -> int:
    return complain(f"cannot write the trace to {options.output or 'stderr'}: {error.strerror}")


def report_end(options: Namespace, destination: Destination, remarks: Iterable[str]) -> int:
    """Gives a status other than 0 if the trace could not be written."""
    for remark in remarks:
        complain(remark)
    if destination.failure is not None and not reader_has_gone(destination.failure):
        return cannot_write(options, destination.failure)
    return 0
