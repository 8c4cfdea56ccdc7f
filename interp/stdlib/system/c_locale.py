"""Asks the C library about a locale. Only the asking thread enters it, and only for one call."""

from __future__ import annotations

import ctypes
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from typing import Any, Final

from interp.runtime.text import from_bytes, to_bytes

_LONGEST_CONVERSION: Final = 250
_c = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


class _Moment(ctypes.Structure):
    """C's `struct tm`. Windows has the nine numbers alone."""

    _fields_ = (("numbers", c_int * 9), ("offset", c_long), ("zone", c_char_p))


def _function(name: str, result: Any, *parameters: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *parameters)((name, _c))


if sys.platform == "win32":

    @contextmanager
    def _entered(name: str) -> Iterator[str | None]:
        everything, per_thread = 0, 1
        setlocale = _function("setlocale", c_char_p, c_int, c_char_p)
        scope = _c._configthreadlocale(per_thread)
        before = setlocale(everything, None)
        try:
            found = setlocale(everything, to_bytes(name))
            yield found and from_bytes(found)
        finally:
            setlocale(everything, before)
            _c._configthreadlocale(scope)

else:

    @contextmanager
    def _entered(name: str) -> Iterator[str | None]:
        everything = 0x1FBF if sys.platform == "linux" else 0x3F
        locale = _function("newlocale", c_void_p, c_int, c_char_p, c_void_p)(everything, to_bytes(name), None)
        if not locale:
            yield None
            return
        uselocale = _function("uselocale", c_void_p, c_void_p)
        before = uselocale(locale)
        try:
            yield "C" if name == "POSIX" else name
        finally:
            uselocale(before)
            _function("freelocale", None, c_void_p)(locale)


def full_name(name: str) -> str | None:
    """None if the system has no such locale."""
    with _entered(name) as found:
        return found


def acts_as_c(name: str, category: str) -> bool:
    """Whether strings are ordered, letters classed or numbers written as in the C locale."""
    with _entered(name):
        if category == "collate":
            return bool(_c.strcoll(b"B", b"a") < 0)
        if category == "ctype":
            return all(_c.toupper(byte) == byte for byte in range(128, 256))
        return bool(_function("strtod", c_double, c_char_p, c_void_p)(b"0.5", None) == 0.5)


def format_time(name: str, conversion: str, moment: time.struct_time) -> str:
    year, month, day, hour, minute, second, weekday, day_of_year, summer = moment
    numbers = second, minute, hour, day, month - 1, year - 1900, (weekday + 1) % 7, day_of_year - 1, summer
    fields = _Moment(numbers, moment.tm_gmtoff or 0, (moment.tm_zone or "").encode())
    strftime = _function("strftime", c_size_t, c_char_p, c_size_t, c_char_p, c_void_p)
    result = ctypes.create_string_buffer(_LONGEST_CONVERSION)
    with _entered(name):
        size = strftime(result, len(result), to_bytes(conversion), ctypes.byref(fields))
    return from_bytes(result.raw[:size])
