"""Our function types as cffi's.

libffi needs only to know which registers a value travels in. So a pointer goes as an integer, and a struct,
a union or a complex number goes as a plain struct of the same size that the platform passes alike.
"""

from __future__ import annotations

import platform
import sys
from collections.abc import Iterator
from typing import Any, Final

from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError
from interp.stdlib.ffi.native.memory import backend

# There, each eight bytes of a small struct choose their own kind of register.
_SPLITS_STRUCTS: Final = sys.platform != "win32" and platform.machine() in ("x86_64", "amd64")
_LARGEST_IN_REGISTERS: Final = 16 if _SPLITS_STRUCTS else 32


class Signatures:
    def __init__(self) -> None:
        self._known: dict[CType, Any] = {}

    def of(self, ctype: CType) -> Any:
        """For a function, cffi's type of a pointer to it."""
        known = self._known.get(ctype.plain)
        if known is None:
            known = self._known[ctype.plain] = self._translate(ctype.plain)
        return known

    def _translate(self, ctype: CType) -> Any:
        if ctype.kind == "void":
            return backend.new_void_type()
        if ctype.kind == "function":
            parameters = tuple(map(self.of, ctype.parameters))
            return backend.new_function_type(parameters, self.of(ctype.target), ctype.is_variadic)
        if ctype.size is None:
            raise FfiError(UNKNOWN_SIZE)
        if ctype.kind in AGGREGATES:
            return _stand_in(ctype, ctype.size)
        if ctype.codec is None:
            raise _unsupported(ctype, "it has no such number")
        return _scalar(ctype.size, ctype.kind == "float", ctype.is_unsigned)


def _unsupported(ctype: CType, reason: str) -> FfiError:
    return FfiError(f"cffi cannot pass or return '{ctype}' by value: {reason}")


def _scalar(size: int, is_float: bool, is_unsigned: bool = True) -> Any:
    if is_float:
        return backend.new_primitive_type("float" if size == 4 else "double")
    return backend.new_primitive_type(f"{'u' * is_unsigned}int{8 * size}_t")


def _scalars(ctype: CType, offset: int) -> Iterator[tuple[int, CType]]:
    if ctype.kind == "struct":
        for field in ctype.plain.fields:
            yield from _scalars(field.ctype, offset + field.offset)
    elif ctype.kind in ("array", "complex"):
        for index in range(ctype.length or 0):
            yield from _scalars(ctype.target, offset + index * ctype.target.size)
    else:
        yield offset, ctype


def _stand_in(ctype: CType, size: int) -> Any:
    if ctype.kind == "vector" or ctype.align > 8 or not size:
        raise _unsupported(ctype, "it is empty" if not size else "it is a vector, or aligned like one")
    unit = ctype.align
    parts = [_scalar(unit, False)] * (size // unit)
    if size <= _LARGEST_IN_REGISTERS:
        scalars = list(_scalars(ctype, 0))
        if any(each.codec is None or each.codec.size > unit or at % each.codec.size for at, each in scalars):
            raise _unsupported(ctype, "it is packed, or holds a vector")
        if len({each.plain for _, each in scalars}) == 1 and (only := scalars[0][1]).kind == "float":
            parts = [_scalar(only.size or 8, True)] * (size // (only.size or 8))
        elif _SPLITS_STRUCTS and unit >= 4:
            integral = {at // unit for at, each in scalars if each.kind != "float"}
            parts = [_scalar(unit, index not in integral) for index in range(len(parts))]
    struct = backend.new_struct_type(str(ctype))
    backend.complete_struct_or_union(struct, [(f"f{n}", part, -1) for n, part in enumerate(parts)])
    return struct
