"""The tests that a unit makes for what probes watch by name (see `interp.runtime.watch`).

Each is a Python condition, which holds where the probes may want a report, or None if they never can. A unit
keeps the questions that it has asked of the watch, and stays in use under any watch that answers the same.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, TypeVar

from interp.engine.fusing.operands import Operand
from interp.engine.fusing.writer import Writer
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Builtin, Function, Value
from interp.runtime.watch import ANY, Watch

T = TypeVar("T")

ALWAYS: Final = "True"


class Assumptions:
    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self._answers: dict[tuple[Any, ...], Any] = {}

    def ask(self, question: Callable[..., T], *arguments: Any) -> T:
        answer = self._answers[question, *arguments] = question(self._watch, *arguments)
        return answer

    def hold_under(self, watch: Watch) -> bool:
        return watch == self._watch or all(
            question(watch, *arguments) == answer for (question, *arguments), answer in self._answers.items()
        )


class Guards:
    def __init__(self, out: Writer, watch: Watch) -> None:
        self._out = out
        self.assumptions = Assumptions(watch)
        self._ask = self.assumptions.ask

    def field(self, table: Operand, key: Operand) -> str | None:
        if key.constant is not MISSING:
            return self._owner(table.text) if self._ask(Watch.has_key, key.constant) else None
        test = self._key(key.text, key.kind)
        return test and _both(test, self._owner(table.text))

    def appending(self, table: Operand, is_sequence: str) -> str | None:
        test = self._key(f"len({table}.array)", int)
        return test and _both(f"({test} or not {is_sequence})", self._owner(table.text))

    def cell(self, cell: str, name: str) -> str | None:
        return self._owner(cell) if self._ask(Watch.has_variable, name) else None

    def any_builtin(self, callee: Operand) -> str | None:
        names = self._ask(_builtins)
        return f"{callee}.name in {self._out.data(names)}" if names else None

    def is_followed(self, builtin: Builtin) -> bool:
        return self._ask(_has_builtin, builtin.name)

    def _key(self, key: str, kind: Any) -> str | None:
        keys = self._ask(_keys, kind if kind in (int, str, Table, Function) else object)
        return ALWAYS if ANY in keys else self._among(key, keys) if keys else None

    def _owner(self, owner: str) -> str:
        owners = self._ask(_owners)
        return ALWAYS if owners is None else self._among(f"id({owner})", owners)

    def _among(self, text: str, values: frozenset[Value]) -> str:
        if len(values) == 1:
            return f"{text} == {self._out.constant(next(iter(values)))}"
        return f"{text} in {self._out.data(values)}"


def _both(a: str, b: str) -> str:
    return b if a == ALWAYS else a if b == ALWAYS else f"{a} and {b}"


def _keys(watch: Watch, kind: type) -> frozenset[Value]:
    return frozenset([key for key in watch.keys if key is ANY or isinstance(key, kind)])


def _owners(watch: Watch) -> frozenset[int] | None:
    return watch.owners


def _builtins(watch: Watch) -> frozenset[str]:
    return watch.builtins


def _has_builtin(watch: Watch, name: str) -> bool:
    return name in watch.builtins
