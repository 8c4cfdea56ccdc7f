"""Finds what the program can still reach.

Lua's frames do not show everything: an operand waits in a Python variable while the next one is evaluated,
and a builtin keeps its values in Python variables too. So the marker also reads the Python stack.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from types import FrameType
from typing import TYPE_CHECKING, Any, Final

from interp.runtime.calls import Code
from interp.runtime.cdata import CData
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, is_frame, stack
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Function, Userdata, Value

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

_SCALARS: Final = frozenset((type(None), bool, int, float))
_OBJECTS: Final = (Table, Function, Userdata, Coroutine, CData)
# These only pass arguments on, and the callee may let go of them.
_CALLING: Final = ("interp.engine.entries", "interp.runtime.calls")
_RESUMING: Final = (("interp.stdlib.coroutine", "resume"), ("interp.stdlib.coroutine", "resume_slowly"))


def is_collectable(value: Value) -> bool:
    return isinstance(value, _OBJECTS) or (type(value) is Builtin and bool(value.holds))


class Marker:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.reached: set[Any] = set()
        self.size = 0  # about what real Lua would need, in bytes
        self.work = 0  # by what is reached alone, so that it does not depend on how the program is run
        self.weak_values: list[Table] = []
        self.weak_keys: list[Table] = []
        self._waiting: dict[Any, list[Value]] = {}  # ephemeron values, by their unreached key
        self._containers: dict[int, Any] = {}

    def mark_roots(self, extra: Iterable[Value]) -> None:
        vm = self._vm
        roots = [vm.registry, vm.metatables, vm.main_thread, vm.thread, *extra]
        self.mark([*roots, *_python_values(sys._getframe())])

    def is_dead(self, value: Value) -> bool:
        return is_collectable(value) and value not in self.reached

    def mark(self, pending: list[Any]) -> None:
        reached, waiting = self.reached, self._waiting
        while pending:
            value = pending.pop()
            kind = type(value)
            if kind in _SCALARS:
                continue
            if kind is list or kind is tuple or kind is dict:
                if id(value) not in self._containers and not is_frame(value):
                    self._containers[id(value)] = value
                    pending += value.values() if kind is dict else value
            elif kind.__hash__ is not None and value not in reached:
                reached.add(value)
                if kind is str:
                    self.size += 24 + len(value)
                    continue
                if waiting and value in waiting:
                    pending += waiting.pop(value)
                if kind is Table:
                    self._table(value, pending)
                else:
                    self._other(value, pending)

    def _table(self, table: Table, pending: list[Any]) -> None:
        array, fields, meta = table.array, table.hash, table.meta
        self.size += 40 + 16 * len(array) + 32 * len(fields)
        mode = None
        if meta is not None:
            pending.append(meta)
            mode = meta.hash.get("__mode")
        if type(mode) is not str or ("k" not in mode and "v" not in mode):
            if len(array) < 16 or not _SCALARS.issuperset(map(type, array)):
                pending += array
                self.work += len(array)
            self.work += 2 + len(array) // 8 + 2 * len(fields)
            pending += fields.values()
            pending += fields
            return
        weak_keys, weak_values = "k" in mode, "v" in mode
        if weak_keys:
            self.weak_keys.append(table)
        if weak_values:
            self.weak_values.append(table)
        ephemeral = weak_keys and self._vm.dialect.has_ephemerons
        for key, value in table.items():
            self.work += 4
            if not weak_keys or not is_collectable(key):
                pending.append(key)
            if weak_values and is_collectable(value):
                continue
            if ephemeral and self.is_dead(key):
                self._waiting.setdefault(key, []).append(value)
            else:
                pending.append(value)

    def _other(self, value: Any, pending: list[Any]) -> None:
        vm = self._vm
        if type(value) is Function:
            self.size += 32 + 24 * len(value.upvalues)
            self.work += 2 + len(value.upvalues)
            pending.append(value.code)
            pending += [getattr(cell, "value", None) for cell in value.upvalues]
        elif type(value) is Builtin:
            pending += (value.env, *value.holds)
        elif isinstance(value, Userdata):
            self.size += 48 + getattr(value.payload, "size", 0)
            pending += (value.meta, *value.user_values)
        elif type(value) is Coroutine:
            self.size += 1000
            pending += (value.function, value.globals, value.resumer, value.error)
            pending.append(value.hook and value.hook.function)
            pending += [entry[2] for entry in value.closing]
            pending += value.c_state.values() if value.c_state is not None else ()
            frames = list(stack(vm.frame if value is vm.thread else value.frame))
            if value is vm.main_thread and vm.coroutines.suspended_main is not None:
                frames += stack(vm.coroutines.suspended_main)
            for frame in frames:
                self.size += 200
                self.work += 30
                pending += (frame[FUNCTION], *frame[FUNCTION].code.live_values(frame))
            for greenlet in (value.greenlet, value.caller):
                if greenlet is not None:
                    pending += _python_values(greenlet.gr_frame)
        elif type(value) is CData:
            self.size += 24 + (value.block.size if value.block and value.ctype.codec is None else 0)
            self.work += 2
            pending.append(value.finalizer)
        elif isinstance(value, LuaError):
            pending += (value.value, value.result)
        elif type(value) is vm.Cell:
            pending.append(getattr(value, "value", None))
        elif isinstance(value, Code):
            self.size += value.source_size()


def _python_values(frame: FrameType | None) -> Iterator[Any]:
    is_calling = False
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if module in _CALLING or (module, frame.f_code.co_name) in _RESUMING:
            is_calling = True
        elif (
            held := frame.f_globals.get("__held__")
        ) is not None:  # fused code, whose other variables are stale
            yield from map(frame.f_locals.get, held.get(frame.f_lineno, ()))
            is_calling = True
        else:
            if module.startswith("interp.stdlib") or (module.startswith("interp.engine") and not is_calling):
                yield from _own_variables(frame)
            elif module == "interp.runtime.protection":
                yield frame.f_locals.get("error")
            is_calling = False
        frame = frame.f_back


def _own_variables(frame: FrameType) -> list[Any]:
    code, variables = frame.f_code, frame.f_locals
    return [variables.get(name) for name in code.co_varnames + code.co_cellvars]
