"""`debug.sethook`, as a probe.

At most one hook is *active*: that of the running thread, unless it is being called. Only the functions that
run under a hook are built to report to one (`hooked_code`). They take each operation's instructions
(`interp.engine.lines.counts`) off `vm.countdown`, and leave lines to `line_events`.
"""

from __future__ import annotations

from typing import Any, Final
from weakref import WeakSet

from interp.engine.lines import model_of
from interp.engine.lines.counts import instruction_count
from interp.engine.operations import Operation
from interp.engine.probing import CALLS, COUNTS, LINES, Rebuilder, run_as_now_placed
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import Step
from interp.runtime.coroutines import Coroutine
from interp.runtime.faults import Interruption, interrupted
from interp.runtime.frames import FUNCTION, SITE, Frame, has_left, lost_tail_calls, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import Function, Value, Values
from interp.stdlib.debug.hooked_code import HookedCode, Hooking
from interp.stdlib.debug.line_events import LineEvents, Trail

_UNCOUNTED: Final = 200_000  # instructions that no hook counts, before a function is built not to count them


class Hook:
    """The hook of one thread, or in LuaJIT of them all."""

    def __init__(self, function: Value, mask: str, count: int, address: int = 0) -> None:
        self.function, self.mask, self.count = function, mask, count
        self.address = address  # of the C function, if C code has set it
        self.events = LINES * ("l" in mask) | COUNTS * (count > 0) | CALLS * ("c" in mask or "r" in mask)
        self.left = count  # while it is active, `vm.countdown` has this
        self.trail: Trail | None = None
        self.covered = -1, 0  # the thread whose frames were last hooked for it, and the `releases` until then


