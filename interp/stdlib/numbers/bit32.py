"""The bit32 library."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Results, Value
from interp.stdlib.tables.sequences import int_argument

_ONES: Final = 0xFFFFFFFF


def rounded_to_word(number: float) -> int:
    """A float as 5.2 makes it unsigned: the low bits of a sum that is too large to have a fraction."""
    if -1e15 < number < 1e15:
        return round(number) & _ONES
    import struct

    return int.from_bytes(struct.pack(">d", number + 1.5 * 2**52)) & _ONES


def _shift_left(word: int, by: int) -> int:
    if not -32 < by < 32:
        return 0
    return word << by & _ONES if by >= 0 else word >> -by


def _shift_with_sign(word: int, by: int) -> int:
    if by < 0 or word < 1 << 31:
        return _shift_left(word, -by)
    return (word - (1 << 32)) >> min(by, 32) & _ONES


def _rotate_left(word: int, by: int) -> int:
    by &= 31
    return (word << by | word >> (32 - by)) & _ONES


def open_library(vm: Machine) -> None:
    if not vm.dialect.tables.has_bit32:
        return
    has_integers = vm.dialect.has_integers

    def word(value: Value, position: int) -> int:
        if has_integers:
            return vm.check.integer(value, position) & _ONES
        return rounded_to_word(value if type(value) is float else vm.check.number(value, position))

    def folding(combine: Callable[[int, int], int], start: int) -> Callable[..., Results]:
        def fold(*values: Value) -> Results:
            result = start
            for position, value in enumerate(values, 1):
                result = combine(result, word(value, position))
            return result

        return fold

    def shifting(shift: Callable[[int, int], int], direction: int) -> Callable[..., Results]:
        def run(x: Value = MISSING, by: Value = MISSING, *_: Value) -> Results:
            if shift is _shift_with_sign:
                word(x, 1)  # the others check their last argument first
            distance = direction * int_argument(vm, by, 2)
            return shift(word(x, 1), distance)

        return run

    def field(start: Value, width: Value, position: int) -> tuple[int, int]:
        """The field's lowest bit, and its mask."""
        low, count = int_argument(vm, start, position), int_argument(vm, width, position + 1, 1)
        if low < 0:
            raise vm.check.fail(position, "field cannot be negative")
        if count <= 0:
            raise vm.check.fail(position + 1, "width must be positive")
        if low + count > 32:
            raise vm.error("trying to access non-existent bits")
        return low, ((1 << count) - 1) << low

    def extract(x: Value = MISSING, start: Value = MISSING, width: Value = None, *_: Value) -> Results:
        bits = word(x, 1)
        low, mask = field(start, width, 2)
        return (bits & mask) >> low

    def replace(
        x: Value = MISSING, v: Value = MISSING, start: Value = MISSING, width: Value = None, *_: Value
    ) -> Results:
        bits, new = word(x, 1), word(v, 2)
        low, mask = field(start, width, 3)
        return bits & ~mask | new << low & mask

    band = folding(operator.and_, _ONES)
    vm.library(
        "bit32",
        {
            "arshift": shifting(_shift_with_sign, 1),
            "band": band,
            "bnot": lambda x=MISSING, *_: word(x, 1) ^ _ONES,
            "bor": folding(operator.or_, 0),
            "btest": lambda *values: band(*values) != 0,
            "bxor": folding(operator.xor, 0),
            "extract": extract,
            "lrotate": shifting(_rotate_left, 1),
            "lshift": shifting(_shift_left, 1),
            "replace": replace,
            "rrotate": shifting(_rotate_left, -1),
            "rshift": shifting(_shift_left, -1),
        },
    )
