"""Where foreign code reaches one machine. Get it as `vm.part(Boundary)`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

from interp.effects.effects import Effects
from interp.runtime.machine import Machine
from interp.runtime.values import Results, Value

if TYPE_CHECKING:
    from interp.effects.log import EffectLog


class Boundary:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.plain = vm.part(Effects)
        self.do = self.plain  # while there is a `log`, each of these writes itself down
        self.log: EffectLog | None = None
        self.keepers: list[Callable[[], Iterable[Value]]] = []  # for the values that foreign code has at hand
        self.on_change: list[Callable[[], None]] = []  # of `do` and `log`
        self.follow_recording()

    def follow_recording(self) -> None:
        """Starts or stops the log, if the machine's recording has."""
        outside = self._vm.outside
        if outside.is_replay or outside.is_logged == (self.log is not None):
            return
        if self.log is not None:
            self.log.stop()
        self.do, self.log = self.plain, None
        if outside.is_logged:
            from interp.effects.log import EffectLog
            from interp.effects.vocabulary import WORDS

            log = self.log = EffectLog(self.plain, self.keepers)
            logged = {word.method: log.logged(number, word) for number, word in WORDS.items()}
            self.do = cast(Effects, SimpleNamespace(**logged))
            outside.on_give_up.append(lambda _: self.follow_recording())
        for hear in self.on_change:
            hear()

    def run(self, function: Callable[..., Results], *arguments: Value) -> Results:
        """Calls foreign code that is written in Python, in a place where a replay calls a stand-in."""
        return function(*arguments) if self.log is None else self.log.run(function, arguments)
