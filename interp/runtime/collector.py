"""Weak tables and finalizers.

Python frees the memory. This collector exists for what a Lua program can observe of collection, so it sleeps
until the program makes a weak table or a finalizer, or asks about memory. From then on, each pass of a loop
that may allocate costs one unit of `credit`, and a whole collection runs when that is spent. Nothing here
depends on time or on Python's own collector: a program sees the same in every run. Even so a replay takes
each collection from its log, since C may have held values, and another release may collect at other times.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final
from weakref import WeakKeyDictionary

from interp.runtime.cdata import CData
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.faults import Interruption
from interp.runtime.frames import SITE, Frame
from interp.runtime.marking import Marker
from interp.runtime.outside import Sweep
from interp.runtime.protection import close_protected, protected_call
from interp.runtime.table import Table
from interp.runtime.values import Value, is_function, type_name

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

_PASSES_PER_WORK: Final = 4  # keeps marking to a small share of the run
_FINALIZER_COST: Final = 20
_GARBAGE_PER_PASS: Final = 56
_CALLS_PER_GARBAGE: Final = 1024  # a pass that only calls may leave no garbage at all
_MEASURING_ALLOWANCE: Final = 500_000
_EMPTY_STATE: Final = 12_000


class Collector:
    __slots__ = (
        "_allowance",
        "_due",
        "_finalizable",
        "_granted",
        "_held",
        "_live",
        "_marked",
        "_measured_at",
        "_passes",
        "_vm",
        "_work",
        "allocating_passes",
        "awake",
        "credit",
        "finalizing",
        "patience",
        "reserved",
        "resume_at",
        "root_sources",
        "running",
        "sweepers",
    )  # fmt: skip

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.awake = False
        self.running = True  # false after collectgarbage("stop")
        self.resume_at: int | None = None  # the usage at which a stopped collector starts again
        self.finalizing = False
        self.patience = 1.0  # scales the wait between collections
        self.root_sources: list[Callable[[], Iterable[Value]]] = []  # for values that a host keeps
        self.sweepers: list[Callable[[Callable[[Value], bool]], None]] = []  # each gets the test for "dead"
        self.reserved: WeakKeyDictionary[Table, int] = (
            WeakKeyDictionary()
        )  # bytes that table.create set aside
        self.credit = self._granted = 2000
        self.allocating_passes = 16  # passes since the last collection of loops that surely allocate
        self._passes = 0  # since the last collection, apart from those that `credit` still counts
        self._held = False
        self._finalizable: dict[Value, None] = {}  # oldest first
        self._due: list[Value] = []  # to finalize, last first
        self._live = self._marked = self._work = self._measured_at = 0
        self._allowance = _MEASURING_ALLOWANCE

    def wake(self) -> None:
        if not self.awake and not self._vm.outside.is_replay:
            self.awake = True
            self._vm.probes.refresh()

    def notice(self, value: Value) -> None:
        """The value has just got a metatable that may make it weak or give it a finalizer."""
        vm = self._vm
        if type(value) is not Table or (
            vm.dialect.tables_have_finalizers and vm.metafield(value, "__gc") is not None
        ):
            self._finalizable.setdefault(value)
            self.credit -= _FINALIZER_COST
        elif vm.metafield(value, "__mode") is None:
            return
        vm.outside.introduce(value)
        self.wake()

    def credit_spent(self, frame: Frame, site: object, is_pass: bool = True) -> None:
        self._vm.at(frame, site)
        if self.resume_at is not None and not self._held and self._estimate() >= self.resume_at:
            self.running, self.resume_at = True, None
        if self.running and not self.finalizing and not self._held:
            self.collect(is_paced=is_pass)
        else:
            self._passes += self._granted - self.credit
            self.credit = self._granted

    @contextmanager
    def held(self) -> Iterator[None]:
        """What runs inside neither starts a collection nor brings the next one nearer."""
        saved = self._held, self.credit, self._granted, self._passes, self.allocating_passes
        self._held = True
        try:
            yield
        finally:
            self._held, self.credit, self._granted, self._passes, self.allocating_passes = saved

    @contextmanager
    def provisionally(self) -> Iterator[None]:
        """Forgets the finalizers and weak tables of code whose writes are undone."""
        finalizers, awake = len(self._finalizable), self.awake
        try:
            yield
        finally:
            while len(self._finalizable) > finalizers:
                self._finalizable.popitem()
            if self.awake != awake:
                self.awake = awake
                self._vm.probes.refresh()

    def usage(self) -> int:
        return self._vm.outside.ask("memory", self._estimate)

    def _estimate(self) -> int:
        """In bytes: what is reachable, and some garbage for each pass since a collection."""
        self.wake()
        passes = self._passes + self._granted - self.credit
        # A program that asks on every pass must not walk a large heap every time.
        self._allowance += _PASSES_PER_WORK * max(0, passes - self._measured_at)
        self._measured_at = passes
        if self._allowance >= self._work:
            marker = self._mark()
            self._allowance -= marker.work
            self._live, self._work = max(self._live, marker.size), marker.work
        return (
            _EMPTY_STATE
            + self._live
            + (self.allocating_passes + passes // _CALLS_PER_GARBAGE) * _GARBAGE_PER_PASS
        )

    def last_usage(self) -> int:
        return self._vm.outside.ask("marked", lambda: _EMPTY_STATE + self._marked)

    def reachable(self) -> set[Value]:
        """Collects nothing."""
        return self._mark().reached

    def _mark(self) -> Marker:
        marker = Marker(self._vm)
        marker.mark_roots([*self._due, *[value for source in self.root_sources for value in source()]])
        marker.size += sum(size for table, size in self.reserved.items() if table in marker.reached)
        return marker

    def collect(self, is_paced: bool = False) -> None:
        self._apply(self._vm.outside.collect(self._decide, is_paced))
        if not self.finalizing:
            self._finalize(quietly=False)

    def _decide(self) -> Sweep:
        marker = self._mark()
        cleared: dict[Table, dict[tuple[type, Value], None]] = {}  # with their types, since True equals 1

        def clear(tables: list[Table], part: int) -> None:
            for table in tables:
                if keys := [entry[0] for entry in table.items() if marker.is_dead(entry[part])]:
                    cleared.setdefault(table, {}).update({(type(key), key): None for key in keys})

        clear(marker.weak_values, 1)
        known = len(marker.weak_values)
        unreachable = [value for value in self._finalizable if value not in marker.reached]
        marker.mark(unreachable.copy())  # alive again until their finalizers have run
        clear(marker.weak_keys, 0)
        clear(marker.weak_values[known:], 1)
        threads = [each for each in self._vm.threads if each.status == "suspended"]
        for sweep in self.sweepers:
            sweep(marker.is_dead)
        self._marked, self._live, self._work = marker.size, 0, marker.work
        self.credit = self._granted = int(self.patience * _PASSES_PER_WORK * marker.work)
        self.allocating_passes = self._passes = self._measured_at = 0
        self._allowance = max(_MEASURING_ALLOWANCE, 4 * marker.work)
        return Sweep(
            {table: [key for _, key in keys] for table, keys in cleared.items()},
            unreachable,
            [thread for thread in threads if thread not in marker.reached],
        )

    def _apply(self, sweep: Sweep) -> None:
        vm = self._vm
        for table, keys in sweep.cleared.items():
            for key in keys:
                vm.raw_set(table, key, None)
        for value in sweep.finalized:
            self._finalizable.pop(value, None)
        self._due[:0] = sweep.finalized
        for thread in sweep.abandoned:
            vm.store(thread, "status", "dead")
            thread.greenlet = None  # Python cannot free a cycle through a suspended greenlet

    def _finalize(self, quietly: bool) -> None:
        vm = self._vm
        frame = vm.frame
        site = frame[SITE]
        while self._due:
            value = self._due.pop()
            if type(value) is CData:
                finalizer, value.finalizer = value.finalizer, None
            else:
                finalizer = vm.metafield(value, "__gc")
            if finalizer is None or (
                vm.dialect.debug.finalizer_errors_are_wrapped and not is_function(finalizer)
            ):
                continue
            frame[SITE] = Interruption(site, vm.dialect.debug.finalizer_name)
            self.finalizing = True
            try:
                outcome = protected_call(vm, finalizer, (value,), "__gc")
            finally:
                frame[SITE], self.finalizing = site, False
            if isinstance(outcome, LuaError):
                self._finalizer_failed(outcome.result, quietly)

    def _finalizer_failed(self, value: Value, quietly: bool) -> None:
        traits = self._vm.dialect.debug
        if traits.finalizer_errors_warn:
            self._vm.warn(
                f"error in __gc ({value if type(value) is str else 'error object is not a string'})"
            )
        elif not quietly:
            if traits.finalizer_errors_are_wrapped:
                value = (
                    f"error in __gc metamethod ({value if type_name(value) == 'string' else 'no message'})"
                )
            raise LuaError(value)

    def close(self) -> None:
        vm = self._vm
        vm.thread, vm.frame, vm.nesting = vm.main_thread, vm.main_thread.root, 0
        self.running = False
        close_protected(vm, 0, None, Catcher("close", vm.frame, None))
        self._due[:0] = self._finalizable
        self._finalizable = {}
        self._finalize(quietly=True)
