"""`tostring` and `tonumber`."""

from __future__ import annotations

from typing import Final

from interp.runtime.cdata import CData
from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, SPACE, parse_number, wrap
from interp.runtime.values import MISSING, Value, first
from interp.stdlib.c_integers import c_int
from interp.stdlib.registration import define_globals

_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"


def add_functions(vm: Machine) -> None:
    traits, check = vm.dialect.base, vm.check
    checks_result = traits.tostring_checks_result

    def tostring(value: Value = MISSING, *_: Value) -> Value:
        if type(value) is str:
            if vm.metafield(value, "__tostring") is None:
                return value
        elif type(value) is bool and "boolean" not in vm.metatables.hash:
            return "true" if value else "false"
        elif value is MISSING:
            check.any(value, 1)
        if checks_result:
            return vm.tostring(value)
        handler = vm.metafield(value, "__tostring")
        if handler is None:
            return vm.raw_tostring(value, for_program=True)
        if traits.tostring_makes_a_tail_call:
            return vm.call_yieldable(handler, (value,))
        result = first(vm.call(handler, value))
        return vm.as_string(result) if traits.tostring_converts_numbers and type(result) is float else result

    def tonumber(value: Value = MISSING, base: Value = None, *_: Value) -> Value:
        if base is None and type(value) is str:
            return parse_number(value, vm.dialect)
        if base is not None:
            if vm.dialect.has_integers:
                base = check.integer(base, 2)
            else:
                if not traits.tonumber_uses_strtoul:
                    check.string(value, 1)
                base = c_int(vm, base, 2)
        if base is None or (base == 10 and traits.tonumber_uses_strtoul):
            return value.ffi.number_of(value) if type(value) is CData else vm.as_number(check.any(value, 1))
        if traits.tonumber_needs_a_string and type(value) is not str:
            raise check.expected("string", value, 1)
        text = check.string(value, 1)
        if not 2 <= base <= 36:
            raise check.fail(2, "base out of range")
        if traits.tonumber_uses_strtoul:
            return _as_strtoul(text, base, traits.strtoul_gets_the_sign)
        return _as_integer(text, base) if vm.dialect.has_integers else _as_float(text, base)

    define_globals(vm, {"tostring": tostring, "tonumber": tonumber})


def _split(text: str, base: int, prefix: str = "") -> tuple[int, list[int]] | None:
    """The sign and the values of the digits."""
    text = text.strip(SPACE)
    if not text.isascii():
        return None
    body = (text[1:] if text[:1] in ("+", "-") else text).lower().removeprefix(prefix)
    digits = [_DIGITS.find(char, 0, base) for char in body]
    return ((-1 if text[0] == "-" else 1), digits) if digits and -1 not in digits else None


def _as_integer(text: str, base: int) -> int | None:
    if (parts := _split(text, base)) is None:
        return None
    total = 0
    for digit in parts[1]:
        total = (total * base + digit) & MASK
    return wrap(parts[0] * total)


def _as_float(text: str, base: int) -> float | None:
    if (parts := _split(text, base)) is None:
        return None
    total = 0.0
    for digit in parts[1]:
        total = total * base + digit
    return parts[0] * total


def _as_strtoul(text: str, base: int, wraps: bool) -> float | None:
    """C's unsigned conversion: it saturates, and a minus sign that it sees wraps around."""
    if (parts := _split(text.partition("\0")[0], base, "0x" if base == 16 else "")) is None:
        return None
    total = 0
    for digit in parts[1]:
        total = total * base + digit
        if total > MASK:
            return float(MASK) * (1 if wraps else parts[0])
    return float(parts[0] * total & MASK) if wraps else parts[0] * float(total)
