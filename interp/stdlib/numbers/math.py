"""The math library. Where Python raises, these functions give the infinity or NaN that C gives."""

from __future__ import annotations

import math
from collections.abc import Callable

from interp.runtime import numbers
from interp.runtime.machine import Machine
from interp.runtime.numbers import INVALID, MASK, MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MISSING, Results, Value
from interp.stdlib.numbers.random import random_functions
from interp.stdlib.tables.sequences import c_int

Functions = dict[str, Callable[..., Results]]

_RADIANS_PER_DEGREE = math.pi / 180
_WIDEST_SCALE = 4096.0  # in powers of two, by which any number leaves the range


def open_library(vm: Machine) -> None:
    dialect, traits = vm.dialect, vm.dialect.tables
    functions = _real_functions(vm) | _extremes(vm) | random_functions(vm)
    functions |= _rounding_to_integers(vm) if dialect.has_integers else _rounding_to_floats(vm)
    if traits.has_mod:
        functions["mod"] = functions["fmod"]
    if not traits.has_huge:
        del functions["fmod"], functions["modf"]
    library = vm.library("math", functions)
    library.set("pi", math.pi)
    if traits.has_huge:
        library.set("huge", math.inf)
        if traits.has_mod:
            library.set("mod", library.get("fmod"))
    if dialect.has_integers:
        library.set("maxinteger", MAX_INTEGER)
        library.set("mininteger", MIN_INTEGER)
    if dialect.power_calls_global:
        vm.globals.set("__pow", vm.builtin("__pow", functions["pow"]))


def _logarithm(log: Callable[[float], float], x: float, undefined: float = INVALID) -> float:
    return log(x) if x > 0 else -math.inf if x == 0 else undefined if x < 0 else x


def _log10(x: float) -> float:
    return _logarithm(math.log10, x, math.nan)


def _of_one(
    vm: Machine, function: Callable[[float], Results], undefined: float = INVALID, odd: bool = False
) -> Callable[..., Results]:
    def run(x: Value = MISSING, *_: Value) -> Results:
        if type(x) is not float:
            x = float(x if type(x) is int else vm.check.number(x, 1))
        try:
            return function(x)
        except ValueError:
            return undefined
        except OverflowError:
            return math.copysign(math.inf, x) if odd else math.inf

    return run


def _of_two(
    vm: Machine, function: Callable[[float, float], float], in_order: bool = False
) -> Callable[..., Results]:
    def run(x: Value = MISSING, y: Value = MISSING, *_: Value) -> Results:
        if type(x) is float and type(y) is float:
            return function(x, y)
        if (
            in_order or vm.dialect.base.checks_arguments_in_order
        ):  # otherwise the last is checked first, as GCC compiles it
            vm.check.number(x, 1)
        y = float(vm.check.number(y, 2))
        return function(float(vm.check.number(x, 1)), y)

    return run


def _real_functions(vm: Machine) -> Functions:
    traits, number = vm.dialect.tables, vm.check.number

    def log(x: Value = MISSING, base: Value = None, *_: Value) -> Results:
        x = float(number(x, 1))
        if base is None or not traits.log_takes_base:
            return _logarithm(math.log, x)
        base = float(number(base, 2))
        if traits.log_is_by_base_two:
            return _logarithm(math.log2, x) * numbers.divide(1, _logarithm(math.log2, base))
        if base == 2 and traits.log_knows_base_two:
            return _logarithm(math.log2, x)
        if base == 10:
            return _log10(x)
        return numbers.divide(_logarithm(math.log, x), _logarithm(math.log, base))

    def atan(y: Value = MISSING, x: Value = None, *_: Value) -> Results:
        return math.atan2(number(y, 1), number(x, 2, 1.0))

    def ldexp(m: Value = MISSING, e: Value = MISSING, *_: Value) -> Results:
        if traits.checks_base_first:
            number(m, 1)
        if traits.ldexp_takes_any_float:
            if (e := number(e, 2)) != e or (math.isinf(e) and math.isnan(number(m, 1) * numbers.power(2, e))):
                return INVALID
            e = max(-_WIDEST_SCALE, min(e, _WIDEST_SCALE))
        exponent, mantissa = c_int(vm.check.integer(e, 2)), float(number(m, 1))
        try:
            return math.ldexp(mantissa, exponent)
        except OverflowError:
            return math.copysign(math.inf, mantissa)

    def degrees(x: float) -> float:
        return x / _RADIANS_PER_DEGREE if traits.degrees_by_division else x * (180 / math.pi)

    functions = {
        "acos": _of_one(vm, math.acos, math.nan),
        "asin": _of_one(vm, math.asin, math.nan),
        "atan": atan if traits.atan_takes_two else _of_one(vm, math.atan),
        "cos": _of_one(vm, math.cos),
        "deg": _of_one(vm, degrees),
        "exp": _of_one(vm, math.exp),
        "frexp": _of_one(vm, math.frexp),
        "ldexp": ldexp,
        "log": log,
        "rad": _of_one(vm, lambda x: x * _RADIANS_PER_DEGREE),
        "sin": _of_one(vm, math.sin),
        "sqrt": _of_one(vm, math.sqrt),
        "tan": _of_one(vm, math.tan),
    }
    if traits.has_pow:
        functions["atan2"] = atan if traits.atan_takes_two else _of_two(vm, math.atan2)
        functions["log10"] = _of_one(vm, _log10)
        functions["pow"] = _of_two(vm, numbers.power, traits.checks_base_first)
    if traits.has_hyperbolics:
        functions["cosh"] = _of_one(vm, math.cosh)
        functions["sinh"] = _of_one(vm, math.sinh, odd=True)
        functions["tanh"] = _of_one(vm, math.tanh)
    return functions


