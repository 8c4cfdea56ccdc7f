"""Frames, hooks and crashes. A frame is given by its thread and its level, where tail calls do not count."""

from __future__ import annotations

from typing import Final

from interp.effects.base import Base
from interp.runtime.coroutines import UNYIELDABLE, Coroutine
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.frames import FUNCTION, PARENT, Frame, frame_at
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.protection import handle
from interp.runtime.values import Value, Values
from interp.stdlib.base.printing import write_error
from interp.stdlib.debug.hooks import Hook, Hooks
from interp.stdlib.debug.introspection import Introspection
from interp.stdlib.debug.library import DebugLibrary

_MASKS: Final = {"c": 1, "r": 2, "l": 4}
_COUNT_MASK: Final = 8


def mask_of(hook: Hook) -> int:
    return sum(map(_MASKS.__getitem__, hook.mask)) + _COUNT_MASK * (hook.count > 0)


class _Inheritance(Probe):
    """A new thread has the C hook of the one that made it."""

    def __init__(self, effects: DebugEffects) -> None:
        self._effects = effects

    def on_create(self, thread: Coroutine) -> None:
        hook = self._effects.vm.thread.hook
        if hook is not None and hook.address:
            self._effects.set_hook(thread, hook.address, mask_of(hook), hook.count)


class DebugEffects(Base):
    def __init__(self, vm: Machine) -> None:
        super().__init__(vm)
        self._inheritance = _Inheritance(self)

    @property
    def _stack(self) -> Introspection:
        return self.vm.part(DebugLibrary).stack

    def _frame(self, thread: Coroutine | None, level: int) -> Frame:
        frame = frame_at(self._stack.top(thread or self.vm.thread), level, False)
        if frame is None:
            raise LookupError(level)
        return frame

    def function_at(self, thread: Coroutine | None, level: int) -> Value:
        return self._frame(thread, level)[FUNCTION]

    def local(self, thread: Coroutine, level: int, number: int) -> Values:
        return self._stack.local(self._frame(thread, level), number) or ()

    def set_local(self, thread: Coroutine, level: int, number: int, value: Value) -> str | None:
        return self._stack.set_local(self._frame(thread, level), number, value)

    def active_lines(self, function: Value) -> Value:
        return self._stack.fields("L", function, None)["activelines"]

    def set_hook(self, thread: Coroutine, address: int, mask: int, every: int) -> None:
        vm, hook = self.vm, None
        if address and mask:
            letters = "".join([letter for letter, bit in _MASKS.items() if mask & bit])
            function = vm.builtin("hook", lambda event, line: self._call_hook(address, event, line))
            hook = Hook(function, letters, every if mask & _COUNT_MASK else 0, address)
            if self._inheritance not in vm.probes.all:
                vm.probes.add(self._inheritance, ())
        vm.part(Hooks).set(thread, hook)

    def _call_hook(self, address: int, event: str, line: float | None) -> Values:
        """A C hook has no frame of its own, and may yield between instructions."""
        vm = self.vm
        vm.frame = vm.frame[PARENT]
        vm.nesting -= UNYIELDABLE - 1 if event in ("line", "count") else 0
        self.run_hook(address, event, line)
        return ()

    def complain(self, text: str) -> None:
        write_error(self.vm, text)

    def crash(self, message: str, signal: int) -> None:
        """Lets a debugger stop there, and ends the program as a shell would report it."""
        vm = self.vm
        handle(vm, LuaError(message), Catcher("uncaught", vm.thread.root, None), vm.nesting)
        raise ProgramExit(128 + signal, crash=signal)
