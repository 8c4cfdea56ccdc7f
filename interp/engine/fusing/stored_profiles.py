"""A profile as plain data, for later runs (see `engine.hints`). Types and builtins go by name."""

from __future__ import annotations

from functools import cache
from itertools import chain
from typing import Any

from interp.engine.fusing.profile import Profile
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Builtin
from interp.syntax import ast


def pack(profile: Profile) -> Any:
    vm = profile.vm
    feedback = {
        key: ({*map(_name_of, seen.types)}, {*seen.marks}, {*seen.found}, _builtin_name(vm, seen.builtin))
        for key, seen in profile.seen.items()
        if seen.types or seen.found
    }
    loops = profile.prototype.listing.loops
    iterators = {
        each.index: _name_of(profile.iterators[each.node]) for each in loops if each.node in profile.iterators
    }
    return feedback, [index for index, runs in enumerate(profile.runs) if runs], iterators


def unpack(profile: Profile, data: Any) -> None:
    feedback, sampled, iterators = data
    for key, (types, marks, found, builtin) in feedback.items():
        seen = profile.at(key)
        seen.types.update(map(_type_named, types))
        seen.marks.update(marks)
        seen.found.update(found)
        if builtin is not None:
            seen.builtin = _builtin_named(profile.vm, builtin)
    for index in sampled:
        profile.take_as_sampled(index)
    for index, name in iterators.items():
        loop = profile.prototype.operations[index].node
        if isinstance(loop, ast.For) and (kind := _type_named(name)) is not object:
            profile.iterators[loop] = kind


@cache
def _name_of(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


@cache
def _type_named(name: str) -> type:
    """Among the classes there are, since Python's iterators cannot be imported. `object` if it is not."""
    level: list[type] = [object]
    for _ in range(3):
        level = [*chain.from_iterable(map(type.__subclasses__, level))]
        for kind in level:
            if name.endswith(kind.__name__) and _name_of(kind) == name:
                return kind
    return object


def _builtin_name(vm: Machine, builtin: Any) -> str | None:
    """Empty for one that could not be found again, which then counts as several."""
    if builtin is MISSING:
        return None
    name: str = "" if builtin is None else builtin.name
    return name if _builtin_named(vm, name) is builtin else ""


def _builtin_named(vm: Machine, name: str) -> Builtin | None:
    library, _, field = name.rpartition(".")
    found: Any = vm.registry
    for key in ("_LOADED", library or "_G", field):
        found = found.hash.get(key) if type(found) is Table else None
    return found if type(found) is Builtin and found.name == name else None
