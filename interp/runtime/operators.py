"""Lua's operators, whole: the slow paths behind the engine's quick checks.

Each takes the frame and the site of the operation. Operators go by their metamethods' names.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from interp.runtime import numbers
from interp.runtime.calls import machine_of
from interp.runtime.cdata import CData
from interp.runtime.frames import Frame
from interp.runtime.table import Table
from interp.runtime.values import (
    MAX_STRING,
    Userdata,
    Value,
    is_function,
    is_true,
    raw_equal,
    type_name,
)

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

_ON_INTEGERS: Final[dict[str, Callable[[int, int], int]]] = {
    "__add": operator.add,
    "__sub": operator.sub,
    "__mul": operator.mul,
    "__mod": operator.mod,
    "__idiv": operator.floordiv,
    "__unm": lambda a, _: -a,
}
_ON_FLOATS: Final[dict[str, Callable[[float, float], float]]] = {
    "__add": operator.add,
    "__sub": operator.sub,
    "__mul": operator.mul,
    "__div": numbers.divide,
    "__mod": numbers.modulo,
    "__idiv": lambda a, b: numbers.floor(numbers.divide(a, b)),
    "__pow": numbers.power,
    "__unm": lambda a, _: -a,
}
_ON_BITS: Final[dict[str, Callable[[int, int], int]]] = {
    "__band": operator.and_,
    "__bor": operator.or_,
    "__bxor": operator.xor,
    "__shl": numbers.shift_left,
    "__shr": lambda a, by: numbers.shift_left(a, -by),
    "__bnot": lambda a, _: ~a,
}


def _handler(vm: Machine, event: str, a: Value, b: Value) -> Value:
    handler = vm.metafield(a, event)
    return vm.metafield(b, event) if handler is None else handler


def _is_number(value: Value) -> bool:
    return type(value) is int or type(value) is float


def arithmetic(frame: Frame, site: object, event: str, a: Value, b: Value) -> Value:
    """A unary operator gets its operand twice."""
    vm: Machine = frame[0].code.vm
    if type(a) is Table and a.meta is not None and event != "__unm":
        handler = a.meta.hash.get(event)
        if handler is not None:
            return vm.call_metamethod(frame, site, handler, a, b)
    dialect = vm.dialect
    x, y = a, b
    if dialect.coerces_strings_in_operators:
        x, y = vm.as_number(a), vm.as_number(b)
    elif type(a) is str and (meta := vm.metatables.hash.get("string")) is not None:
        handler = meta.hash.get(event)
        if handler is not None:
            return vm.call_metamethod(frame, site, handler, a, b)
    if type(x) is int and type(y) is int and event in _ON_INTEGERS and type(a) is type(b) is int:
        try:
            return numbers.wrap(_ON_INTEGERS[event](x, y))
        except ZeroDivisionError:
            message = "attempt to perform 'n%0'" if event == "__mod" else "attempt to divide by zero"
            raise vm.at(frame, site).faults.runtime(message) from None
    if _is_number(x) and _is_number(y):
        assert x is not None and y is not None
        if event == "__mod" and dialect.modulo_by_floor:
            return numbers.modulo_by_floor(x, y)
        if event == "__pow" and dialect.power_calls_global:
            function = vm.globals.get("__pow")
            if not is_function(function):
                raise vm.at(frame, site).faults.runtime("`__pow' (`^' operator) is not a function")
            return vm.call_metamethod(frame, site, function, x, y)
        return _ON_FLOATS[event](float(x), float(y))
    handler = _handler(vm, event, a, b)
    if handler is None:
        culprit = int(_is_number(x))
        raise vm.at(frame, site).faults.wrong_type("perform arithmetic on", (a, b)[culprit], culprit)
    if event == "__unm" and dialect.negation_passes_nil:
        b = None
    return vm.call_metamethod(frame, site, handler, a, b)


def bitwise(frame: Frame, site: object, event: str, a: Value, b: Value) -> Value:
    vm = machine_of(frame)
    x, y = (vm.as_number(a), vm.as_number(b)) if vm.dialect.coerces_strings_in_operators else (a, b)
    i = numbers.exact_integer(x) if type(x) is float else x
    j = numbers.exact_integer(y) if type(y) is float else y
    if type(i) is int and type(j) is int:
        return _ON_BITS[event](i, j)
    handler = _handler(vm, event, a, b)
    if handler is not None:
        return vm.call_metamethod(frame, site, handler, a, b)
    faults = vm.at(frame, site).faults
    if _is_number(x) and _is_number(y):
        raise faults.no_integer(int(i is not None))
    culprit = int(_is_number(x))
    raise faults.wrong_type("perform bitwise operation on", (a, b)[culprit], culprit)


def concatenate(frame: Frame, site: object, a: Value, b: Value) -> Value:
    vm = machine_of(frame)
    x, y = vm.as_string(a), vm.as_string(b)
    if x is not None and y is not None:
        if len(x) + len(y) > MAX_STRING:
            raise vm.at(frame, site).faults.memory()
        return x + y
    handler = _handler(vm, "__concat", a, b)
    if handler is None:
        culprit = int(x is not None)
        raise vm.at(frame, site).faults.wrong_type("concatenate", (a, b)[culprit], culprit)
    if vm.dialect.concatenation_passes_strings and x is not None:
        a = x
    return vm.call_metamethod(frame, site, handler, a, b)


def length(frame: Frame, site: object, value: Value) -> Value:
    vm = machine_of(frame)
    if type(value) is str:
        return vm.number(len(value))
    handler = vm.metafield(value, "__len")
    if type(value) is Table and (handler is None or not vm.dialect.has_table_length_metamethod):
        return vm.number(vm.layouts.length(value))
    if handler is None:
        raise vm.at(frame, site).faults.wrong_type("get length of", value, 0)
    return vm.call_metamethod(frame, site, handler, value, None if vm.dialect.length_passes_nil else value)


def equal(frame: Frame, site: object, a: Value, b: Value) -> bool:
    kind = type(a)
    if (kind is not Table and kind is not Userdata) or kind is not type(b) or a is b:
        if kind is CData or type(b) is CData:
            return _compare_cdata(frame, site, "__eq", a, b)
        return raw_equal(a, b)
    if a.meta is None and b.meta is None:
        return False
    vm = machine_of(frame)
    if a.meta is b.meta:
        handler = a.meta.hash.get("__eq")
    elif vm.dialect.equality_needs_one_handler:
        handler = _shared_handler(vm, "__eq", a, b)
    else:
        handler = _handler(vm, "__eq", a, b)
    return handler is not None and is_true(vm.call_metamethod(frame, site, handler, a, b))


def _compare_cdata(frame: Frame, site: object, event: str, a: Value, b: Value) -> bool:
    """A cdata decides, whatever the other operand is."""
    vm = machine_of(frame)
    handler = vm.metafield(a if type(a) is CData else b, event)
    return is_true(vm.call_metamethod(frame, site, handler, a, b))


def _shared_handler(vm: Machine, event: str, a: Value, b: Value) -> Value:
    handler = vm.metafield(a, event)
    return handler if type_name(a) == type_name(b) and raw_equal(handler, vm.metafield(b, event)) else None


def less(frame: Frame, site: object, event: str, a: Value, b: Value) -> bool:
    """`a < b` for "__lt" and `a <= b` for "__le"."""
    if type(a) is Table:
        handler = (
            None if a.meta is None or type(b) is not Table or b.meta is not a.meta else a.meta.hash.get(event)
        )
        if handler is not None:
            return is_true(frame[0].code.vm.call_metamethod(frame, site, handler, a, b))
    elif (type(a) is str and type(b) is str) or (_is_number(a) and _is_number(b)):
        return bool(a < b if event == "__lt" else a <= b)
    if type(a) is CData or type(b) is CData:
        return _compare_cdata(frame, site, event, a, b)
    vm = machine_of(frame)
    find = _shared_handler if vm.dialect.comparison_needs_one_handler else _handler
    handler = find(vm, event, a, b)
    if handler is not None:
        return is_true(vm.call_metamethod(frame, site, handler, a, b))
    if event == "__le" and vm.dialect.less_equal_falls_back:
        handler = find(vm, "__lt", b, a)
        if handler is not None:
            return not is_true(vm.call_metamethod(frame, site, handler, b, a))
    raise vm.at(frame, site).faults.incomparable(a, b)
