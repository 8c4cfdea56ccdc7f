"""The math library's functions."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Final

from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic, Write
from interp.engine.fusing.operands import (
    Number,
    Operand,
)
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER

if TYPE_CHECKING:
    pass


def _rounding(method: str, site: CallSite) -> Write | None:
    out = site.out

    def whole(x: Operand) -> Operand:
        if x.kind is int:
            return x
        n = out.let(f"{x}.{method}()", int)
        out.miss_if(f"{n} > {MAX_INTEGER} or {n} < {MIN_INTEGER}")
        if site.w.dialect.has_integers:
            return n
        return out.let(f"{n} + 0.0 if {n} else {x} * 0.0", float)  # a zero keeps its sign

    return site.take(whole, Number)


def _absolute(site: CallSite) -> Write | None:
    def absolute(x: Operand) -> Operand:
        if x.kind is Number:
            site.out.miss_if(f"{x} == {MIN_INTEGER}")
        return site.out.wrapped(site.out.let(f"abs({x})", x.kind, 0, max(x.high, -x.low)))

    return site.take(absolute, Number)


def _real(name: str, site: CallSite) -> Write | None:
    return site.take(lambda x: site.out.let(f"math.{name}({x})", float), Number)


def _extreme(better: str, site: CallSite) -> Write | None:
    def choose(best: Operand, *others: Operand) -> Operand:
        for other in others:
            a, b = (best, other) if site.w.dialect.tables.extremes_prefer_the_later else (other, best)
            best = site.out.let(f"{a} if {a} {better} {b} else {b}", *best.fact.join(other.fact))
        return best

    return site.take(choose, *[Number] * len(site.arguments)) if site.arguments else None


INTRINSICS: Final[dict[str, Intrinsic]] = {
    "math.floor": partial(_rounding, "__floor__"),
    "math.ceil": partial(_rounding, "__ceil__"),
    "math.abs": _absolute,
    "math.min": partial(_extreme, "<"),
    "math.max": partial(_extreme, ">"),
    **{f"math.{name}": partial(_real, name) for name in ("sqrt", "sin", "cos", "exp")},
}
