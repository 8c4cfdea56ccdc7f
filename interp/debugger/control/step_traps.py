"""Which operations must report so that a step or a pause cannot miss its end.

The functions on the stack are *armed*: all their statements report. That is enough for a step over or out,
whose callees run at full speed. A step in or a pause also needs *entry traps* in every other function, at its
entry and in its loops. They stay when the step ends, and each is removed when the program next runs into it.
So a step costs time for the functions that ran since the last one, not for all that are loaded.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any, Final
from weakref import WeakSet

from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, PARENT, Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Function

_FUNCTIONS_AT_ONCE: Final = 100


class StepTraps:
    """Its state is guarded by `vm.probes.lock`."""

    def __init__(self, vm: Machine) -> None:
        self._probes = vm.probes
        self._armed: set[Prototype] = set()
        self._entries_wanted = False
        self._untrapped: WeakSet[Prototype] = WeakSet()

    def operations(self, code: Prototype) -> Iterable[int]:
        if code in self._armed:
            self._untrapped.discard(code)
            return [each.index for each in code.operations if each.stops]
        if not self._entries_wanted:
            self._untrapped.add(code)
            return ()
        self._untrapped.discard(code)
        return [each.index for each in code.operations if each.repeats or each.index == 1]

    def is_armed(self, code: Prototype) -> bool:
        return code in self._armed

    def set(self, top: Frame | None, entries: bool) -> None:
        """Arms the stack of `top`, and nothing else."""
        with self._probes.lock:
            before, self._armed = self._armed, _codes_on_stack(top)
            self._entries_wanted = entries
            self._probes.refresh(before ^ self._armed)
            self.trap_entries(entries)

    def trap_entries(self, entries: bool) -> None:
        with self._probes.lock:
            self._entries_wanted = entries
            if entries:  # a step arms each stack that it enters, so the rest need traps only when called
                self._probes.refresh_on_entry(self._untrapped)

    def trap_some_entries(self) -> bool:
        """Sets a few of the missing entry traps. Says whether there may be more."""
        with self._probes.lock:
            self._entries_wanted = True
            codes = list(islice(self._untrapped, _FUNCTIONS_AT_ONCE))
            self._untrapped.difference_update(codes)
            self._probes.refresh(codes)
            return bool(codes)

    def arm(self, top: Frame) -> None:
        """Arms one more stack."""
        with self._probes.lock:
            added = _codes_on_stack(top) - self._armed
            self._armed |= added
            self._probes.refresh(added)

    def arm_function(self, code: Prototype) -> None:
        with self._probes.lock:
            if code not in self._armed:
                self._armed.add(code)
                self._probes.refresh([code])

    def passed(self, code: Prototype) -> None:
        """A report from `code` led to no stop, so it may have come from an entry trap that is left over."""
        if not self._entries_wanted and code not in self._armed and code not in self._untrapped:
            self._probes.refresh([code])


def _codes_on_stack(frame: Frame | None) -> set[Prototype]:
    codes: set[Any] = set()
    while frame is not None:
        if type(frame[FUNCTION]) is Function:
            codes.add(frame[FUNCTION].code)
        frame = frame[PARENT]
    return codes
