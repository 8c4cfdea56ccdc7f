"""`math.random` and `math.randomseed`. A seed gives the numbers that real Lua gives on GNU/Linux.

Up to 5.3 those come from the C library's additive generator, later from xoshiro256**, and in LuaJIT from
L'Ecuyer's combined Tausworthe generator. All make their numbers in batches, so that
a draw changes one integer, which a recording can undo.
"""

from __future__ import annotations

import math
import os
import struct
from collections.abc import Callable

from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MAX_INTEGER, floor, wrap
from interp.runtime.values import MISSING, Results, Value
from interp.stdlib.numbers.bit32 import rounded_to_word
from interp.stdlib.tables.sequences import int_argument

Numbers = tuple[int, ...]
Step = Callable[[Numbers], tuple[Numbers, Numbers]]  # from a state to the next one and a batch

_RAND_MAX = (1 << 31) - 1
_TAUSWORTHE = ((63, 31, 18), (58, 19, 28), (55, 24, 7), (47, 21, 8))  # k, q and s of each component


def _additive_state(seed: int) -> Numbers:
    word = (seed & 0xFFFFFFFF) or 1
    words = [word]
    word -= (word >> 31) << 32
    for _ in range(30):
        word = 16807 * word % _RAND_MAX
        words.append(word)
    state = (*words[3:], *words[:3])
    for _ in range(10):
        state = _additive_step(state)[0]
    return state


def _additive_step(state: Numbers) -> tuple[Numbers, Numbers]:
    """Each word is the sum of those 31 and 3 places before it."""
    words = list(state[-3:])
    for old in state:
        words.append((old + words[-3]) & 0xFFFFFFFF)
    state = tuple(words[3:])
    return state, tuple([word >> 1 for word in state])


def _xoshiro_step(state: Numbers) -> tuple[Numbers, Numbers]:
    a, b, c, d = state
    batch = []
    for _ in range(16):
        scaled = b * 5 & MASK
        batch.append((scaled << 7 | scaled >> 57) * 9 & MASK)
        c ^= a
        d ^= b
        a, b, c, d = a ^ d, b ^ c, c ^ (b << 17 & MASK), d << 45 & MASK | d >> 19
    return (a, b, c, d), tuple(batch)


def _xoshiro_state(first: int, second: int) -> Numbers:
    return _xoshiro_step((first & MASK, 0xFF, second & MASK, 0))[0]  # Lua throws away the first 16


def _tausworthe_step(state: Numbers, count: int = 16) -> tuple[Numbers, Numbers]:
    batch = []
    for _ in range(count):
        state = tuple(
            [
                ((word << q & MASK) ^ word) >> (k - s) ^ (word >> (64 - k) << (64 - k + s) & MASK)
                for word, (k, q, s) in zip(state, _TAUSWORTHE, strict=True)
            ]
        )
        batch.append(state[0] ^ state[1] ^ state[2] ^ state[3])
    return state, tuple(batch)


def _tausworthe_state(seed: float) -> Numbers:
    words = []
    for k, _, _ in _TAUSWORTHE:
        seed = seed * math.pi + math.e
        word, least = int.from_bytes(struct.pack(">d", seed)), 1 << (64 - k)
        words.append(word + least if word < least else word)
    return _tausworthe_step(tuple(words), 10)[0]


def _unforeseeable_seed(vm: Machine) -> tuple[int, ...]:
    return vm.outside.ask("seed", lambda: struct.unpack("2q", os.urandom(16)))


class Generator:
    __slots__ = ("_step", "_vm", "batch", "left", "state")

    def __init__(self, vm: Machine, step: Step, state: Numbers) -> None:
        self._vm, self._step = vm, step
        self.state = state
        self.batch: Numbers = ()
        self.left = 0

    def restart(self, state: Numbers) -> None:
        self._vm.store(self, "state", state)
        self._vm.store(self, "left", 0)

    def draw(self) -> int:
        vm, left = self._vm, self.left
        if not left:
            state, batch = self._step(self.state)
            vm.store(self, "state", state)
            vm.store(self, "batch", batch)
            left = len(batch)
        if vm.writable is None:
            vm.store(self, "left", left - 1)
        self.left = left - 1
        return self.batch[-left]


def random_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    kind = vm.dialect.tables.random_kind
    if kind == "xoshiro":
        return _xoshiro_functions(vm)
    if kind == "tausworthe":
        return _tausworthe_functions(vm)
    generator = Generator(vm, _additive_step, _additive_state(1))
    if kind == "random":
        return _integer_functions(vm, generator)
    return _float_functions(vm, generator, whole_limits=kind == "rand")


