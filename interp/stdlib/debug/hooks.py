"""`debug.sethook`, as a probe."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from interp.engine.lines import instruction_lines
from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.faults import Interruption
from interp.runtime.frames import FUNCTION, SITE, Frame, lost_tail_calls, stack
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import Value, Values


class Hook:
    """The hook of one thread."""

    def __init__(self, function: Value, mask: str, count: int) -> None:
        self.function, self.mask, self.count = function, mask, count
        self.left = count
        self.places: dict[int, tuple[int, int]] = {}  # each frame's last line and operation, by its id


class Hooks(Probe):
    is_part_of_program = True

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._wants_operations = self._wants_calls = False
        self._counts_from_end = not vm.dialect.loops_count_passes
        self._lines: dict[Operation, list[int]] = {}
        self._busy: set[Coroutine] = set()  # no hook runs inside a hook
        self._hooked: set[int] = set()
        self.transferring: tuple[Frame, Values, bool] | None = None  # in a call hook (True) or a return hook

    def set(self, thread: Coroutine, hook: Hook | None) -> None:
        vm = self._vm
        frame, was_followed = vm.frame, bool(vm.natives.followers)
        vm.store(thread, "hook", hook)
        if hook is None:
            self._hooked.discard(thread.number)
            if not self._hooked:
                self._wants_operations = self._wants_calls = False
                self._lines.clear()
                vm.probes.remove(self)
            return
        self._hooked.add(thread.number)
        for each in stack(frame if thread is vm.thread else thread.frame):
            hook.places[id(each)] = (max(0, getattr(each[SITE], "line", 0)), 0)
        self._wants_operations |= "l" in hook.mask or hook.count > 0
        self._wants_calls |= bool(hook.mask)
        vm.probes.add(self)
        if not was_followed:
            self.on_return(frame, ())  # of `sethook` itself

    def operations(self, code: Any) -> Iterable[int]:
        return range(1, len(code.operations)) if self._wants_operations else ()

    def follows(self, code: Any) -> bool:
        return self._wants_calls

    def _current(self) -> Hook | None:
        vm = self._vm
        return None if vm.thread in self._busy or vm.collector.finalizing else vm.thread.hook

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        hook = self._current()
        if hook is None:
            return
        lines = self._lines.get(operation)
        if lines is None:
            lines = self._lines[operation] = instruction_lines(operation, self._vm.dialect)
        last, index = hook.places.get(id(frame), (0, 0))
        if operation.index <= index:  # a jump back
            last = 0
        stripped = frame[FUNCTION].code.chunk.stripped
        for line in lines or [last]:
            if hook.count > 0:
                hook.left -= 1
                if hook.left == 0:
                    hook.left = hook.count
                    self._fire(frame, "count", line or operation.line)
            if "l" in hook.mask and line != last and not (stripped and last):
                self._fire(frame, "line", line, None if stripped else self._vm.number(line))
            last = line
        # Real Lua enters these loops at their end, so that the first pass follows a jump back too.
        from_end = operation.kind == "iterate" or (operation.kind == "count" and self._counts_from_end)
        hook.places[id(frame)] = (last, operation.other - 1 if from_end else operation.index)

    def on_call(self, frame: Frame, arguments: Values) -> None:
        if (hook := self._current()) is not None:
            hook.places.pop(id(frame), None)
            if "c" in hook.mask:
                is_tail = lost_tail_calls(frame) and not self._vm.dialect.tail_calls_are_levels
                self._transfer(frame, "tail call" if is_tail else "call", arguments, True)

    def on_return(self, frame: Frame, results: Values) -> None:
        if (hook := self._current()) is not None:
            hook.places.pop(id(frame), None)
            if "r" in hook.mask:
                self._transfer(frame, "return", results, False)
                for _ in range(lost_tail_calls(frame) if self._vm.dialect.tail_calls_are_levels else 0):
                    self._fire(frame, "tail return")

    def _transfer(self, frame: Frame, event: str, values: Values, is_call: bool) -> None:
        outer, self.transferring = self.transferring, (frame, values, is_call)
        try:
            self._fire(frame, event)
        finally:
            self.transferring = outer

    def _fire(self, frame: Frame, event: str, at_line: int = 0, line: Value = None) -> None:
        vm = self._vm
        thread, site = vm.thread, frame[SITE]
        if thread.hook is None:
            return
        interruption = Interruption(site, ("hook", "?") if vm.dialect.debug.names_hooks else None)
        interruption.line = at_line or interruption.line
        self._busy.add(thread)
        try:
            vm.at(frame, interruption).call(thread.hook.function, event, line)
        finally:
            self._busy.discard(thread)
        frame[SITE] = site
