"""LuaJIT's `ffi`. Importing this package loads none of it.

    declarations/   C's types, and the parser that makes them
    memory, calls   all that `ffi` asks of C. A recorded run and a replay have theirs in `interp.replay.ffi`
    native/         the real ones, with libraries and callbacks. Only this knows cffi
    the rest        what Lua does with a cdata; `library.py` joins the parts

cffi supplies memory, `dlopen` and libffi. Types, layouts and conversions are ours, since LuaJIT's differ.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from interp.runtime.cdata import CData
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.machine import Machine
    from interp.runtime.table import Table
    from interp.stdlib.ffi.library import Ffi


def _ffi(vm: Machine) -> Ffi:
    if sys.maxsize < 1 << 32:
        raise vm.error("ffi needs a 64-bit Python")
    from interp.stdlib.ffi.library import Ffi

    try:
        return vm.part(Ffi)
    except ImportError as error:
        raise vm.error(f"ffi needs the Python package cffi ({error})") from None


def open_module(vm: Machine) -> Table:
    return _ffi(vm).module


def literal(vm: Machine, kind: str, number: float) -> CData:
    """`kind` is the suffix: "LL", "ULL" or "i". An integer wraps around."""
    return _ffi(vm).literal(kind, number)


def int64_of(value: Value) -> tuple[int, bool] | None:
    """A numeric cdata as the `bit` library takes it, and whether it is a `uint64_t`."""
    return value.ffi.int64_of(value) if type(value) is CData else None