class Hooks(Rebuilder):
    is_part_of_program = True

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = vm.dialect.debug
        self._code, self._lines = HookedCode(vm), LineEvents(vm, self._fire)
        self._active: Hook | None = None
        self._updates = 0
        self._muted: tuple[Hook | None, int] | None = None  # the active hook and the updates before that
        self._busy: set[Coroutine] = set()  # no hook runs inside a hook
        self._hooked: WeakSet[Coroutine] = WeakSet()
        self._hearing_calls: set[int] = set()  # the numbers of threads
        self.transferring: tuple[Frame, Values, bool] | None = None  # in a call hook (True) or a return hook

    def holder(self, thread: Coroutine) -> Coroutine:
        """The thread whose `hook` applies to this one."""
        return self._vm.main_thread if self._traits.hooks_are_global else thread

    def set(self, thread: Coroutine, hook: Hook | None) -> None:
        vm, thread = self._vm, self.holder(thread)
        frame, was_followed, old = vm.frame, bool(vm.natives.followers), thread.hook
        vm.store(thread, "hook", hook)
        self._register(thread, hook)
        if hook is None and old is None:
            return
        if hook is not None and hook.events & LINES:
            threads = [thread, *vm.threads] if self._traits.hooks_are_global else [thread]
            tops = [frame if each is vm.thread else each.frame for each in threads]
            hook.trail = (old and old.trail) or Trail([each for top in tops for each in lua_frames(top)])
        self._enlist(thread, hook)
        self._update()
        if not was_followed:
            self.on_return(frame, ())  # of `sethook` itself

    def _enlist(self, thread: Coroutine, hook: Hook | None) -> None:
        probes, heard_calls = self._vm.probes, bool(self._hearing_calls)
        self._hearing_calls.discard(thread.number)
        if hook is None:
            self._hooked.discard(thread)
        else:
            self._hooked.add(thread)
            if hook.events & CALLS:
                self._hearing_calls.add(thread.number)
        if self not in probes.all:
            with probes.lock:
                probes.add(self, ())
                for code in probes.built():
                    self.on_placed(code)
        elif heard_calls != bool(self._hearing_calls) or self not in probes.switch_hearers:
            probes.refresh(())

    def _register(self, thread: Coroutine, hook: Hook | None) -> None:
        """Keeps the registry's table of hooks, which holds its threads weakly."""
        vm, name = self._vm, self._vm.dialect.debug.hooks_in_registry
        table = vm.registry.get(name) if name else None
        if name and table is None and hook is not None:
            table = new_table()
            table.set("__mode", "k")
            vm.set_metatable(table, table)
            vm.raw_set(vm.registry, name, table)
        if type(table) is Table:
            vm.raw_set(table, thread, hook and hook.function)

    # The active hook

    def _activate(self, hook: Hook | None) -> None:
        vm, old = self._vm, self._active
        if old is not None:
            old.left = vm.countdown
        self._active = hook
        if hook is None:
            vm.countdown, self._lines.trail, self._code.is_paused = _UNCOUNTED, None, True
        else:
            vm.countdown = hook.left if hook.count > 0 else _UNCOUNTED
            self._lines.trail, self._code.is_paused = hook.trail, False

    def _update(self) -> None:
        """After anything that may change which hook is active."""
        vm, code = self._vm, self._code
        thread = self.holder(vm.thread)
        hook = None if thread in self._busy or self._muted else thread.hook
        self._updates += 1
        self._activate(hook)
        code.want(thread.hook.events if thread.hook else 0)
        if hook is not None and hook.covered != (vm.thread.number, code.releases):
            hook.covered = vm.thread.number, code.releases
            tops = vm.frame, vm.coroutines.suspended_main
            code.cover([frame for top in tops if top for frame in lua_frames(top)])

    @property
    def enabled(self) -> bool:
        return self._muted is None

    @enabled.setter
    def enabled(self, is_enabled: bool) -> None:
        if self._muted is None and not is_enabled:
            self._muted = self._active, self._updates
            self._activate(None)
        elif self._muted is not None and is_enabled:
            (hook, updates), self._muted = self._muted, None
            self._activate(hook)
            if updates != self._updates:
                self._update()

    def hears_switches(self) -> bool:
        return bool(self._hooked)

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        if self.holder(left).hook or entered.hook:
            self._update()
        elif not self._hooked:
            self._vm.probes.refresh(())

    def _fire(self, frame: Frame, interruption: Interruption, event: str, line: Value = None) -> None:
        vm, hook = self._vm, self._active
        if hook is None or vm.collector.finalizing:
            return
        thread = vm.main_thread if self._traits.hooks_are_global else vm.thread
        if thread.hook is not hook:  # a state that closes goes to its main thread without a switch
            self._update()
            return
        site, updates = frame[SITE], self._updates
        frame[SITE], vm.frame = interruption, frame
        self._busy.add(thread)
        self._activate(None)
        try:
            vm.call(hook.function, event, line)
        finally:
            self._busy.discard(thread)
            if updates == self._updates:
                self._activate(hook)
            else:
                self._update()
        frame[SITE] = site

    # Steps

    def events_of(self, code: Prototype) -> int:
        return self._code.events_of(code)

    def on_placed(self, code: Any) -> None:
        self._code.on_placed(code)

    def follows(self, code: Any) -> bool:
        return bool(self._hearing_calls if code is self._vm.natives else self.events_of(code) & CALLS)

    def rebuild(self, code: Prototype, operation: Operation, step: Step) -> Step:
        return self._lines.rebuild(code, self._code.of(code), operation, step)

    def ahead(self, code: Prototype, operation: Operation, step: Step) -> Step:
        vm, hooking, quick = self._vm, self._code.of(code), step
        if hooking.events & LINES:
            quick = self._lines.ahead(code, hooking, operation, step, lambda: self._unheard(code, hooking))
        if not hooking.events & COUNTS:
            return quick
        count = self._counts(code, hooking)[operation.index]

        def counted(f: Frame) -> int:
            left = vm.countdown - count
            if left > 0:
                vm.countdown = left
                return quick(f)
            placements = hooking.placements
            self._report(f, hooking, operation, count)
            return step(f) if hooking.placements == placements else run_as_now_placed(code, operation, f)

        return counted

    def _counts(self, code: Prototype, hooking: Hooking) -> list[int]:
        hooking.counts = hooking.counts or [0, *map(instruction_count, code.operations[1:])]
        return hooking.counts

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        if self._active is not None:
            code = frame[FUNCTION].code
            hooking = self._code.of(code)
            count = self._counts(code, hooking)[operation.index] if self._active.count > 0 else 0
            self._report(frame, hooking, operation, count)

    def _report(self, frame: Frame, hooking: Hooking, operation: Operation, count: int) -> None:
        vm, hook, trail = self._vm, self._active, self._lines.trail
        vm.countdown -= count
        if hook is not None and hook.count > 0:
            while self._active is hook and vm.countdown <= 0:
                vm.countdown += hook.count
                self._fire(frame, interrupted(vm, operation.site), "count")
        elif vm.countdown <= 0:
            vm.countdown = _UNCOUNTED
            if self.enabled:
                self._code.release(frame[FUNCTION].code)
                self._update()
        if trail is not None and trail is self._lines.trail:
            self._lines.start(frame, hooking, operation)

    def _unheard(self, code: Prototype, hooking: Hooking) -> None:
        if self.enabled and self._code.is_idle(hooking):
            self._code.release(code)
            self._update()

    # Calls and returns

    def on_call(self, frame: Frame, arguments: Values) -> None:
        hook, code = self._active, frame[FUNCTION].code
        if hook is None or not hook.events & CALLS:
            if type(code) is Prototype:
                self._unheard(code, self._code.of(code))
        elif "c" in hook.mask:
            is_tail = lost_tail_calls(frame) and self._traits.reports_tail_calls
            self._transfer(frame, "tail call" if is_tail else "call", arguments, True)

    def on_return(self, frame: Frame, results: Values) -> None:
        if self._active is None or "r" not in self._active.mask:
            return
        if self._traits.builtins_report_returns or self._has_returned(frame):
            self._transfer(frame, "return", results, False)
            for _ in range(lost_tail_calls(frame) if self._vm.dialect.tail_calls_are_levels else 0):
                self._fire(frame, interrupted(self._vm, frame[SITE]), "tail return")

    def _has_returned(self, frame: Frame) -> bool:
        return type(frame[FUNCTION]) is Function and not has_left(frame)

    def _transfer(self, frame: Frame, event: str, values: Values, is_call: bool) -> None:
        outer, self.transferring = self.transferring, (frame, values, is_call)
        try:
            self._fire(
                frame, interrupted(self._vm, frame[SITE], self._line_of_transfer(frame, is_call)), event
            )
        finally:
            self.transferring = outer

    def _line_of_transfer(self, frame: Frame, is_call: bool) -> int | None:
        """That of a Lua function's first instruction, or of its `return`."""
        code = frame[FUNCTION].code
        if not isinstance(code, Prototype):
            return None
        if is_call and self._traits.calls_are_on_the_header:
            return code.tree.line
        model = model_of(code.listing, self._vm.dialect)
        index = 0 if is_call else model.actions.get(frame[SITE])
        if index is None:
            return None
        if model.instructions[index].jumps is False and not is_call:  # a tail call of a builtin
            index += self._vm.dialect.debug.returns_after_builtin_tail_call
        return model.instructions[index].line
