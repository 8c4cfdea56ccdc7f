"""Names a variable or a field, so that another machine at the same point can find it."""

from __future__ import annotations

from typing import Any, NamedTuple

from interp.debugger.past.search.subjects import Subject, subject_of_variable
from interp.replay.paths import SCALARS, Path, follow, local_name, paths_to
from interp.runtime.frames import FUNCTION
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Cell, Function


class Anchor(NamedTuple):
    subject: Subject
    owner: Path
    key: Path | None  # of a field, if it is an object

    def place_in(self, vm: Machine) -> tuple[Any, Any]:
        owner, subject = follow(vm, self.owner), self.subject
        if subject.kind == "field":
            return owner, subject.key if self.key is None else follow(vm, self.key)
        if subject.kind == "captured":
            return owner, None
        code = owner[FUNCTION].code
        return owner, next(each for each in code.tree.locals if subject.has_variable(code, each))


def anchor_of(vm: Machine, owner: Any, key: Any) -> Anchor | None:
    """None where nothing leads to the place."""
    has_object_key = type(owner) is Table and type(key) not in SCALARS
    paths = paths_to(vm, [owner, key] if has_object_key else [owner])
    if id(owner) not in paths or (has_object_key and id(key) not in paths):
        return None
    path = paths[id(owner)]
    if type(owner) is Table:
        return Anchor(Subject("field", None if has_object_key else key), path, paths.get(id(key)))
    if not isinstance(owner, Cell):
        return Anchor(subject_of_variable(owner[FUNCTION].code, key, "local"), path, None)
    holder: Any = follow(vm, path[:-1])
    if type(holder) is not Function:
        own = holder[FUNCTION].code
        variable = next(each for each in own.tree.locals if local_name(own, each) == path[-1][1:])
        return Anchor(subject_of_variable(own, variable, "captured"), path, None)
    code: Any = holder.code
    if path[-1][1] == len(code.tree.upvalues):  # its environment
        return None
    return Anchor(subject_of_variable(code, code.tree.upvalues[path[-1][1]].variable, "captured"), path, None)
