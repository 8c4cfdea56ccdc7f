"""What an intrinsic is given."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from interp.engine.fusing.operands import (
    NUMERIC,
    CallResults,
    Number,
    Operand,
    kind_of,
    whole_of,
)
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter, Operands

Write = Callable[[], "Operands"]
Intrinsic = Callable[["CallSite"], Write | None]  # None where the call does not suit it


class CallSite:
    """One call of a builtin. A last argument that is itself a call is taken to give one value."""

    def __init__(
        self, w: ExpressionWriter, node: ast.Call, fixed: list[Operand], rest: Operand | None, is_single: bool
    ) -> None:
        self.w, self.out, self.rest = w, w.out, rest
        self.is_single = is_single  # only the first result is wanted
        self.results = w.profile.of(node).types  # of the first one
        self.arguments = fixed
        if rest is not None and rest.kind is CallResults:
            last = Operand(rest.text)
            seen = w.profile.of(node.arguments[-1])
            last.hint, last.marks = kind_of(seen.types), seen.marks
            self.arguments = [*fixed, last]

    def suits(self, *kinds: Any) -> bool:
        """None stands for any value, and Number for either kind of number."""
        if len(kinds) != len(self.arguments) or (self.rest is not None and self.rest.kind is tuple):
            return False
        return all(
            kind is None or each.likely is kind or (kind is Number and each.likely in NUMERIC)
            for kind, each in zip(kinds, self.arguments, strict=True)
        )

    def take(self, compute: Callable[..., Operand | list[Operand]], *kinds: Any) -> Write | None:
        """If the arguments have been of these kinds: checks that, and passes them to `compute`."""

        def write() -> Operands:
            if self.rest is not None and kinds[-1] is None:
                self.out.miss_if(f"type({self.rest}) is tuple")
            pairs = zip(kinds, self.arguments, strict=True)
            results = compute(
                *[each if kind is None else self.out.check(each, each.likely) for kind, each in pairs]
            )
            return results if isinstance(results, list) else [results], None

        return write if self.suits(*kinds) else None

    def integer(self, n: Operand) -> Operand:
        if n.kind is int:
            return n
        if (whole := whole_of(n)) is not None:
            whole = self.out.named(whole)
            if max(whole.high, -whole.low) >= 1e9:
                self.out.miss_if(f"{whole} > 999999999 or {whole} < -999999999")
            return whole
        whole = self.out.let(f"{n}.__trunc__()", int)
        self.out.miss_if(f"{whole} != {n} or not -1e9 < {n} < 1e9")
        return whole

    def from_one(self, n: Operand) -> Operand:
        n = self.integer(n)
        if n.low < 1:
            self.out.miss_if(f"{n} < 1")
        return n
