"""The debug interface, and what is said of a crash."""

from __future__ import annotations

import signal
from contextlib import suppress
from itertools import count
from typing import Any, Final

from interp.capi import stdio
from interp.capi.operations.base import UNNAMED, Base
from interp.runtime.coroutines import UNYIELDABLE, Coroutine
from interp.runtime.errors import Catcher, LuaError, ProgramExit
from interp.runtime.faults import position
from interp.runtime.frames import FUNCTION, PARENT, Frame, frame_at
from interp.runtime.probes import Probe
from interp.runtime.protection import handle
from interp.runtime.values import Function, Value, Values
from interp.stdlib.base.printing import write_error
from interp.stdlib.debug.hooks import Hook, Hooks
from interp.stdlib.debug.introspection import Introspection
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.debug.traceback import traceback

_FRAMES_KEPT: Final = 256
_EVENTS: Final = {"call": 0, "return": 1, "line": 2, "count": 3, "tail call": 4, "tail return": 4}
_MASKS: Final = {"c": 1, "r": 2, "l": 4}
_COUNT_MASK: Final = 8


class _Inheritance(Probe):
    """A new thread has the C hook of the one that made it."""

    def __init__(self, operations: DebugOperations) -> None:
        self._operations = operations

    def on_create(self, thread: Coroutine) -> None:
        operations = self._operations
        parent = operations.vm.thread
        if parent.hook is not None and parent.hook.address:
            operations.set_hook(thread, parent.hook.address, operations.hook_mask(parent), parent.hook.count)


class DebugOperations(Base):
    def _prepare(self) -> None:
        super()._prepare()
        self._frames: dict[int, Frame] = {}  # the last ones that C has asked for, by number
        self._frame_numbers = count()
        self._inheritance = _Inheritance(self)

    @property
    def _stack(self) -> Introspection:
        return self.vm.part(DebugLibrary).stack

    def _at_level(self, thread: Coroutine, level: int) -> Frame | None:
        return frame_at(self._stack.top(thread), level, self.vm.dialect.tail_calls_are_levels)

    def _number(self, frame: Frame) -> int:
        number = next(self._frame_numbers) % _FRAMES_KEPT + 1
        self._frames[number] = frame
        return number

    def _frame(self, number: int) -> Frame:
        if number not in self._frames:
            raise self.vm.error("the lua_Debug was filled by neither lua_getstack nor a hook")
        return self._frames[number]

    def frame_at(self, thread: Coroutine, level: int) -> int:
        frame = self._at_level(thread, level)
        return 0 if frame is None else self._number(frame)

    def frame_info(self, number: int, options: str) -> Values:
        frame = self._frame(number)
        return self.function_info(frame[FUNCTION], options, frame)

    def function_info(self, function: Value, options: str, frame: Frame | None = None) -> Values:
        """Whether the options are valid, the record's fields, and the values to push."""
        known = [option for option in options if option in self.vm.dialect.debug.info_options]
        fields: dict[str, Value] = {}
        for option in known:
            fields.update(self._stack.fields(option, function, frame))
        for name, value in fields.items():
            if type(value) is str and not (name == "source" and type(function) is Function):
                fields[name] = self._kept(value)
        if "source" in fields:
            fields["srclen"] = len(fields["source"])
        return (
            len(known) == len(options),
            fields,
            *[fields[name] for name in ("func", "activelines") if name in fields],
        )

    def local(self, frame: int, number: int) -> Values:
        found = self._stack.local(self._frame(frame), number)
        return () if found is None else (self._kept(found[0]), found[1])

    def set_local(self, frame: int, number: int, value: Value) -> str | None:
        name = self._stack.set_local(self._frame(frame), number, value)
        return name and self._kept(name)

    def parameter(self, function: Value, number: int) -> Values:
        name = self._stack.getlocal(function, number) if type(function) is Function else None
        return () if name is None else (self._kept(name),)

    def where(self, thread: Coroutine, level: int) -> str:
        return position(self._at_level(thread, level))

    def traceback(self, thread: Coroutine, message: str | None, level: int) -> str:
        lines = traceback(self.vm, self._stack.top(thread), level)
        return lines if message is None else f"{message}\n{lines}"

    # Hooks

    def set_hook(self, thread: Coroutine, address: int, mask: int, every: int) -> None:
        vm, hook = self.vm, None
        if address and mask:
            letters = "".join([letter for letter, bit in _MASKS.items() if mask & bit])
            function = vm.builtin("hook", lambda event, line: self._run_hook(address, event, line))
            hook = Hook(function, letters, every if mask & _COUNT_MASK else 0, address)
            if self._inheritance not in vm.probes.all:
                vm.probes.add(self._inheritance, ())
        vm.part(Hooks).set(thread, hook)

    def _run_hook(self, address: int, event: str, line: float | None) -> Values:
        """A C hook has no frame of its own, and may yield between instructions."""
        vm = self.vm
        vm.frame = vm.frame[PARENT]
        vm.nesting -= UNYIELDABLE - 1 if event in ("line", "count") else 0
        if vm.thread.c_state is None:
            self.give_state(vm.thread)
        self.native.call_hook(
            vm.thread.c_state, address, _EVENTS[event], int(line or -1), self._number(vm.frame)
        )
        return ()

    def hook_address(self, thread: Coroutine, of_lua: int) -> int:
        hook = self._hook_of(thread)
        return 0 if hook is None else int(hook.address or of_lua)

    def hook_mask(self, thread: Coroutine) -> int:
        hook = self._hook_of(thread)
        return 0 if hook is None else sum(map(_MASKS.__getitem__, hook.mask)) + _COUNT_MASK * (hook.count > 0)

    def hook_count(self, thread: Coroutine) -> int:
        hook = self._hook_of(thread)
        return 0 if hook is None else int(hook.count)

    def _hook_of(self, thread: Coroutine) -> Any:
        return self.vm.part(Hooks).holder(thread).hook

    # The process

    def flush_c_output(self) -> None:
        with suppress(OSError):
            self.vm.host.stdout.flush()
            stdio.flush(stdio.standard_file("stdout"))

    def crash(self, number: int) -> None:
        """Says so, lets a debugger stop there, and ends the program as a shell would report it."""
        vm = self.vm
        name = getattr(vm.frame[FUNCTION], "name", UNNAMED)
        culprit = "C code" if name in (UNNAMED, "?") else f"the C function '{name}'"
        message = f"{culprit} crashed with {signal.Signals(number).name} ({signal.strsignal(number)})"
        write_error(vm, f"moonstep: {message}\n{traceback(vm, vm.frame, 0)}\n")
        signal.alarm(0)
        handle(vm, LuaError(message), Catcher("uncaught", vm.thread.root, None), vm.nesting)
        raise ProgramExit(128 + number, crash=number)
