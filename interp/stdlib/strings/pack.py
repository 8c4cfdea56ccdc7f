"""`string.pack`, `packsize` and `unpack`."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from typing import Final

from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER, wrap
from interp.runtime.values import MAX_RESULTS, MAX_STRING, MISSING, Results, Value
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.pack_formats import (
    COUNTED,
    ERROR,
    FIXED,
    FLOAT,
    PADDING,
    SIGNED,
    TERMINATED,
    UNSIGNED,
    ByteOrder,
    read_fields,
)

_FLOAT_CODES: Final = {(4, "little"): "<f", (4, "big"): ">f", (8, "little"): "<d", (8, "big"): ">d"}


def pack_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    check, traits = vm.check, vm.dialect.strings
    formats = ParseCache(lambda source: read_fields(source, vm.dialect))

    def fault(message: str, mark: int) -> LuaError:
        return vm.error(message) if mark == ERROR else check.fail(1, message)

    def pack(source: Value = MISSING, *values: Value) -> Results:
        out = bytearray()
        position = 1
        for kind, size, alignment, order in formats[check.string(source, 1)]:
            if size < 0:
                raise fault(kind, size)
            if alignment > 1:
                out += bytes(-len(out) % alignment)
            if len(out) + size > traits.size_limit and traits.pack_checks_result_size:
                raise check.fail(position, "result too long")
            if kind == PADDING:
                out += bytes(size)
                continue
            position += 1
            value = values[position - 2] if position - 2 < len(values) else None
            if kind in (SIGNED, UNSIGNED):
                n = value if type(value) is int else check.integer(value, position)
                try:
                    out += (
                        n.to_bytes(size, order, signed=True)
                        if kind == SIGNED
                        else (n & MASK).to_bytes(size, order)
                    )
                except OverflowError:
                    reason = "integer overflow" if kind == SIGNED else "unsigned overflow"
                    raise check.fail(position, reason) from None
            elif kind == FLOAT:
                out += _pack_float(float(check.number(value, position)), _FLOAT_CODES[size, order])
            else:
                pack_string(out, check.string(value, position), position, kind, size, order)
        return out.decode("latin-1")

    def pack_string(out: bytearray, text: str, position: int, kind: str, size: int, order: ByteOrder) -> None:
        if kind == FIXED:
            if len(text) > size:
                raise check.fail(position, "string longer than given size")
            zeros = size - len(text)
        elif kind == COUNTED:
            if len(text) >> (8 * size):
                raise check.fail(position, "string length does not fit in given size")
            out += len(text).to_bytes(size, order)
            zeros = 0
        else:
            if "\0" in text:
                raise check.fail(position, "string contains zeros")
            zeros = 1
        if len(out) + len(text) + zeros > MAX_STRING:
            raise vm.faults.memory()
        out += text.encode("latin-1")
        out += bytes(zeros)

    def packsize(source: Value = MISSING, *_: Value) -> Results:
        total = 0
        for kind, size, alignment, _order in formats[check.string(source, 1)]:
            if size < 0:
                raise fault(kind, size)
            if kind in (COUNTED, TERMINATED):
                raise check.fail(1, "variable-length format")
            total += -total % alignment + size
            if total > traits.size_limit:
                raise check.fail(1, "format result too large")
        return total

    def unpack(source: Value = MISSING, data: Value = MISSING, init: Value = None, *_: Value) -> Results:
        fields = formats[check.string(source, 1)]
        data = check.string(data, 2)
        at = check.integer(init, 3, 1)
        at = len(data) + at if at < 0 else at - 1
        if at < 0 and traits.unpack_start_is_clamped:
            at = 0
        if not 0 <= at <= len(data):
            raise check.fail(3, "initial position out of string")
        values: list[Value] = []
        for kind, size, alignment, order in fields:
            if size < 0:
                raise fault(kind, size)
            start = at + -at % alignment
            at = start + size
            if at > len(data):
                raise check.fail(2, "data string too short")
            if kind in (SIGNED, UNSIGNED):
                values.append(unpack_integer(data[start:at], order, kind == SIGNED))
            elif kind == FLOAT:
                values += struct.unpack(_FLOAT_CODES[size, order], data[start:at].encode("latin-1"))
            elif kind == FIXED:
                values.append(data[start:at])
            elif kind == COUNTED:
                start, at = at, at + (unpack_integer(data[start:at], order, False) & MASK)
                if at > MASK and at & MASK <= len(data) and traits.unpack_length_wraps:
                    raise vm.faults.runtime("memory allocation error: block too big")
                if at > len(data):
                    raise check.fail(2, "data string too short")
                values.append(data[start:at])
            elif kind == TERMINATED:
                end = data.find("\0", start)
                if end < 0:
                    if traits.unpack_needs_terminator:
                        raise check.fail(2, "unfinished string for format 'z'")
                    end = len(data)
                values.append(data[start:end])
                at = end + 1
        if len(values) >= MAX_RESULTS:
            raise vm.error("stack overflow (too many results)")
        return (*values, at + 1) if values else at + 1

    def unpack_integer(piece: str, order: ByteOrder, signed: bool) -> int:
        n = int.from_bytes(piece.encode("latin-1"), order, signed=signed)
        if MIN_INTEGER <= n <= MAX_INTEGER:
            return n
        if signed or n > MASK:
            raise vm.error(f"{len(piece)}-byte integer does not fit into Lua Integer")
        return wrap(n)

    return {"pack": pack, "packsize": packsize, "unpack": unpack}


def _pack_float(x: float, code: str) -> bytes:
    try:
        return struct.pack(code, x)
    except OverflowError:
        return struct.pack(code, math.copysign(math.inf, x))
