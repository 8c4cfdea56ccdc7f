"""The rules of `for`. A running loop keeps its progress in a scratch slot of its frame."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import repeat
from typing import TYPE_CHECKING

from interp.runtime.frames import Frame
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER, wrap
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Value

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

Pairs = Iterator[tuple[Value, Value]]


def counter(
    vm: Machine, frame: Frame, site: object, start: Value, limit: Value, step: Value
) -> Iterator[Value]:
    """The values of a numeric loop's variable."""
    dialect = vm.dialect
    if type(start) is int and type(step) is int:
        if step == 0 and dialect.loops_count_passes:
            raise vm.at(frame, site).faults.runtime("'for' step is zero")
        if type(limit) is not int:
            limit = loop_number(vm, frame, site, limit, "limit")
            limit = limit if limit == limit else -math.inf
            if limit < MIN_INTEGER if step > 0 else limit > MAX_INTEGER:
                return iter(())
            limit = max(MIN_INTEGER, min(MAX_INTEGER, limit))
            limit = math.floor(limit) if step >= 0 else math.ceil(limit)
        if step == 0:
            return repeat(start) if limit <= start else iter(())
        if not dialect.loops_count_passes and not MIN_INTEGER <= limit + step <= MAX_INTEGER:
            return _overflowing(start, limit, step)
        return iter(range(start, limit + 1 if step > 0 else limit - 1, step))
    if not dialect.has_integers:
        start = loop_number(vm, frame, site, start, "initial value")
    limit = float(loop_number(vm, frame, site, limit, "limit"))
    step = float(loop_number(vm, frame, site, step, "step"))
    start = float(loop_number(vm, frame, site, start, "initial value"))
    if step == 0 and dialect.loops_count_passes:
        raise vm.at(frame, site).faults.runtime("'for' step is zero")
    rises = math.copysign(1, step) > 0 if dialect.loops_go_by_the_steps_sign else step > 0
    if not dialect.loops_count_passes:
        start = start if dialect.loops_go_by_the_steps_sign else start - step + step  # it rounds
    elif start != start or limit != limit:  # Lua asks whether to skip the loop, and NaN says no
        return iter((start,))
    if step.is_integer() and step and start.is_integer() and start and abs(start) + abs(limit) < 2.0**52:
        end = math.floor(limit) + 1 if step > 0 else math.ceil(limit) - 1
        return map(float, range(int(start), end, int(step)))
    return _by_floats(start, limit, step, rises)


def loop_number(vm: Machine, frame: Frame, site: object, value: Value, role: str) -> float:
    number = vm.as_number(value)
    if number is not None:
        return number
    faults = vm.at(frame, site).faults
    if vm.dialect.loops_count_passes:
        raise faults.runtime(f"bad 'for' {role} (number expected, got {faults.shown_type(value)})")
    raise faults.runtime(f"{vm.dialect.quote('for')} {role} must be a number")


def _overflowing(value: int, limit: int, step: int) -> Iterator[int]:
    while value <= limit if step > 0 else value >= limit:
        yield value
        value = wrap(value + step)


def _by_floats(value: float, limit: float, step: float, rises: bool) -> Iterator[float]:
    while value <= limit if rises else value >= limit:
        yield value
        value += step


def walker(vm: Machine, function: Value, state: Value, control: Value) -> Pairs | int | None:
    """What a generic loop uses in place of calls: for `next` the entries, for `ipairs` the index."""
    if type(state) is not Table or vm.natives.followers:
        return None
    if type(function) is not Builtin or function.name in vm.probes.watch.builtins:
        return None
    if function is vm.next_function and control is None:
        return vm.layouts.traverse(state)
    return 0 if function is vm.ipairs_step and type(control) is not bool and control == 0 else None
