"""`debug.sethook`, as a probe."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from interp.engine.lines import model_of
from interp.engine.lines.cursor import Cursor
from interp.engine.lines.instructions import Model
from interp.engine.lines.reporting import Reporting
from interp.engine.operations import Operation
from interp.engine.probing import Rebuilder
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import Step
from interp.runtime.coroutines import UNYIELDABLE, Coroutine
from interp.runtime.faults import Interruption
from interp.runtime.frames import FUNCTION, SITE, Frame, has_left, lost_tail_calls, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import Function, Value, Values


class Hook:
    """The hook of one thread, or in LuaJIT of them all."""

    def __init__(self, function: Value, mask: str, count: int, address: int = 0) -> None:
        self.function, self.mask, self.count = function, mask, count
        self.address = address  # of the C function, if C code has set it
        self.left = count
        self.sees_instructions = "l" in mask or count > 0
        # By the id of each frame: its cursor, or until it needs one, its site when the hook was set.
        self.cursors: dict[int, Cursor] = {}
        self.sites: dict[int, Any] = {}
        # Where lines repeat after calls: the latest instruction, by thread and by depth in calls from C.
        self.places: dict[int, dict[int, tuple[Model, int]]] = {}
        self.last_thread: Coroutine | None = None

    def forget(self, frame: Frame) -> None:
        self.cursors.pop(id(frame), None)
        self.sites.pop(id(frame), None)


class Hooks(Rebuilder):
    is_part_of_program = True

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = vm.dialect.debug
        self._wants_operations = self._wants_calls = False
        self._busy: set[Coroutine] = set()  # no hook runs inside a hook
        self._hooked: set[int] = set()
        self.transferring: tuple[Frame, Values, bool] | None = None  # in a call hook (True) or a return hook

    def holder(self, thread: Coroutine) -> Coroutine:
        """The thread whose `hook` applies to this one."""
        return self._vm.main_thread if self._traits.hooks_are_global else thread

    def set(self, thread: Coroutine, hook: Hook | None) -> None:
        vm, thread = self._vm, self.holder(thread)
        frame, was_followed = vm.frame, bool(vm.natives.followers)
        old = thread.hook
        vm.store(thread, "hook", hook)
        self._register(thread, hook)
        if hook is None:
            self._hooked.discard(thread.number)
            if not self._hooked:
                self._wants_operations = self._wants_calls = False
                vm.probes.remove(self)
            return
        self._hooked.add(thread.number)
        if old is not None and old.sees_instructions:
            hook.cursors, hook.sites = old.cursors, old.sites
        else:
            threads = [thread, *vm.threads] if self._traits.hooks_are_global else [thread]
            tops = [frame if each is vm.thread else each.frame for each in threads]
            hook.sites = {id(each): each[SITE] for top in tops for each in lua_frames(top)}
        self._wants_operations |= hook.sees_instructions
        self._wants_calls |= bool(hook.mask)
        vm.probes.add(self)
        if not was_followed:
            self.on_return(frame, ())  # of `sethook` itself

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

    def operations(self, code: Any) -> Iterable[int]:
        return range(1, len(code.operations)) if self._wants_operations else ()

    def follows(self, code: Any) -> bool:
        return self._wants_calls

    def _current(self) -> Hook | None:
        vm = self._vm
        thread = vm.main_thread if self._traits.hooks_are_global else vm.thread
        return None if thread in self._busy or vm.collector.finalizing else thread.hook

    def rebuilds(self, code: Prototype) -> bool:
        return self._wants_operations

    def rebuild(self, code: Prototype, operation: Operation) -> Step:
        reporting: Step | None = None

        def step(f: Frame) -> int:
            nonlocal reporting
            if self._cursor(f) is None:  # as in the hook itself
                return code.plain[operation.index](f)
            if reporting is None:
                reporting = Reporting(code, self._cursor).step(operation)
            following = reporting(f)
            if not following and (hook := self._current()) is not None:
                hook.forget(f)
            return following

        return step

    def _cursor(self, frame: Frame) -> Cursor | None:
        hook = self._current()
        return hook.cursors.get(id(frame)) if hook is not None and self.enabled else None

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        hook = self._current()
        if hook is None or not hook.sees_instructions:
            return
        cursor, model = hook.cursors.get(id(frame)), model_of(operation.listing, self._vm.dialect)
        if cursor is None or cursor.model is not model:  # a frame that failed has left its id to this one
            cursor = Cursor(model, self._on_instruction, frame[FUNCTION].code.chunk.stripped)
            hook.cursors[id(frame)] = cursor
            if id(frame) in hook.sites:
                cursor.join(hook.sites.pop(id(frame)))
        cursor.start(frame, operation)

    def _on_instruction(self, frame: Frame, line: int, is_new: bool) -> None:
        hook = self.holder(self._vm.thread).hook
        if hook is None:
            return
        if self._traits.lines_repeat_after_calls:
            is_new |= self._has_been_away(hook, frame)
        if hook.count > 0:
            hook.left -= 1
            if hook.left == 0:
                hook.left = hook.count
                self._fire(frame, "count", line)
        if is_new and "l" in hook.mask:
            self._fire(
                frame, "line", line, None if frame[FUNCTION].code.chunk.stripped else self._vm.number(line)
            )

    def _has_been_away(self, hook: Hook, frame: Frame) -> bool:
        """Whether the frame has called Lua or yielded since its last instruction, as LuaJIT can tell."""
        thread, last, cursor = self._vm.thread, hook.last_thread, hook.cursors.get(id(frame))
        if cursor is None:
            return False
        if last is not None and last.status in ("suspended", "dead"):
            hook.places.pop(last.number, None)
        hook.last_thread, is_resumed = thread, last is not None and thread.number not in hook.places
        places, depth = hook.places.setdefault(thread.number, {}), self._vm.nesting // UNYIELDABLE
        before, places[depth] = places.get(depth), (cursor.model, cursor.index)
        if before is None:
            return is_resumed
        return before[0] is not cursor.model or before[1] > cursor.index

    def on_call(self, frame: Frame, arguments: Values) -> None:
        if (hook := self._current()) is not None:
            hook.forget(frame)
            if "c" in hook.mask:
                is_tail = lost_tail_calls(frame) and self._traits.reports_tail_calls
                self._transfer(frame, "tail call" if is_tail else "call", arguments, True)

    def on_return(self, frame: Frame, results: Values) -> None:
        if (hook := self._current()) is not None:
            hook.forget(frame)
            is_reported = self._traits.builtins_report_returns or self._has_returned(frame)
            if "r" in hook.mask and is_reported:
                self._transfer(frame, "return", results, False)
                for _ in range(lost_tail_calls(frame) if self._vm.dialect.tail_calls_are_levels else 0):
                    self._fire(frame, "tail return")

    def _has_returned(self, frame: Frame) -> bool:
        return type(frame[FUNCTION]) is Function and not has_left(frame)

    def _transfer(self, frame: Frame, event: str, values: Values, is_call: bool) -> None:
        outer, self.transferring = self.transferring, (frame, values, is_call)
        try:
            self._fire(frame, event, self._line_of_transfer(frame, is_call))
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

    def _fire(self, frame: Frame, event: str, at_line: int | None = None, line: Value = None) -> None:
        vm = self._vm
        thread, site = self.holder(vm.thread), frame[SITE]
        if thread.hook is None:
            return
        interruption = Interruption(site, ("hook", "?") if vm.dialect.debug.names_hooks else None)
        interruption.line = interruption.line if at_line is None else at_line
        self._busy.add(thread)
        try:
            vm.at(frame, interruption).call(thread.hook.function, event, line)
        finally:
            self._busy.discard(thread)
        frame[SITE] = site
