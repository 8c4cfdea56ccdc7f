"""`bit`, with the interface of LuaBitOp: results are signed 32-bit numbers."""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Value
from interp.stdlib.c_integers import low_int
from interp.stdlib.registration import Functions, new_module

_MASK: Final = 0xFFFFFFFF
_ROUNDER: Final = 2.0**52 + 2.0**51  # adding it leaves the rounded number in a double's low bits


def open_module(vm: Machine) -> Table:
    module = new_module(vm, "bit", bit_functions(vm))
    if vm.dialect.base.c_modules_set_a_global:
        vm.assign(vm.globals, "bit", module)
    return module


def bit_functions(vm: Machine) -> Functions:
    def bits(value: Value, position: int) -> int:
        number = vm.check.number(value, position)
        if isinstance(number, int):
            return number & _MASK
        return int.from_bytes(struct.pack("<d", number + _ROUNDER)[:4], "little")

    def unary(apply: Callable[[int], int]) -> Callable[..., int]:
        return lambda value=MISSING, *_: low_int(apply(bits(value, 1)))

    def folding(apply: Callable[[int, int], int]) -> Callable[..., int]:
        def fold(value: Value = MISSING, *more: Value) -> int:
            total = bits(value, 1)
            for position in range(len(more) + 1, 1, -1):
                total = apply(total, bits(more[position - 2], position))
            return low_int(total)

        return fold

    def shifting(apply: Callable[[int, int], int]) -> Callable[..., int]:
        return lambda value=MISSING, by=MISSING, *_: low_int(apply(bits(value, 1), bits(by, 2) & 31))

    def tohex(value: Value = MISSING, width: Value = MISSING, *_: Value) -> str:
        digits = f"{bits(value, 1):08x}"
        count = 8 if width is MISSING else low_int(bits(width, 2))
        return (digits.upper() if count < 0 else digits)[8 - min(abs(count), 8) :]

    return {
        "tobit": unary(int),
        "bnot": unary(operator.invert),
        "bswap": unary(lambda n: int.from_bytes(n.to_bytes(4, "little"), "big")),
        "band": folding(operator.and_),
        "bor": folding(operator.or_),
        "bxor": folding(operator.xor),
        "lshift": shifting(operator.lshift),
        "rshift": shifting(operator.rshift),
        "arshift": shifting(lambda n, by: low_int(n) >> by),
        "rol": shifting(lambda n, by: n << by | n >> (32 - by)),
        "ror": shifting(lambda n, by: n >> by | n << (32 - by)),
        "tohex": tohex,
    }
