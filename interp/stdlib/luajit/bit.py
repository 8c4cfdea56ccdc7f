"""LuaJIT's `bit`: LuaBitOp's functions, which work in 64 bits where an argument is a cdata."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MIN_INTEGER, wrap
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Results, Value, Values
from interp.stdlib.c_integers import low_int
from interp.stdlib.cdata import int64_of, is_cdata, literal
from interp.stdlib.modules.bit import bit_functions
from interp.stdlib.registration import new_module

_UNARY: Final[dict[str, Callable[[int], int]]] = {
    "bnot": operator.invert,
    "bswap": lambda n: int.from_bytes(n.to_bytes(8, "little"), "big"),
}
_FOLDING: Final[dict[str, Callable[[int, int], int]]] = {
    "band": operator.and_,
    "bor": operator.or_,
    "bxor": operator.xor,
}
_SHIFTING: Final[dict[str, Callable[[int, int], int]]] = {
    "lshift": operator.lshift,
    "rshift": operator.rshift,
    "arshift": lambda n, by: wrap(n) >> by,
    "rol": lambda n, by: n << by | n >> (64 - by),
    "ror": lambda n, by: n >> by | n << (64 - by),
}


def _has_unsigned(values: Values) -> bool:
    return any((int64_of(each) or (0, False))[1] for each in values)


def open_module(vm: Machine) -> Table:
    narrow = bit_functions(vm)

    def bits(value: Value, position: int, is_unsigned: bool = False) -> int:
        if (known := int64_of(value)) is not None:
            return known[0] & MASK
        number = vm.check.number(value, position)
        fits = -1 < number <= MASK if is_unsigned else MIN_INTEGER <= number < -MIN_INTEGER
        return (int(number) if fits else MIN_INTEGER) & MASK

    def word(value: Value, position: int) -> int:
        if is_cdata(value):
            return low_int(bits(value, position))
        return int(narrow["tobit"](vm.check.number(value, position)))

    def boxed(n: int, operands: Values) -> Value:
        return literal(vm, "ULL", n & MASK) if _has_unsigned(operands) else literal(vm, "LL", wrap(n))

    def unary(name: str) -> Callable[..., Results]:
        def run(value: Value = MISSING, *_: Value) -> Results:
            return boxed(_UNARY[name](bits(value, 1)), (value,)) if is_cdata(value) else narrow[name](value)

        return run

    def folding(name: str) -> Callable[..., Results]:
        def run(*values: Value) -> Results:
            for position, value in enumerate(values, 1):
                if type(value) is not float:
                    if any(map(is_cdata, values)):
                        numbers = [bits(each, at, _has_unsigned(values)) for at, each in enumerate(values, 1)]
                        return boxed(reduce(_FOLDING[name], numbers), values)
                    vm.check.number(value, position)
            return narrow[name](*values)

        return run

    def shifting(name: str) -> Callable[..., Results]:
        def run(value: Value = MISSING, by: Value = MISSING, *_: Value) -> Results:
            if type(value) is not float and is_cdata(value):
                return boxed(_SHIFTING[name](bits(value, 1), word(by, 2) & 63), (value,))
            return narrow[name](value, word(by, 2) if is_cdata(by) else by)

        return run

    def tohex(value: Value = MISSING, width: Value = MISSING, *_: Value) -> str:
        n, count = (bits(value, 1), 16) if is_cdata(value) else (word(value, 1) & 0xFFFFFFFF, 8)
        if width is not MISSING:
            count = word(width, 2)
        size = abs(count) % 256
        return format(n, "X" if count < 0 else "x").zfill(size)[-size:] if size else ""

    functions: dict[str, Callable[..., Results]] = {
        "tobit": lambda value=MISSING, *_: word(value, 1),
        "tohex": tohex,
    }
    for names, make in ((_UNARY, unary), (_FOLDING, folding), (_SHIFTING, shifting)):
        functions |= {name: make(name) for name in names}
    return new_module(vm, "bit", functions)
