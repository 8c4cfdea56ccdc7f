"""A collection as facts. Rows of numbers are stored as their differences, which compress well."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any

from interp.replay.names import LiveNames, ReplayedNames
from interp.replay.paths import SCALARS, object_keys, paths_to
from interp.runtime.machine import Machine
from interp.runtime.outside import Sweep
from interp.runtime.table import Table
from interp.runtime.values import Value


def differences(numbers: Iterable[int]) -> list[int]:
    return [after - before for before, after in pairwise([0, *numbers])]


def facts_of(vm: Machine, names: LiveNames, sweep: Sweep) -> tuple[Any, ...]:
    """A table that cannot be named is taken out of the sweep: it may as well lose its entries later."""
    paths = paths_to(vm, [table for table in sweep.cleared if id(table) not in names.numbers])
    for table in [each for each in sweep.cleared if id(each) not in names.numbers and id(each) not in paths]:
        del sweep.cleared[table]
    return (
        [
            (names.name(table, paths.get(id(table))), *_keys(table, keys))
            for table, keys in sweep.cleared.items()
        ],
        differences([names.numbers[id(value)] for value in sweep.finalized]),
        differences([thread.number for thread in sweep.abandoned]),
    )


def _keys(table: Table, keys: list[Value]) -> tuple[list[int], list[Value], list[int]]:
    """The integers, the other scalars, and the places of the objects among the table's object keys."""
    objects = {id(key) for key in keys if type(key) not in SCALARS}
    places = [n for n, key in enumerate(object_keys(table)) if id(key) in objects] if objects else []
    small = [key for key in keys if type(key) is int and abs(key) < 1 << 60]
    others = [key for key in keys if type(key) in SCALARS and (type(key) is not int or abs(key) >= 1 << 60)]
    keys[:] = [
        *small,
        *others,
        *[key for key in object_keys(table) if id(key) in objects],
    ]  # a replay's order
    return differences(small), others, differences(places)


def sweep_from(vm: Machine, names: ReplayedNames, cleared: Any, finalized: Any, abandoned: Any) -> Sweep:
    tables: dict[Table, list[Value]] = {}
    for name, integers, others, places in cleared:
        table = names.value(name)
        objects = list(object_keys(table)) if places else []
        tables[table] = [*accumulate(integers), *others, *[objects[n] for n in accumulate(places)]]
    numbers = set(accumulate(abandoned))
    return Sweep(
        tables,
        [names.objects[number] for number in accumulate(finalized)],
        [thread for thread in vm.threads if thread.number in numbers] if numbers else [],
    )
