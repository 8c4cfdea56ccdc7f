"""Where a variable lives. A write to a place is seen by probes, as the program's own would be."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from interp.debugger.errors import DebuggerError
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Cell, Userdata, Value
from interp.syntax import ast


class Place(ABC):
    @abstractmethod
    def write(self, vm: Machine, value: Value) -> None: ...


@dataclass(eq=False, slots=True)
class FieldPlace(Place):
    """A table's field, or a global."""

    table: Table
    key: Value

    def write(self, vm: Machine, value: Value) -> None:
        vm.raw_set(self.table, self.key, value)


@dataclass(eq=False, slots=True)
class CellPlace(Place):
    """An upvalue, or a local that some function captures."""

    cell: Cell
    name: str | None = None  # the variable's, where that is known

    def write(self, vm: Machine, value: Value) -> None:
        vm.set_cell(self.cell, value)


@dataclass(eq=False, slots=True)
class SlotPlace(Place):
    """A local that no function captures."""

    frame: Frame
    variable: ast.Variable

    @property
    def slot(self) -> int:
        return FIRST_LOCAL + self.variable.slot

    def write(self, vm: Machine, value: Value) -> None:
        self.frame[FUNCTION].code.write(self.frame, self.variable, value)


@dataclass(eq=False, slots=True)
class VarargPlace(Place):
    frame: Frame
    index: int  # from 0

    def write(self, vm: Machine, value: Value) -> None:
        code = self.frame[FUNCTION].code
        values = list(code.varargs(self.frame))
        values[self.index] = value
        code.write_slot(self.frame, code.listing.varargs_slot, None, tuple(values))


@dataclass(eq=False, slots=True)
class MetatablePlace(Place):
    owner: Table | Userdata

    def write(self, vm: Machine, value: Value) -> None:
        if value is not None and type(value) is not Table:
            raise DebuggerError("A metatable must be a table or nil")
        vm.set_metatable(self.owner, value)


def local_place(frame: Frame, variable: ast.Variable) -> Place | None:
    """None for a constant."""
    if variable.attribute:
        return None
    held = frame[FIRST_LOCAL + variable.slot]
    return (
        CellPlace(held, variable.name)
        if variable.captured and isinstance(held, Cell)
        else SlotPlace(frame, variable)
    )