def _extremes(vm: Machine) -> Functions:
    compares_any = vm.dialect.tables.extremes_compare_any_values

    def extreme(largest: bool, best: Value, second: Value, rest: tuple[Value, ...]) -> Value:
        best = vm.check.any(best, 1) if compares_any else vm.check.number(best, 1)
        if second is not MISSING:
            for position, value in enumerate((second, *rest), 2):
                if not compares_any:
                    value = vm.check.number(value, position)
                if vm.less_than(best, value) if largest else vm.less_than(value, best):
                    best = value
        return best

    def max_(a: Value = MISSING, b: Value = MISSING, *rest: Value) -> Results:
        if (type(a) is int or type(a) is float) and (type(b) is int or type(b) is float) and not rest:
            return b if a < b else a
        return extreme(True, a, b, rest)

    def min_(a: Value = MISSING, b: Value = MISSING, *rest: Value) -> Results:
        if (type(a) is int or type(a) is float) and (type(b) is int or type(b) is float) and not rest:
            return b if b < a else a
        return extreme(False, a, b, rest)

    def by_later(largest: bool) -> Callable[..., Results]:
        def run(best: Value = MISSING, *rest: Value) -> Results:
            best = vm.check.number(best, 1)
            for position, value in enumerate(rest, 2):
                number = value if type(value) is float else vm.check.number(value, position)
                best = best if (best > number if largest else best < number) else number
            return best

        return run

    if vm.dialect.tables.extremes_prefer_the_later:
        return {"max": by_later(True), "min": by_later(False)}
    return {"max": max_, "min": min_}


def _rounding_to_floats(vm: Machine) -> Functions:
    def floor(x: Value = MISSING, *_: Value) -> Results:
        if type(x) is not float:
            x = vm.check.number(x, 1)
        return x // 1.0 if x - x == 0 else x

    return {
        "abs": _of_one(vm, abs),
        "ceil": _of_one(vm, lambda x: -numbers.floor(-x)),
        "floor": floor,
        "fmod": _of_two(vm, numbers.fmod),
        "modf": _of_one(vm, lambda x: math.modf(x)[::-1]),
    }


def _rounding_to_integers(vm: Machine) -> Functions:
    number = vm.check.number
    float_remainder = _of_two(vm, numbers.fmod)

    def rounding(to_whole: Callable[[float], int]) -> Callable[..., Results]:
        def run(x: Value = MISSING, *_: Value) -> Results:
            if type(x) is not float:
                if type(x) is int:
                    return x
                x = float(number(x, 1))
            return to_whole(x) if -(2.0**63) <= x < 2.0**63 else x

        return run

    def abs_(x: Value = MISSING, *_: Value) -> Results:
        if type(x) is int:
            return -x if MIN_INTEGER < x < 0 else x
        return abs(x if type(x) is float else float(number(x, 1)))

    def fmod(a: Value = MISSING, b: Value = MISSING, *_: Value) -> Results:
        if type(a) is not int or type(b) is not int:
            return float_remainder(a, b)
        if b == 0:
            raise vm.check.fail(2, "zero")
        return a % abs(b) if a >= 0 else -(-a % abs(b))

    truncate = rounding(math.trunc)

    def modf(x: Value = MISSING, *_: Value) -> Results:
        if type(x) is not int:
            x = float(number(x, 1))
        whole = truncate(x)
        return whole, 0.0 if whole == x else x - whole

    def tointeger(x: Value = MISSING, *_: Value) -> Results:
        value = vm.as_number(vm.check.any(x, 1))
        return numbers.exact_integer(value) if type(value) is float else value

    def type_(x: Value = MISSING, *_: Value) -> Results:
        if type(x) is int:
            return "integer"
        return "float" if type(vm.check.any(x, 1)) is float else None

    def ult(a: Value = MISSING, b: Value = MISSING, *_: Value) -> Results:
        return vm.check.integer(a, 1) & MASK < vm.check.integer(b, 2) & MASK

    return {
        "abs": abs_,
        "ceil": rounding(math.ceil),
        "floor": rounding(math.floor),
        "fmod": fmod,
        "modf": modf,
        "tointeger": tointeger,
        "type": type_,
        "ult": ult,
    }
