"""What the journal costs, which keeps each statement of the stretch that is shown, or with `record` true."""

from __future__ import annotations

import tracemalloc
from functools import partial
from statistics import geometric_mean, median

from benchmarks.debugging import debugged_time
from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, in_turns, real_lua, timer
from interp.dialects import get_dialect
from interp.engine.loader import load
from interp.engine.operations import Operation
from interp.recording.journal import Journal
from interp.runtime.errors import ProgramExit
from interp.stdlib import new_machine

_SAMPLE = 100_000  # statements


def bytes_per_statement(source: str) -> float:
    """What forgetting the journal frees."""
    vm, counted, sizes = new_machine(get_dialect()), 0, []

    def on_page(statements: int) -> None:
        nonlocal counted
        counted += statements
        if counted >= _SAMPLE:
            steps = sum(type(key) is Operation and key.stops for key in journal.log[1::3])
            before = tracemalloc.get_traced_memory()[0]
            journal.stop()
            sizes.append((before - tracemalloc.get_traced_memory()[0]) / steps)
            raise ProgramExit(0)

    journal = Journal(vm, on_page)
    vm.probes.add(journal)
    vm.probes.add(journal.writes)
    journal.start(vm.frame)
    tracemalloc.start()
    try:
        vm.run(load(vm, source, "=benchmark"))
    except ProgramExit:
        return sizes[0]
    finally:
        tracemalloc.stop()
    raise SystemExit("the program is too short to measure")


def journal_rows() -> list[Row]:
    unfused, real = [], []
    for path in PROGRAMS:
        theirs, slow, recorded = in_turns(
            timer(real_lua(), path),
            timer(MOONSTEP, path, fuse="off"),
            partial(debugged_time, path, record=True),
            rounds=2,
        )
        unfused.append(recorded / slow)
        real.append(recorded / theirs)
    sizes = [bytes_per_statement(path.read_text()) for path in PROGRAMS]
    return [
        Row(
            "record: true", geometric_mean(unfused), "x our unfused run", 3, note=f"worst: {max(unfused):.2f}"
        ),
        Row("record: true", geometric_mean(real), "x real Lua", 90, note=f"worst: {max(real):.0f}"),
        Row("journal", max(sizes), "bytes a statement", 250, note=f"worst; median: {median(sizes):.0f}"),
    ]
