"""Arithmetic and comparisons where an operand is a cdata: on 64-bit integers, and on pointers."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Final

from interp.runtime.cdata import CData
from interp.runtime.values import Value
from interp.stdlib.ffi.conversion import as_number, is_alike, operand_name
from interp.stdlib.ffi.declarations.constants import quotient
from interp.stdlib.ffi.declarations.ctype import NUMBERS, CType, wrapped
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import Memory
from interp.stdlib.ffi.reading import Reader, referent

_SIGN: Final = 1 << 63
_MASK: Final = 2 * _SIGN - 1
_POINTERS: Final = ("pointer", "array")


def _power(base: int, exponent: int) -> int:
    if exponent >= 0:
        return pow(base, exponent, 2 * _SIGN)
    return _SIGN - 1 if base == 0 else pow(base, exponent & 1) if abs(base) == 1 else 0


_ARITHMETIC: Final[dict[str, Callable[[int, int], int]]] = {
    "__add": operator.add,
    "__sub": operator.sub,
    "__mul": operator.mul,
    "__div": lambda a, b: quotient(a, b) if b else _SIGN,
    "__mod": lambda a, b: a - b * quotient(a, b) if b else _SIGN,
    "__pow": _power,
    "__unm": lambda a, _: -a,
}
_COMPARISONS: Final[dict[str, Callable[[int, int], bool]]] = {
    "__eq": operator.eq, "__lt": operator.lt, "__le": operator.le
}  # fmt: skip
EVENTS: Final = (*_ARITHMETIC, *_COMPARISONS)


class Arithmetic:
    def __init__(self, types: TypeTable, memory: Memory, reader: Reader) -> None:
        self._types, self._memory, self._reader = types, memory, reader

    def compute(self, event: str, a: Value, b: Value) -> Value:
        """None where C has no such operation."""
        left, x = self._operand(a, b)
        right, y = self._operand(b, a)
        if left is None or right is None or event not in EVENTS:
            return None
        types = self._types
        if left.kind in NUMBERS and right.kind in NUMBERS:
            ctype = types.uint64 if types.uint64 in (left.plain, right.plain) else types.int64
            x, y = as_number(ctype, x), as_number(ctype, y)
            if event in _COMPARISONS:
                return _COMPARISONS[event](x, y)
            return self._reader.cdata(ctype, wrapped(_ARITHMETIC[event](x, y), 64, ctype.is_unsigned))
        if left.kind in _POINTERS and right.kind in _POINTERS:
            if event != "__eq" and not is_alike(left.target, right.target):
                return None
            if event == "__sub" and left.target.size:
                return float(quotient(wrapped(x - y, 64, False), left.target.size))
            return _COMPARISONS[event](x, y) if event in _COMPARISONS else None
        if event == "__add" and right.kind in _POINTERS:
            a, left, x, right, y = b, right, y, left, x
        if event in ("__add", "__sub") and left.kind in _POINTERS and right.kind in NUMBERS:
            if left.target.size is None:
                return None
            address = _ARITHMETIC[event](x, as_number(types.int64, y) * left.target.size)
            return self._reader.cdata(types.pointer(left.target), address & _MASK, a.block)
        return None

    def _operand(self, value: Value, other: Value) -> tuple[CType | None, Any]:
        types = self._types
        if type(value) is CData:
            ctype, content = self._reader.resolve(value)
            if ctype.kind == "ctype":
                return types.int32, types.number(content)
            if ctype.kind in NUMBERS and ctype.codec is None:
                return None, content
            return types.pointer(ctype) if ctype.kind == "function" else ctype, content
        if type(value) is float:
            return types.double, value
        if value is None:
            return types.void_pointer, 0
        if type(value) is str and _is_enum(other):
            enum = referent(other)
            number = enum.plain.constants.get(value)
            return (None if number is None else enum), number
        return None, None

    def is_same_place(self, a: Value, b: Value) -> bool:
        """Equality where nothing else decides it."""
        if type(a) is not CData:
            a, b = b, a
        ctype, address = self._operand(a, b)
        if ctype is None or ctype.kind in NUMBERS:
            return a is b
        if type(b) is str:
            return (
                ctype.kind == "pointer" and a.block is not None and address == self._memory.string(b).address
            )
        other, place = self._operand(b, a)
        return other is not None and other.kind not in NUMBERS and bool(address == place)


def _is_enum(value: Value) -> bool:
    return type(value) is CData and referent(value).kind == "enum"


def undefined(event: str, a: Value, b: Value) -> FfiError:
    left, right = operand_name(a), operand_name(b)
    for enum, text in ((a, b), (b, a)):
        if type(text) is str and _is_enum(enum) and text not in referent(enum).plain.constants:
            return FfiError(f"cannot convert 'string' to '{referent(enum).plain}'")
    if event == "__len":
        return FfiError(f"attempt to get length of '{left}'")
    if event in _COMPARISONS:
        return FfiError(f"attempt to compare '{left}' with '{right}'")
    action = "concatenate" if event == "__concat" else "perform arithmetic on"
    return FfiError(f"attempt to {action} '{left}' and '{right}'")
