"""Where real Lua's hash part wants each key.

A *code* of zero or more is taken modulo an odd number. A negative one is a complement, whose low bits count.
"""

from __future__ import annotations

from collections.abc import Callable
from math import frexp, isfinite
from os import urandom
from struct import Struct, pack, unpack
from typing import Any, Final
from zlib import crc32

from interp.traits.layout import LayoutTraits

_WORD: Final = 0xFFFFFFFF
_INT_MAX: Final = 0x7FFFFFFF
_DOUBLE: Final = Struct("<d")
_WORDS: Final = Struct("<II")
_STRINGS_KEPT: Final = 50_000
_LONGEST_KEPT: Final = 100


class BooleanKey:
    """Stands for a boolean in a dict, since Python holds True equal to 1."""

    __slots__ = ("value",)

    def __init__(self, value: bool) -> None:
        self.value = value


SCALARS: Final = frozenset((int, float, BooleanKey))  # real Lua hashes these the same in every run


def _words(n: float) -> int:
    low, high = _WORDS.unpack(_DOUBLE.pack(n))
    return int(low + high) & _WORD


def _magnitude(n: float) -> int:
    code = _words(n + 1.0)
    return code if code <= _INT_MAX else -code & _INT_MAX


def _mantissa(n: float) -> int:
    if not isfinite(n):
        return 0
    fraction, exponent = frexp(n)
    code = (exponent + int(fraction * 2.0**31)) & _WORD
    return code if code <= _INT_MAX else ~code & _WORD


def _remainder(n: float) -> int:
    return n & 0xFFFFFFFFFFFFFFFF if type(n) is int else _mantissa(n)


def _rotated(word: int, by: int) -> int:
    return (word << by | word >> (32 - by)) & _WORD


def _rotations(n: float) -> int:
    low, high = _WORDS.unpack(_DOUBLE.pack(n))
    high = high << 1 & _WORD
    low = ((low ^ high) - _rotated(high, 14)) & _WORD
    return ~(int((_rotated(high, 19) ^ low) - _rotated(low, 13)) & _WORD)


_NUMBER_CODES: Final[dict[str, Callable[[Any], int]]] = {
    "words of the successor": lambda n: _words(n + 1.0),
    "words": _words,
    "magnitude": _magnitude,
    "low bits": lambda n: ~(n & _WORD) if type(n) is int else _mantissa(n),
    "remainder": _remainder,
    "rotations": _rotations,
}


def _string_code(text: str) -> int:
    code, stride = len(text), (len(text) >> 5) + 1
    for byte in text[::-stride][: len(text) // stride].encode("latin-1"):
        code ^= ((code << 5) + (code >> 2) + byte) & _WORD
    return ~code


def new_seed() -> int:
    return int.from_bytes(urandom(3))


def mixed(n: int, seed: int) -> int:
    """32 bits that look random."""
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        n = (n + seed + 1) * factor & 0xFFFFFFFFFFFFFFFF
        n ^= n >> 31
    return n & _WORD


class Hasher:
    """With no `seed`, keys that real Lua hashes at random fall in the nodes in order of arrival."""

    def __init__(self, traits: LayoutTraits, seed: int | None) -> None:
        self._number, self._seed = _NUMBER_CODES[traits.number_hash], seed
        self._hashes_strings = traits.hashes_strings_repeatably
        self._strings: dict[str, int] = {}

    def codes(self, keys: list[Any], arrival: int) -> list[int]:
        """`arrival` counts the keys that the table has been given before these."""
        number, other = self._number, self._other
        if len(keys) > 8 and set(map(type, keys)) == {int}:
            return self._integers(keys)
        return [number(key) if type(key) is int else other(key, n) for n, key in enumerate(keys, arrival)]

    def _integers(self, keys: list[int]) -> list[int]:
        """The usual cases, all at once."""
        if self._number is _remainder and min(keys) >= 0:
            return keys
        if self._number is _words:
            words = unpack(f"<{2 * len(keys)}I", pack(f"<{len(keys)}d", *keys))
            return [(low + high) & _WORD for low, high in zip(words[::2], words[1::2], strict=True)]
        return list(map(self._number, keys))

    def _other(self, key: Any, arrival: int) -> int:
        kind, seed = type(key), self._seed
        if kind is str and self._hashes_strings:
            return self._strings.get(key) or self._string(key)
        if kind is float:
            return self._number(key)
        if kind is BooleanKey:
            return ~int(key.value)
        if seed is None:
            return ~arrival
        return ~mixed(crc32(key.encode("latin-1")) if kind is str else arrival, seed)

    def _string(self, text: str) -> int:
        code = _string_code(text)
        if len(text) <= _LONGEST_KEPT:
            if len(self._strings) >= _STRINGS_KEPT:
                self._strings.clear()
            self._strings[text] = code
        return code
