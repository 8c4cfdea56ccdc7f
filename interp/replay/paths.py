"""Ways to an object from a machine's roots, which lead to its twin in another machine at the same point.

A path is a tuple of steps, and a step is a tuple that begins with its name.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, Final, TypeAlias

from interp.replay.points import frames_of, thread_numbered
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FIRST_LOCAL, FUNCTION
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Function, Userdata, Value

Step: TypeAlias = tuple[Any, ...]
Path: TypeAlias = tuple[Step, ...]

SCALARS: Final = frozenset((type(None), bool, int, float, str))


def object_keys(table: Table) -> Iterator[Value]:
    """In the order in which they were added."""
    return (key for key, _ in table.items() if type(key) not in SCALARS)


def paths_to(vm: Machine, targets: Iterable[Any]) -> dict[int, Path]:
    """By the ids of the targets, which may be values, cells or frames. What cannot be reached is left out."""
    wanted, found = {id(each) for each in targets}, dict[int, Path]()
    trails: dict[int, tuple[Any, Step, Any]] = {}  # each with the object itself, which keeps its id
    pending: deque[Any] = deque([vm])
    while pending and len(found) < len(wanted):
        owner = pending.popleft()
        for step, reached in _steps_from(vm, owner):
            if type(reached) not in SCALARS and id(reached) not in trails:
                trails[id(reached)] = owner, step, reached
                pending.append(reached)
                if id(reached) in wanted:
                    found[id(reached)] = _path(vm, trails, reached)
    return found


def path_to(vm: Machine, target: Any) -> Path | None:
    return paths_to(vm, [target]).get(id(target))


def _path(vm: Machine, trails: dict[int, tuple[Any, Step, Any]], reached: Any) -> Path:
    steps = []
    while reached is not vm:
        reached, step, _ = trails[id(reached)]
        steps.append(step)
    return tuple(steps[::-1])


def follow(vm: Machine, path: Path) -> Any:
    """Raises LookupError where the path leads nowhere."""
    reached: Any = vm
    for step in path:
        if step[0] == "thread" and reached is vm:
            reached = thread_numbered(vm, step[1])
        elif step[0] == "field" and type(reached) is Table:
            reached = reached.get(step[1])
        else:
            reached = next((each for way, each in _steps_from(vm, reached) if way == step), None)
        if type(reached) in SCALARS:
            raise LookupError(step)
    return reached


def _steps_from(vm: Machine, owner: Any) -> Iterator[tuple[Step, Any]]:
    kind = type(owner)
    if kind is Table:
        yield ("metatable",), owner.meta
        number = 0
        for key, value in owner.items():
            if type(key) not in SCALARS:
                yield ("key", number), key
                yield ("value", number), value
                number += 1
            elif type(value) not in SCALARS:
                yield ("field", key), value
    elif kind is Function:
        yield from ((("upvalue", n), cell) for n, cell in enumerate(owner.upvalues))
    elif isinstance(owner, Cell):
        yield ("content",), getattr(owner, "value", None)
    elif kind is list:
        yield from _steps_from_frame(owner)
    elif kind is Builtin:
        yield ("environment",), owner.env
        yield from ((("upvalue", n), value) for n, value in enumerate(owner.holds))
    elif isinstance(owner, Userdata):
        yield ("metatable",), owner.meta
        yield from ((("user value", n), value) for n, value in enumerate(owner.user_values))
    elif kind is Coroutine:
        yield ("globals",), owner.globals
        yield ("function",), owner.function
        yield from reversed([(("frame", n), frame) for n, frame in enumerate(frames_of(vm, owner))])
    elif owner is vm:
        yield ("thread", vm.thread.number), vm.thread
        yield ("thread", 0), vm.main_thread
        yield ("registry",), vm.registry
        yield ("metatables",), vm.metatables
        yield from ((("thread", each.number), each) for each in list(vm.threads))


def local_name(code: Any, variable: Any) -> tuple[str, int, int]:
    """With where its scope begins, and how many others have both before it, as a loop's hidden ones do."""
    twins = [each for each in code.tree.locals if (each.name, each.start) == (variable.name, variable.start)]
    return variable.name, variable.start, twins.index(variable)


def _steps_from_frame(frame: list[Any]) -> Iterator[tuple[Step, Any]]:
    """A captured local leads to its cell."""
    code = frame[FUNCTION].code
    yield ("function",), frame[FUNCTION]
    for variable in code.visible_locals(frame):
        if variable.slot >= 0:
            yield ("local", *local_name(code, variable)), frame[FIRST_LOCAL + variable.slot]
    yield from ((("vararg", n), value) for n, value in enumerate(code.varargs(frame)))
