"""The functions of `bit32`, whose results have no sign, and of `bit`, whose results have one.

Both work on *words*: integers of which only the low 32 bits count. A result keeps its word, so nested calls
neither cut it to size nor make a float of it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Final

from interp.engine.fusing import integers
from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic, Write
from interp.engine.fusing.operands import Number, Operand, whole_of
from interp.engine.fusing.operators import count
from interp.engine.fusing.writer import Writer

_ONES: Final = 0xFFFFFFFF
_SIGN: Final = 1 << 31
_ROUNDED_EXACTLY: Final = 10**15  # both libraries round a smaller float as Python does

Cut = Callable[[Operand], Operand]


def _unsigned(word: Operand) -> Operand:
    return word if word.low >= 0 and word.high <= _ONES else Operand(f"({word} & {_ONES})", int, 0, _ONES)


def _signed(word: Operand) -> Operand:
    if word.low >= -_SIGN and word.high < _SIGN:
        return word
    return Operand(f"(({word} + {_SIGN} & {_ONES}) - {_SIGN})", int, -_SIGN, _SIGN - 1)


def _word(out: Writer, number: Operand) -> Operand:
    whole = number if number.kind is int else whole_of(number)
    if whole is not None:
        return whole.before("word") or whole
    number = out.named(number)
    out.miss_if(f"not ({number} < {_ROUNDED_EXACTLY}.0 and {number} > -{_ROUNDED_EXACTLY}.0)")
    return out.let(f"{number}.__round__()", int, -_ROUNDED_EXACTLY, _ROUNDED_EXACTLY)


def _take(site: CallSite, cut: Cut, compute: Callable[..., Operand], arity: int) -> Write | None:
    def write(*numbers: Operand) -> Operand:
        word = site.out.named(site.out.wrapped(compute(*numbers)))
        result = cut(word)
        return count(site.w, result if result is word else result.made_from("word", word))

    takes_floats = cut is _signed or not site.w.dialect.has_integers
    return site.take(write, *[Number if takes_floats else int] * arity)


def _folding(symbol: str, cut: Cut, site: CallSite) -> Write | None:
    def fold(*numbers: Operand) -> Operand:
        return reduce(partial(integers.bitwise, site.out, symbol), [_word(site.out, n) for n in numbers])

    return _take(site, cut, fold, len(site.arguments)) if site.arguments else None


def _unary(change: Cut, cut: Cut, site: CallSite) -> Write | None:
    return _take(site, cut, lambda number: change(_word(site.out, number)), 1)


def _shifting(way: str, cut: Cut, site: CallSite) -> Write | None:
    out = site.out

    def shift(number: Operand, distance: Operand) -> Operand:
        word, by = _word(out, number), site.integer(distance)
        if by.low < 0 or by.high > 31:
            if cut is _unsigned and "shift" in way:  # it may go the other way, or leave nothing
                out.miss_if(f"{by} < 0 or {by} > 31")
            by = out.let(f"{by} & 31", int, 0, 31)
        if way == "lshift":
            return integers.bitwise(out, "<<", _unsigned(word), by)
        if way == "rshift":
            return integers.bitwise(out, ">>", _unsigned(word), by)
        if way == "arshift":
            return Operand(f"({_signed(word)} >> {by})", int, -_SIGN, _SIGN - 1)
        word, back = out.named(_unsigned(word)), f"(32 - {by})"
        left, right = (by.text, back) if way == "lrotate" else (back, by.text)
        return Operand(f"({word} << {left} & {_ONES} | {word} >> {right})", int, 0, _ONES)

    return _take(site, cut, shift, 2)


def _library(name: str, cut: Cut, left: str, right: str) -> dict[str, Intrinsic]:
    ways = {"lshift": "lshift", "rshift": "rshift", "arshift": "arshift", left: "lrotate", right: "rrotate"}
    return {
        f"{name}.band": partial(_folding, "&", cut),
        f"{name}.bor": partial(_folding, "|", cut),
        f"{name}.bxor": partial(_folding, "~", cut),
        f"{name}.bnot": partial(_unary, integers.complement, cut),
        **{f"{name}.{key}": partial(_shifting, way, cut) for key, way in ways.items()},
    }


INTRINSICS: Final[dict[str, Intrinsic]] = {
    **_library("bit32", _unsigned, "lrotate", "rrotate"),
    **_library("bit", _signed, "rol", "ror"),
    "bit.tobit": partial(_unary, lambda word: word, _signed),
}
