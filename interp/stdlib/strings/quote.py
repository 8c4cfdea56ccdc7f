"""The "%q" of `string.format`: a value as source that reads back."""

from __future__ import annotations

import math
import re

from interp.runtime.machine import Machine
from interp.runtime.numbers import MIN_INTEGER
from interp.runtime.values import Value
from interp.stdlib.strings.printf import Spec


def quote(vm: Machine, value: Value, position: int) -> str:
    traits = vm.dialect.strings
    if type(value) is not str and traits.quotes_any_literal:
        return _literal(vm, value, position)
    text = vm.check.string(value, position)
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\\n")
    if traits.quotes_control_characters:
        text = re.sub(r"([\x00-\x09\x0b-\x1f\x7f])([0-9]?)", _control, text)
    else:
        text = text.replace("\0", "\\000")
        if traits.quotes_carriage_return:
            text = text.replace("\r", "\\r")
    return f'"{text}"'


def _control(found: re.Match[str]) -> str:
    code, digit = ord(found[1]), found[2]
    return f"\\{code:03}{digit}" if digit else f"\\{code}"


def _literal(vm: Machine, value: Value, position: int) -> str:
    if type(value) is int:
        # In decimal, the least integer would read back as a float.
        return hex(-MIN_INTEGER) if value == MIN_INTEGER else str(value)
    if type(value) is float:
        if math.isfinite(value) or not vm.dialect.strings.quotes_infinity_and_nan:
            return Spec("", "a").hexadecimal(value)
        return "(0/0)" if value != value else "1e9999" if value > 0 else "-1e9999"
    if value is None or type(value) is bool:
        return vm.tostring(value)
    raise vm.check.fail(position, "value has no literal form")
