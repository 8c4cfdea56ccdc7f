"""Keeps the way open to a recording, from the making of a `Lua` until it first runs Lua.

A host opens the libraries and sets its globals before it calls `listen`, and a recording must have that too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Final, TypeVar

from interp.runtime.machine import Machine
from interp.runtime.outside import Outside
from interp.runtime.values import Value

T = TypeVar("T")

_MOST_FACTS: Final = 200_000


class Prelude(Outside):
    is_logged = True

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.unsent, self.on_give_up = bytearray(), []
        self._records: list[tuple[Any, ...]] = []
        self._facts = 0
        self._numbers: dict[Value, int] = {}

    def ask(self, kind: str, question: Callable[..., T], *arguments: Any) -> T:
        with self.pausing():
            answer = question(*arguments)
        self.tell(kind, answer)
        return answer

    def tell(self, kind: str, *facts: Any) -> None:
        if self.is_logged and not self.is_paused:
            self._records.append((kind, *facts))
            self._facts += len(facts)
            if self._facts > _MOST_FACTS:
                self.give_up("")

    def add_effect(self, effect: Sequence[Any]) -> None:
        self.tell("effects", *effect)

    def introduce(self, value: Value) -> None:
        self._numbers.setdefault(value, len(self._numbers) + 1)

    def name(self, value: Value, path: Any = None) -> Any:
        if value in self._numbers:
            return (self._numbers[value],)
        if path is None:
            raise LookupError
        self.introduce(value)
        return None, path

    def give_up(self, why: str) -> None:
        """It makes way for a plain run."""
        self.is_logged = False
        self._vm.outside = Outside()
        for hear in self.on_give_up:
            hear(why)

    def record(self) -> None:
        """It makes way for a recorder, and hands that all it has."""
        from interp.replay.recorder import record

        recorder = record(self._vm, "host")
        recorder.unsent = self.unsent
        for value in self._numbers:
            recorder.introduce(value)
        for kind, *facts in self._records:
            if kind == "effects":
                recorder.add_effect(facts)
            else:
                recorder.tell(kind, *facts)
        recorder.send_effects()
        recorder.on_give_up += self.on_give_up
