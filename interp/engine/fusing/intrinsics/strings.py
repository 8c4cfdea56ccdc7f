"""The string library's functions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic, Write
from interp.engine.fusing.operands import (
    LONGEST,
    NIL,
    CallResults,
    Number,
    Operand,
)
from interp.engine.fusing.operators import count

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import Operands


def _byte(site: CallSite) -> Write | None:
    out = site.out

    def byte(s: Operand, i: Operand | None = None) -> Operand:
        at = "0" if i is None else f"{site.from_one(i)} - 1"
        return count(site.w, out.let(f"ord({s}[{at}])", int, 0, 255))

    def byte_or_nothing(s: Operand, i: Operand) -> Write:
        def write() -> Operands:
            text, n = out.check(s, str), site.from_one(out.check(i, i.likely))
            code = count(site.w, Operand(f"ord({text}[{n} - 1])"))
            if site.is_single:
                return [out.let(f"{code} if {n} <= len({text}) else None")], None
            return [], out.let(f"{code} if {n} <= len({text}) else ()", CallResults)

        return write

    if NIL in site.results:
        return byte_or_nothing(*site.arguments) if site.suits(str, Number) else None
    return site.take(byte, str) or site.take(byte, str, Number)


def _sub(site: CallSite) -> Write | None:
    out = site.out

    def piece(s: Operand, i: Operand, j: Operand | None = None) -> Operand:
        i = site.integer(i)
        start = f"{i} - 1" if i.low > 0 else f"({i} - 1 if {i} > 0 else {i})"
        if j is None:
            return out.let(f"{s}[{start}:]", str)
        j = site.integer(j)
        if i.text == j.text:  # an index takes half the time of a slice
            is_within = f"{i} <= len({s})" + f" and {i} > 0" * (i.low < 1)
            return out.let(
                f"{s}[{i} - 1] if {is_within} else {s}[{i}:{i} + 1 or None] if {i} < 0 else ''", str
            )
        return out.let(f"{s}[{start}:{j if j.low >= 0 else f'({j} if {j} >= 0 else {j} + 1 or None)'}]", str)

    return site.take(piece, str, Number) or site.take(piece, str, Number, Number)


def _char(site: CallSite) -> Write | None:
    def char(code: Operand) -> Operand:
        code = site.integer(code)
        site.out.miss_if(f"{code} > 255")
        return site.out.let(f"chr({code})", str)

    return site.take(char, Number)


def _len(site: CallSite) -> Write | None:
    return site.take(lambda s: count(site.w, Operand(f"len({s})", int, 0, LONGEST)), str)


INTRINSICS: Final[dict[str, Intrinsic]] = {
    "string.byte": _byte,
    "string.sub": _sub,
    "string.char": _char,
    "string.len": _len,
}
