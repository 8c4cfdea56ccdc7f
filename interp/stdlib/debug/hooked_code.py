"""Which functions are built to report to hooks. Nothing here can be observed from Lua.

A function is *hooked* when it first runs under a hook, and stays so until it has run for a good while under
none. So setting and clearing a hook, or switching threads, rebuilds nothing as a rule. To learn of that first
run, we put a *trap* in place of the function's `call` and `apply`. Met a few times with no hook, it goes
away.
"""

from __future__ import annotations

from _thread import get_ident
from collections.abc import Iterable
from typing import Any, Final
from weakref import WeakKeyDictionary, WeakSet

from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Function, Results, Values

_PATIENCE: Final = 500  # reports that nobody hears, before a function is built without them
_TRAP_PATIENCE: Final = 50  # calls with no hook, which together cost about what it does to set a trap again


class Hooking:
    """Of one function, to which it must not refer."""

    __slots__ = ("counts", "events", "passages", "patience", "placements", "unheard")

    def __init__(self) -> None:
        self.events = 0  # that it reports: see `interp.engine.probing`
        self.placements = 0
        self.unheard, self.patience = 0, _PATIENCE
        self.counts: list[int] = []  # of instructions, by operation
        self.passages: dict[int, Any] = {}  # for `line_events`, by operation


class HookedCode:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._hookings: WeakKeyDictionary[Prototype, Hooking] = WeakKeyDictionary()
        self._untrapped: dict[int, WeakSet[Prototype]] = {}  # by the events that they report
        self._wanted = 0  # by the running thread's hook
        self._python_thread = 0  # that runs the program
        self.is_paused = False  # as inside the hook
        self.releases = 0

    def of(self, code: Prototype) -> Hooking:
        return self._hookings.get(code) or self._hookings.setdefault(code, Hooking())

    def want(self, events: int) -> None:
        """From now on, no function is entered that does not report these."""
        with self._vm.probes.lock:
            self._wanted, self._python_thread = events, get_ident()
            for reported in tuple(self._untrapped):
                if events & ~reported:
                    for code in self._untrapped.pop(reported):
                        self._trap(code)

    def cover(self, frames: Iterable[Frame]) -> None:
        """The same for the calls that are under way."""
        codes = {frame[FUNCTION].code for frame in frames}
        if lacking := [code for code in codes if self._wanted & ~self.of(code).events]:
            self._vm.probes.refresh(lacking)

    def events_of(self, code: Prototype) -> int:
        """For a function that is about to be placed. Another thread could not trap it in time."""
        hooking = self.of(code)
        if not self.is_paused or get_ident() != self._python_thread:
            hooking.events |= self._wanted
        return hooking.events

    def on_placed(self, code: Prototype) -> None:
        hooking = self.of(code)
        hooking.placements += 1
        for codes in self._untrapped.values():
            codes.discard(code)
        if self._wanted & ~hooking.events:
            self._trap(code)
        else:
            self._leave_untrapped(code, hooking)

    def _leave_untrapped(self, code: Prototype, hooking: Hooking) -> None:
        if hooking.events not in self._untrapped:
            self._untrapped[hooking.events] = WeakSet()
        self._untrapped[hooking.events].add(code)

    def _trap(self, code: Prototype) -> None:
        call, apply, hooking = code.call, code.apply, self.of(code)
        patience = _TRAP_PATIENCE

        def trap(function: Function, parent: Frame, arguments: Values) -> Results:
            nonlocal patience
            if self._wanted & ~hooking.events:
                if not self.is_paused:
                    self._vm.probes.refresh([code])
            elif (patience := patience - 1) < 0:
                with self._vm.probes.lock:
                    if code.apply is trap:
                        code.call, code.apply = call, apply
                        self._leave_untrapped(code, hooking)
            current = code.apply
            return (apply if current is trap else current)(function, parent, arguments)

        code.call, code.apply = lambda function, parent, *given: trap(function, parent, given), trap

    def is_idle(self, hooking: Hooking) -> bool:
        """Notes a report that nobody has heard, and says whether there have been too many."""
        hooking.unheard += 1
        return hooking.unheard > hooking.patience

    def release(self, code: Prototype) -> None:
        """It keeps only what the running thread's hook wants."""
        with self._vm.probes.lock:
            hooking = self.of(code)
            hooking.events = hooking.unheard = 0
            hooking.patience *= 2
            self.releases += 1
            code.place_probes_again()
