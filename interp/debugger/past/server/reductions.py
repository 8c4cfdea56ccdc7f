"""How to make anew what `pickle` cannot copy: closures, weak references, and a process's own things."""

from __future__ import annotations

import marshal
import os
import sys
import weakref
from _thread import RLock, allocate_lock
from collections.abc import Callable
from importlib import import_module
from itertools import repeat
from operator import length_hint
from struct import Struct
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, Final, NoReturn, TypeAlias

from greenlet import greenlet

from interp.debugger.errors import DebuggerError
from interp.dialects import Dialect, get_dialect

Reduction: TypeAlias = tuple[Any, ...]  # as `__reduce__` gives

NOTHING: Final[Reduction] = type(None), ()
_HELD: Final = (list, dict, set, tuple, frozenset, str, bytes, int, float, bool, type(None))


class Unshippable(Exception):
    pass


class Spent:
    """In place of the iterator of a loop that is under way. Only that loop would ask it for more."""

    def __iter__(self) -> Spent:
        return self

    def __next__(self) -> NoReturn:
        raise DebuggerError("The past is read-only, so a loop cannot go on here")


def module_named(name: str) -> ModuleType:
    if name.partition(".")[0] not in ("interp", "greenlet", *sys.stdlib_module_names):
        raise Unshippable(name)
    return import_module(name)


def constant(module: str, name: str) -> Any:
    return getattr(module_named(module), name)


def constants() -> dict[int, Reduction]:
    """The objects that our modules name, by id. Code tells some of them, such as MISSING, by identity."""
    found = {id(os.environ): (constant, ("os", "environ"))}
    for module, contents in list(sys.modules.items()):
        if module.startswith("interp."):
            for name, value in vars(contents).items():
                is_copied = type(value) in _HELD or isinstance(value, type | FunctionType | ModuleType)
                if not is_copied and not name.startswith("__"):
                    found.setdefault(id(value), (constant, (module, name)))
    return dict(found)


def has_a_name(function: FunctionType) -> bool:
    found: Any = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is function


def closure_reduction(function: FunctionType) -> Reduction:
    module = function.__globals__.get("__name__", "")
    if getattr(sys.modules.get(module), "__dict__", None) is not function.__globals__:
        raise Unshippable("code that was generated from the program")
    return closure, (function.__code__, module, function.__closure__)


def closure(code: CodeType, module: str, cells: tuple[CellType, ...] | None) -> FunctionType:
    return FunctionType(code, vars(module_named(module)), closure=cells)


def empty_cell() -> CellType:
    return CellType()


def bound(function: Callable[..., Any], owner: object) -> MethodType:
    return MethodType(function, owner)


def dialect(version: str, call_depth_limit: int) -> Dialect:
    made = get_dialect(version)
    vars(made)["call_depth_limit"] = call_depth_limit
    return made


def reference(target: object) -> weakref.ref[Any]:
    return weakref.ref(Spent() if target is None else target)


def _ticks(ticks: repeat[None]) -> Reduction:
    left = length_hint(ticks, -1)
    return repeat, (None,) if left < 0 else (None, left)


BY_TYPE: Final[dict[type, Callable[[Any], Reduction]]] = {
    CodeType: lambda code: (marshal.loads, (marshal.dumps(code),)),
    MethodType: lambda method: (bound, (method.__func__, method.__self__)),
    ModuleType: lambda module: (module_named, (module.__name__,)),
    Struct: lambda layout: (Struct, (layout.format,)),
    Dialect: lambda old: (dialect, (old.version, old.call_depth_limit)),
    RLock: lambda _: (RLock, ()),
    type(allocate_lock()): lambda _: (allocate_lock, ()),
    greenlet: lambda _: (greenlet, ()),  # a watch may not switch to a coroutine of the program
    repeat: _ticks,
}

# Each also gives what must be kept alive: in the original, Python's stack may be what holds it.
WEAK: Final[dict[type, Callable[[Any], tuple[Reduction, list[Any]]]]] = {
    weakref.WeakKeyDictionary: lambda old: ((type(old), (), None, None, iter(list(old.items()))), list(old)),
    weakref.WeakValueDictionary: lambda old: ((type(old), (dict(old),)), list(old.values())),
    weakref.WeakSet: lambda old: ((type(old), (list(old),)), list(old)),
    weakref.ref: lambda old: ((reference, (old(),)), [old()]),
}
