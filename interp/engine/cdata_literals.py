"""The values of `1LL`, `1ULL` and `1i`, which the library makes for the engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from interp.runtime.values import Value
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.runtime.machine import Machine


class CdataLiterals:
    """A part of a machine. A literal is one object, however often its function is built or run."""

    make: Callable[[str, int | float], Value]  # the library sets it

    def __init__(self, vm: Machine) -> None:
        self._values: WeakKeyDictionary[ast.CdataLiteral, Value] = WeakKeyDictionary()

    def value(self, node: ast.CdataLiteral) -> Value:
        if node not in self._values:
            self._values[node] = self.make(node.kind, node.number)
        return self._values[node]
