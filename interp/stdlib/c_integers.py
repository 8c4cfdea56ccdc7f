"""Arguments that the string library of Lua 5.0 to 5.2 narrows to C's `int`."""

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.values import Value

INT_MIN: Final = -(1 << 31)


def low_int(n: int) -> int:
    return ((n - INT_MIN) & 0xFFFFFFFF) + INT_MIN


def c_int(vm: Machine, value: Value, position: int) -> int:
    n = vm.check.integer(value, position)
    if INT_MIN <= n < -INT_MIN:
        return n
    return INT_MIN if vm.dialect.strings.conversion_to_int_is_direct else low_int(n)


def position_reader(vm: Machine) -> Callable[..., int]:
    """As `check.integer`, for a position in a string."""

    def narrowed(value: Value, position: int, default: int | None = None) -> int:
        n = vm.check.integer(value, position, default)
        return n if INT_MIN <= n < -INT_MIN else INT_MIN

    return narrowed if vm.dialect.tables.conversion_to_int_saturates else vm.check.integer
