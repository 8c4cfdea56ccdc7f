"""`python -m benchmarks [group ...]`. Each group is a module with a `measure()` that gives rows."""

import importlib
import os
import sys
from tempfile import TemporaryDirectory

from benchmarks.report import show

GROUPS = (
    "projects",
    "speed",
    "footprint",
    "c_modules",
    "hosts",
    "debugging",
    "recording",
    "tracing",
    "editing",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        print(f"unknown group {', '.join(sorted(unknown))}: choose from {', '.join(GROUPS)}", file=sys.stderr)
        return 2
    missed = False
    for name in names or GROUPS:
        rows = importlib.import_module(f"benchmarks.{name}").measure()
        show(name, rows)
        missed |= any(row.missed for row in rows)
    return int(missed)


with TemporaryDirectory() as cache:  # so that no earlier run plays a part
    os.environ["MOONSTEP_CACHE"] = cache
    sys.exit(main(sys.argv[1:]))
