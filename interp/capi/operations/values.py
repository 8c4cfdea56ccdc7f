"""Conversions, which no recording needs."""

from __future__ import annotations

from typing import Final

from interp.capi.operations.base import Base
from interp.runtime.values import Value, Values

_TEXTUAL: Final = frozenset((str, int, float))


class ValueOperations(Base):
    def to_number(self, text: str) -> float | None:
        return self.vm.as_number(text)

    def number_to_string(self, number: float) -> str | None:
        return self.vm.as_string(number)

    def concatenate(self, values: Values) -> Value:
        is_pure = self.log is None or _TEXTUAL.issuperset(map(type, values))
        return (self.plain if is_pure else self.do).concatenate(*values)
