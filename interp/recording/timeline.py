"""Moves a stopped machine through its journal, by undoing and redoing entries in place.

The past is then the machine's real state, and whatever inspects the present inspects it too. A table is
copied when a trip first changes it, and gets its own contents back at the end: their order is part of the
present.

An entry's *number* counts from the start of the log as it is now. The log does not change during a trip.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import compress, count, repeat
from operator import is_
from typing import Any, NamedTuple

from interp.engine.operations import Operation
from interp.recording.journal import RETURN, Journal, Mark, call_site
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, PARENT, SITE, Frame, caller
from interp.runtime.machine import Machine
from interp.runtime.table import Checkpoint, Table
from interp.runtime.values import Cell, Function, Value, raw_equal


class Write(NamedTuple):
    position: int  # unlike an entry's number, it stays the same as the recording goes on
    old: Value
    new: Value
    frame: Frame  # of the Lua function that wrote
    line: int
    is_users: bool  # it was made from the debugger


def is_write(owner: object, key: object) -> bool:
    return type(owner) is not Mark and type(key) is not Operation and key is not RETURN


def _slot(key: Any) -> int:
    return key if type(key) is int else int(FIRST_LOCAL + key.slot)


class Timeline:
    def __init__(self, vm: Machine, journal: Journal) -> None:
        self._vm, self._journal, self._log = vm, journal, journal.log
        self._undone = 0  # entries at the end of the log
        self.steps_back = 0
        self._tables: dict[Table, Checkpoint] = {}
        self._sites: dict[int, tuple[Frame, object]] = {}  # as they are in the present
        self._switched: set[Coroutine] = set()  # since the last `focus`

    def __len__(self) -> int:
        return len(self._log) // 3

    def entry(self, number: int) -> list[Any]:
        return self._log[3 * number : 3 * number + 2]

    def entries(self, numbers: range) -> Iterator[tuple[int, Any, Any]]:
        log = self._log
        return ((number, log[3 * number], log[3 * number + 1]) for number in numbers)

    def numbers_of(self, owner: object) -> Iterator[int]:
        return compress(count(), map(is_, self._log[::3], repeat(owner)))

    def tick_at(self, number: int) -> int:
        """The clock's reading at an entry. A loop's operation ticks just after its own."""
        log = self._log
        for at in range(3 * number, -1, -3):
            if type(log[at + 1]) is Operation:
                return int(log[at + 2] + (at < 3 * number and log[at + 1].repeats is not None))
            if type(log[at]) is Mark:
                return int(log[at].tick)
        return next(
            (self.tick_at(n) for n, _, key in self.entries(range(len(self))) if type(key) is Operation), 0
        )

    def numbers_at(self, tick: int) -> range:
        everything = range(len(self))
        return range(*[bisect_left(everything, each, key=self.tick_at) for each in (tick, tick + 1)])

    # Moving

    def travel(self, applied: int) -> None:
        """To the state after the first `applied` entries."""
        now = len(self) - self._undone
        backwards = applied < now
        log, steps = self._log, 0
        for at in range(3 * now - 3, 3 * applied - 1, -3) if backwards else range(3 * now, 3 * applied, 3):
            owner, key = log[at], log[at + 1]
            if type(key) is Operation:
                steps += key.stops
            elif key is not RETURN:
                log[at + 2] = self._exchange(owner, key, log[at + 2], backwards)
        self._undone = len(self) - applied
        self.steps_back += steps if backwards else -steps

    def _exchange(self, owner: Any, key: Any, value: Any, backwards: bool) -> Any:
        if type(owner) is list:
            held, owner[_slot(key)] = owner[_slot(key)], value
        elif type(owner) is Table:
            if owner not in self._tables:
                self._tables[owner] = owner.checkpoint()
            held = owner.get(key)
            (owner.unset if backwards else owner.set)(key, value)
        elif type(owner) is Mark:
            held = self._cross(owner, value, backwards)
        else:
            subject, name = owner[0] if type(owner) is tuple else owner, key or "value"
            held = getattr(subject, name)
            object.__setattr__(subject, name, value)  # a watched cell would report it
        return held

    def _cross(self, mark: Mark, value: Any, backwards: bool) -> Any:
        vm = self._vm
        if mark.kind == "switch":
            _, left, entered = mark.detail
            vm.thread = left if backwards else entered
            self._switched.update((left, entered))
            value, entered.frame = entered.frame, value
        elif mark.kind == "create":
            if backwards:
                del vm.threads[mark.detail]
            else:
                vm.threads[mark.detail] = None
        return value

    def focus(self, top: Frame, site: object) -> None:
        """Puts the frames where they then were: the running stack's, and those of the other threads."""
        for thread in self._switched:
            if thread is not self._vm.thread:
                parked = thread.frame
                self._place(parked, self.present_site(parked))
        self._switched.clear()
        self._place(top, site)
        self._vm.frame = top

    def present_site(self, frame: Frame) -> object:
        return self._sites.get(id(frame), (frame, frame[SITE]))[1]

    def _place(self, frame: Frame, site: object) -> None:
        while frame[PARENT] is not None:
            if frame[SITE] is not site:
                self._sites.setdefault(id(frame), (frame, frame[SITE]))
                frame[SITE] = site
            frame, site = caller(frame), call_site(frame)

    def return_to_present(self) -> None:
        self.travel(len(self))
        for table, contents in self._tables.items():
            table.restore(contents)
        for frame, site in self._sites.values():
            frame[SITE] = site
        for collection in (self._tables, self._sites, self._switched):
            collection.clear()

    # Reading

    def actor(self, number: int) -> tuple[Frame, Any]:
        """The frame that is running at an entry, and its site. It is a Lua function's, if any is there."""
        top, site = self._vm.frame, None
        for _, owner, key in self.entries(range(number, -1, -1)):
            if type(key) is Operation:
                return owner, key.site
            if not is_write(owner, key):
                top, site = (caller(owner), call_site(owner)) if key is RETURN else (owner.top, owner.site)
                break
        while type(top[FUNCTION]) is not Function and top[PARENT] is not None:
            top, site = caller(top), call_site(top)
        return top, site

    def change(self, number: int) -> tuple[Value, Value]:
        """The old and the new value of the write that was applied last."""
        owner, key, old = self._log[3 * number : 3 * number + 3]
        return old, _read(owner, key)

    def history(self, owner: Table | Cell | Frame, key: Any) -> list[Write]:
        """All recorded writes to a table's key, a cell, or a frame's variable."""
        log, applied = self._log, len(self) - self._undone
        numbers = [n for n in self.numbers_of(owner) if is_write(*self.entry(n))]
        if type(owner) is list:  # the slot's other variables are needed for the chain of values
            numbers = [n for n in numbers if _slot(log[3 * n + 1]) == _slot(key)]
        else:
            numbers = [n for n in numbers if raw_equal(log[3 * n + 1], key)]
        values = [log[3 * n + 2] for n in numbers]
        values.insert(sum(n < applied for n in numbers), _read(owner, key))
        writes: list[Write] = []
        for at, number in enumerate(numbers):
            if type(owner) is not list or log[3 * number + 1] is key:
                frame, site = self.actor(number)
                old = None if type(owner) is list and not writes and self.declares(number) else values[at]
                line = frame[FUNCTION].code.line_of(site)
                writes.append(
                    Write(
                        self._journal.dropped + number,
                        old,
                        values[at + 1],
                        frame,
                        line,
                        self._is_users(number),
                    )
                )
        return writes

    def _is_users(self, number: int) -> bool:
        entries = self.entries(range(number, -1, -1))
        before = next((owner for _, owner, key in entries if not is_write(owner, key)), None)
        return type(before) is Mark and before.kind == "change"

    def declares(self, number: int) -> bool:
        """Whether a write makes a new local, whose slot held something unrelated."""
        owner, key = self.entry(number)
        return type(owner) is list and getattr(self.actor(number)[1], "start", 0) < getattr(key, "start", 0)


def _read(owner: Any, key: Any) -> Value:
    if type(owner) is list:
        return owner[_slot(key)]
    return owner.get(key) if type(owner) is Table else owner.value