def _interval(vm: Machine, m: Value, n: Value, extra: tuple[Value, ...]) -> tuple[int, int]:
    if extra:
        raise vm.error("wrong number of arguments")
    low, high = (1, vm.check.integer(m, 1))
    if n is not MISSING:
        low, high = high, vm.check.integer(n, 2)
    if low > high:
        raise vm.check.fail(1, "interval is empty")
    return low, high


def _xoshiro_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    generator = Generator(vm, _xoshiro_step, _xoshiro_state(*_unforeseeable_seed(vm)))
    draw = generator.draw

    def random(m: Value = MISSING, n: Value = MISSING, *extra: Value) -> Results:
        bits = draw()
        if m is MISSING:
            return (bits >> 11) * 2.0**-53
        if n is MISSING and type(m) is int and m > 0:
            m, n = 1, m
        elif type(m) is not int or type(n) is not int or m > n or extra:
            if n is MISSING and vm.check.integer(m, 1) == 0:
                return wrap(bits)
            m, n = _interval(vm, m, n, extra)
        span = n - m
        mask = (1 << span.bit_length()) - 1
        while bits & mask > span:
            bits = draw()
        return m + (bits & mask)

    def randomseed(x: Value = MISSING, y: Value = None, *_: Value) -> Results:
        seed = (
            _unforeseeable_seed(vm) if x is MISSING else (vm.check.integer(x, 1), vm.check.integer(y, 2, 0))
        )
        generator.restart(_xoshiro_state(*seed))
        return seed

    return {"random": random, "randomseed": randomseed}


def _tausworthe_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    generator, number = Generator(vm, _tausworthe_step, _tausworthe_state(0.0)), vm.check.number

    def random(m: Value = MISSING, n: Value = MISSING, *_: Value) -> Results:
        fraction = generator.draw() % (1 << 52) * 2.0**-52
        if m is MISSING:
            return fraction
        if n is MISSING:
            return floor(fraction * number(m, 1)) + 1
        low = number(m, 1)
        return floor(fraction * (number(n, 2) - low + 1)) + low

    def randomseed(x: Value = MISSING, *_: Value) -> Results:
        generator.restart(_tausworthe_state(number(x, 1)))
        return ()

    return {"random": random, "randomseed": randomseed}


def _integer_functions(vm: Machine, generator: Generator) -> dict[str, Callable[..., Results]]:
    def random(m: Value = MISSING, n: Value = MISSING, *extra: Value) -> Results:
        fraction = generator.draw() / (_RAND_MAX + 1)
        if m is MISSING:
            return fraction
        low, high = _interval(vm, m, n, extra)
        if high - low > MAX_INTEGER:
            raise vm.check.fail(1, "interval too large")
        return low + int(fraction * (float(high - low) + 1.0))

    def randomseed(x: Value = MISSING, *_: Value) -> Results:
        seed = float(vm.check.number(x, 1))
        generator.restart(_additive_state(int(seed) if abs(seed) <= MAX_INTEGER else 0))
        generator.draw()
        return ()

    return {"random": random, "randomseed": randomseed}


def _float_functions(
    vm: Machine, generator: Generator, whole_limits: bool
) -> dict[str, Callable[..., Results]]:
    def limit(value: Value, position: int) -> float:
        return float(int_argument(vm, value, position) if whole_limits else vm.check.number(value, position))

    def random(m: Value = MISSING, n: Value = MISSING, *extra: Value) -> Results:
        fraction = generator.draw() % _RAND_MAX / _RAND_MAX
        if m is MISSING:
            return fraction
        if extra:
            raise vm.error("wrong number of arguments")
        low, high = (1.0, limit(m, 1)) if n is MISSING else (limit(m, 1), limit(n, 2))
        if not low <= high:
            raise vm.check.fail(1 if n is MISSING else 2, "interval is empty")
        return floor(fraction * (high - low + 1)) + low

    def randomseed(x: Value = MISSING, *_: Value) -> Results:
        if whole_limits:
            generator.restart(_additive_state(vm.check.integer(x, 1)))
        else:
            generator.restart(_additive_state(rounded_to_word(vm.check.number(x, 1))))
            generator.draw()
        return ()

    return {"random": random, "randomseed": randomseed}
