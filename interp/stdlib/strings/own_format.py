"""LuaJIT's `string.format`, which does not go through C's printf. Any modifier goes with any conversion."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Final, TypeAlias

from interp.runtime.addresses import given_address, string_address
from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER, wrap
from interp.runtime.values import MAX_STRING, MISSING, Value, Values, first
from interp.stdlib.c_integers import c_int
from interp.stdlib.cdata import int64_of
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.printf import Spec
from interp.stdlib.strings.quote import quote

_DIRECTIVE: Final = r"(?s)%(?:%|([-+ #0]*[0-9]{0,2}(?:\.[0-9]{0,2})?)(.?))"
# A text, then the directive after it: its conversion, or its text where it is bad, or None at the end.
Plan: TypeAlias = list[tuple[str, Spec | str | None]]


def _plan(source: str) -> Plan:
    plan: Plan = []
    text, at = "", 0
    for found in re.finditer(_DIRECTIVE, source):
        text, at = text + source[at : found.start()], found.end()
        modifiers, letter = found.groups()
        if letter is None:
            text += "%"
        elif letter and letter in "aAcdeEfFgGiopqsuxX":
            plan.append((text, Spec(modifiers, letter)))
            text = ""
        else:
            return [*plan, (text, f"%{modifiers}{letter * (letter >= ' ')}")]
    return [*plan, (text + source[at:], None)]


class Formatter:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._plans = vm, ParseCache(_plan)

    def format(self, source: Value, values: Values, position: int) -> str:
        """`position` is that of the source among the builtin's arguments."""
        vm, done = self._vm, ""
        plan = self._plans[source if type(source) is str else vm.check.string(source, position)]
        for index, (text, spec) in enumerate(plan):
            if spec is None:
                return done + text
            if isinstance(spec, str):
                raise vm.error(f"invalid option '{spec}' to 'format'")
            value = values[index] if index < len(values) else vm.check.any(MISSING, position + index + 1)
            done += text + self._convert(spec, value, position + index + 1)
            if len(done) > MAX_STRING:
                raise vm.faults.memory()
        return done

    def _convert(self, spec: Spec, value: Value, position: int) -> str:
        vm, letter = self._vm, spec.letter
        if letter == "s":
            return spec.pad(self._text(value)[: spec.precision])
        if letter in "diouxX":
            return spec.integer(self._integer(value, position, letter in "di"))
        if letter == "q":
            return quote(vm, self._text(value), position)
        if letter == "c":
            return spec.pad(chr(c_int(vm, value, position) & 0xFF))
        if letter == "p":
            return _pointer(vm, value)
        x = float(vm.check.number(value, position))
        if x != x:
            return spec.pad(" " * (" " in spec.flags) + ("NAN" if letter.isupper() else "nan"))
        if math.isinf(x):
            return spec.not_finite(x)
        return spec.hexadecimal(x, as_luajit=True) if letter in "aA" else spec.decimal(x)

    def _text(self, value: Value) -> str:
        if type(value) is str:
            return value
        vm = self._vm
        handler = vm.metafield(value, "__tostring")
        return vm.raw_tostring(value if handler is None else first(vm.call(handler, value)), True)

    def _integer(self, value: Value, position: int, is_signed: bool) -> int:
        if (wide := int64_of(value)) is not None and (value.ctype.kind, value.ctype.size) == ("int", 8):
            n = wide[0]
        else:
            x = self._vm.check.number(value, position)
            if x > MAX_INTEGER and not is_signed:
                x -= 2.0**64
            n = int(x) if MIN_INTEGER <= x <= MAX_INTEGER else MIN_INTEGER
        return wrap(n) if is_signed else n & MASK


def _pointer(vm: Machine, value: Value) -> str:
    if value is None or type(value) in (bool, int, float):
        return "NULL"
    if type(value) is str:
        return string_address(vm, value, is_shared=True)
    return given_address(vm, value).replace("(nil)", "NULL")


def own_format_function(vm: Machine) -> Callable[..., str]:
    formatter = vm.part(Formatter)
    return lambda source=MISSING, *values: formatter.format(source, values, 1)
