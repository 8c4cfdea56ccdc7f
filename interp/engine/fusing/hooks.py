"""Writes what a unit pays to a count hook.

Statements that follow one another with no call or branch between them are a *stretch*, which is paid for at
its start. Where the hook would be due within it the unit leaves, which is no miss, and the closures call the
hook. Every way out of a stretch gives back what was paid for statements that the closures are yet to run.
"""

from __future__ import annotations

from typing import Final

from interp.engine.fusing.writer import Stretch, Writer
from interp.engine.lines.counts import instruction_count
from interp.engine.operations import Operation
from interp.engine.sites import constant_of

_LONGEST_STRETCH: Final = 40  # in instructions


def pay(out: Writer, operation: Operation) -> None:
    """At the start of an operation."""
    count, stretch = instruction_count(operation), out.stretch
    if (
        stretch is not None
        and stretch.lines is out.lines
        and stretch.following == operation.index
        and stretch.total + count <= _LONGEST_STRETCH
    ):
        start, total, lines = stretch.start, stretch.total + count, out.lines
        lines[start] = lines[start]._replace(text=_payment(total))
        for at in range(start + 1, len(lines)):
            if (exit := lines[at].exit) is not None:
                lines[at] = lines[at]._replace(exit=exit._replace(unspent=exit.unspent + count))
        out.unspent = count
    else:
        start, total, out.unspent = len(out.lines), count, count
        out.emit(_payment(count))
        out.leave(operation.index, "left <= 0")
    out.stretch = Stretch(out.lines, start, total, operation.next) if _goes_straight_on(operation) else None


def _payment(count: int) -> str:
    return f"vm.countdown = left = vm.countdown - {count}"


def _goes_straight_on(operation: Operation) -> bool:
    if operation.kind == "branch" and operation.repeats is operation.site:  # of a `while`
        constant = constant_of(operation.node)  # type: ignore[arg-type]
        return constant is not None and constant.value is True
    return operation.kind in ("local", "function", "assign", "call")
