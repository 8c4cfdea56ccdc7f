"""The debug interface, and what is said of a crash."""

from __future__ import annotations

import signal
from contextlib import suppress
from itertools import chain, count
from typing import Any, Final

from interp.capi import stdio
from interp.capi.operations.base import Base
from interp.effects.base import UNNAMED
from interp.effects.debugging import mask_of
from interp.runtime.coroutines import Coroutine
from interp.runtime.faults import position
from interp.runtime.frames import FUNCTION, Frame, frame_at, has_left, stack
from interp.runtime.values import Function, Value, Values
from interp.stdlib.debug.hooks import Hooks
from interp.stdlib.debug.introspection import Introspection
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.debug.traceback import traceback

_FRAMES_KEPT: Final = 256
_EVENTS: Final = {"call": 0, "return": 1, "line": 2, "count": 3, "tail call": 4, "tail return": 4}


class DebugOperations(Base):
    def _prepare(self) -> None:
        super()._prepare()
        self._frames: dict[int, Frame] = {}  # the last ones that C has asked for, by number
        self._frame_numbers = count()
        self.plain.run_hook = self._run_hook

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
            self._fail("the lua_Debug was filled by neither lua_getstack nor a hook")
        return self._frames[number]

    def _place(self, frame: Frame) -> tuple[Coroutine, int] | None:
        """Its thread and its level, as an effect takes them, unless it has returned."""
        vm = self.vm
        for thread in chain((vm.thread, vm.main_thread), vm.threads):
            top = self._stack.top(thread)
            levels = (each for each in stack(top) if each is top or not has_left(each))
            if (level := next((n for n, each in enumerate(levels) if each is frame), None)) is not None:
                return thread, level
        return None

    def _place_for_log(self, frame: Frame, value: Value) -> tuple[Coroutine, int] | None:
        return self._place(frame) if self.log is not None and self.log.is_new(value) else None

    def frame_at(self, thread: Coroutine, level: int) -> int:
        frame = self._at_level(thread, level)
        return 0 if frame is None else self._number(frame)

    def frame_info(self, number: int, options: str) -> Values:
        frame = self._frame(number)
        if ("f" in options or "L" in options) and (place := self._place_for_log(frame, frame[FUNCTION])):
            self.do.function_at(*place)
        return self.function_info(frame[FUNCTION], options, frame)

    def function_info(self, function: Value, options: str, frame: Frame | None = None) -> Values:
        """Whether the options are valid, the record's fields, and the values to push."""
        known = [option for option in options if option in self.vm.dialect.debug.info_options]
        fields: dict[str, Value] = {}
        for option in known:
            if option == "L":
                fields["activelines"] = self.do.active_lines(function)
            else:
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
        if found is None:
            return ()
        if place := self._place_for_log(self._frame(frame), found[1]):
            self.do.local(*place, number)
        return self._kept(found[0]), found[1]

    def set_local(self, frame: int, number: int, value: Value) -> str | None:
        place = self._place(self._frame(frame))
        name = None if place is None else self.do.set_local(*place, number, value)
        return name and self._kept(name)

    def parameter(self, function: Value, number: int) -> Values:
        name = self._stack.getlocal(function, number) if type(function) is Function else None
        return () if name is None else (self._kept(name),)

    def where(self, thread: Coroutine, level: int) -> str:
        return position(self._at_level(thread, level))

    def traceback(self, thread: Coroutine, message: str | None, level: int) -> str:
        with self.vm.outside.pausing():  # it may show addresses
            lines = traceback(self.vm, self._stack.top(thread), level)
        return lines if message is None else f"{message}\n{lines}"

    # Hooks

    def _run_hook(self, address: int, event: str, line: float | None) -> None:
        frame = self._number(self.vm.frame)
        self.native.call_hook(self._running_state(), address, _EVENTS[event], int(line or -1), frame)

    def hook_address(self, thread: Coroutine, of_lua: int) -> int:
        hook = self._hook_of(thread)
        return 0 if hook is None else int(hook.address or of_lua)

    def hook_mask(self, thread: Coroutine) -> int:
        hook = self._hook_of(thread)
        return 0 if hook is None else mask_of(hook)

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
        self.do.complain(f"moonstep: {self.traceback(vm.thread, message, 0)}\n")
        signal.alarm(0)
        self.do.crash(message, number)
