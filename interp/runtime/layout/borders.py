"""Which border `#` finds. A search gives the border, and the hint that it leaves for the next one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.layout.model import Model
from interp.runtime.numbers import MAX_INTEGER

_NEAR: Final = 4


def _bisect(model: Model, present: int, absent: int) -> int:
    while absent - present > 1:
        middle = (present + absent) // 2
        if model.has(middle):
            present = middle
        else:
            absent = middle
    return present


def _is_power_of_two(n: int) -> bool:
    return n & (n - 1) == 0


def _from_the_end(model: Model, luck: int) -> tuple[int, int]:
    size = model.size
    if size and not model.has(size):
        return _bisect(model, 0, size), size
    present, probe = size, size + 1
    while model.has(probe):
        if 2 * probe > model.traits.largest_probe:
            return next(key for key in range(MAX_INTEGER) if not model.has(key + 1)), size
        present, probe = probe, 2 * probe
    return _bisect(model, present, probe), size


def _past_the_array(model: Model, present: int, probe: int, luck: int) -> int:
    """Doubles a probe until it misses. The bits of `luck` are added to the probes in turn."""
    while model.has(probe):
        if probe == MAX_INTEGER:
            return probe
        present, probe, luck = probe, min(2 * probe + (luck & 1), MAX_INTEGER), luck >> 1
    return _bisect(model, present, probe)


def _from_the_limit(model: Model, luck: int) -> tuple[int, int]:
    size, limit = model.size, model.hint
    if limit and not model.has(limit):
        border = limit - 1 if limit > 1 and model.has(limit - 1) else _bisect(model, 0, limit)
        return border, border if _is_power_of_two(size) and border > size // 2 else limit
    if limit < size:
        if not model.has(limit + 1):
            return limit, limit
        if not model.has(size):
            border = _bisect(model, limit, size)
            return border, border
    if not model.has(size + 1):
        return size, limit
    return _past_the_array(model, max(size, 1), 2 * max(size, 1), 0), limit


def _near_the_last(model: Model, luck: int) -> tuple[int, int]:
    size, start = model.size, max(model.hint, 1)
    if size and not model.has(start):
        lowest = max(start - _NEAR, 1)
        border = next(filter(model.has, range(start - 1, lowest - 1, -1)), 0) or _bisect(model, 0, lowest)
        return border, border
    highest = min(start + _NEAR, size)
    for key in range(start, highest):
        if not model.has(key + 1):
            return key, key
    if size and not model.has(size):
        border = _bisect(model, highest, size)
        return border, border
    if not model.has(size + 1):
        return size, size
    bits = max(size - 1, 0).bit_length()
    return _past_the_array(model, size + 1, size + 2 + luck % (1 << bits), luck >> bits), size


SEARCHES: Final[dict[str, Callable[[Model, int], tuple[int, int]]]] = {
    "from the end": _from_the_end,
    "from the limit": _from_the_limit,
    "near the last": _near_the_last,
}
