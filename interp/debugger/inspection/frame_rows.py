"""The variables of a frame or a closure, as rows."""

from __future__ import annotations

from collections import Counter

from interp.debugger.inspection.bindings import lexical_scope, named_locals
from interp.debugger.inspection.places import CellPlace, VarargPlace, local_place
from interp.debugger.inspection.rows import Contents, Folder, Row, Variable
from interp.debugger.inspection.snapshot import Snapshot
from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Function


def local_rows(vm: Machine, frame: Frame, with_paths: bool = True) -> list[Row]:
    code: Prototype = frame[FUNCTION].code
    variables = named_locals(frame)
    seen = {variable.name: variable for variable in variables}
    shadowed: Counter[str] = Counter()
    rows: list[Row] = []
    for each in variables:
        name, path = each.name, each.name if with_paths else None
        if seen[name] is not each:
            name, path = f"{name} (shadowed, line {each.line})", None
            shadowed[name] += 1
            name += f" #{shadowed[name]}" if shadowed[name] > 1 else ""
        rows.append(Variable(name, code.read(frame, each), local_place(frame, each), path))
    in_table = code.tree.vararg_table is not None and vm.dialect.varargs_live_in_their_table
    if code.varargs(frame) and not in_table:
        rows.append(Folder("...", _Varargs(frame, with_paths and code.tree.vararg_table is None)))
    return rows


class _Varargs(Contents):
    def __init__(self, frame: Frame, with_paths: bool) -> None:
        self._frame, self._with_paths = frame, with_paths
        self.length = len(frame[FUNCTION].code.varargs(frame))

    def items(self, start: int, end: int) -> list[Row]:
        frame = self._frame
        return [
            Variable(
                f"[{n}]", value, VarargPlace(frame, n - 1), f"({{...}})[{n}]" if self._with_paths else None
            )
            for n, value in enumerate(frame[FUNCTION].code.varargs(frame)[start:end], start + 1)
        ]


def upvalue_rows(
    function: Function, frame: Frame | None = None, snapshot: Snapshot | None = None
) -> list[Row]:
    """With the function's `frame`, those that no local hides there have a path."""
    assert isinstance(function.code, Prototype)
    scope = {} if frame is None else lexical_scope(frame)
    rows: list[Row] = []
    # Not strict: where functions have environments, a last cell holds that.
    for upvalue, cell in zip(function.code.tree.upvalues, function.upvalues, strict=False):
        variable = upvalue.variable
        path = variable.name if scope.get(variable.name) is variable else None
        if snapshot is not None and cell in snapshot.cells:
            rows.append(Variable(variable.name, snapshot.cells[cell], None, path, snapshot))
        else:
            place = None if variable.attribute else CellPlace(cell, variable.name)
            rows.append(Variable(variable.name, cell.value, place, path, snapshot))
    return rows


class GlobalPath:
    """How an expression in a frame reaches the fields of its environment."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._taken: frozenset[str] | None = None

    def of(self, subscript: str) -> str | None:
        if self._taken is None:
            self._taken = frozenset(lexical_scope(self._frame))
        if subscript.startswith(".") and subscript[1:] not in self._taken:
            return subscript[1:]
        if "_ENV" in self._taken:
            return "_ENV" + subscript
        environment = self._frame[FUNCTION].upvalues[-1].value
        knows_itself = "_G" not in self._taken and environment.get("_G") is environment
        return "_G" + subscript if knows_itself else None
