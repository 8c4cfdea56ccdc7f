"""Breakpoints on writes. The program stops just after the write, at the statement that made it.

The three kinds of place are seen in three ways:

- A field's write is reported with its frame.
- A cell's write comes with no frame. So the assignments to captured variables report, and so do the
  operations after them, where the write is charged to the assignment that this frame ran last.
- A slot's write is reported only if the operation was wrapped before it began. For one that was already under
  way, as `x = f()` is during a stop in `f`, the operation after it stands in.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, Final
from weakref import ref

from interp.debugger.breakpoints.base import Breakpoint, BreakpointListener, Checker, Halt, Hit, Registrar
from interp.debugger.breakpoints.functions import lua_frame
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import CellPlace, FieldPlace, Place, SlotPlace
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, SITE, Frame, stack
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Function, Value, raw_equal
from interp.syntax import ast

_CALLERS_SEARCHED: Final = 1000


class WatchedPlace:
    """A place that does not keep its table, its key or its cell alive."""

    def __init__(self, name: str, place: Place | None) -> None:
        self.name = name
        self.frame: Frame | None = None
        self._owner: ref[Any] | None = None
        self._key: Any = None
        if isinstance(place, SlotPlace):
            self.frame, self._key = place.frame, place.variable
        elif isinstance(place, CellPlace):
            self._owner = ref(place.cell)
        elif isinstance(place, FieldPlace):
            self._owner = ref(place.table)
            self._key = ref(place.key) if hasattr(place.key, "__weakref__") else place.key
        else:
            raise DebuggerError(f"'{name}' is not a variable or a field that can be written")

    @property
    def owner(self) -> Table | Cell | Frame | None:
        return self.frame if self._owner is None else self._owner()

    @property
    def key(self) -> Any:
        """A field's key, a slot's variable, or None for a cell."""
        return self._key() if type(self._key) is ref else self._key


@dataclass(eq=False)
class DataBreakpoint(Breakpoint):
    reason = "data breakpoint"
    data_id: str
    watched: WatchedPlace | None = None

    @property
    def target(self) -> Hashable:
        return self.data_id


class DataBreakpoints(Probe):
    watches_fields_written = True
    _vm: Machine
    _display: Display
    _checker: Checker

    def __init__(
        self,
        registrar: Registrar,
        listener: BreakpointListener,
        halt: Halt,
        stopped_frame: Callable[[], Frame | None],
    ) -> None:
        self._registrar, self._listener, self._halt = registrar, listener, halt
        self._stopped_frame = stopped_frame  # None while the program runs
        self._attached = False
        self._numbers = count(1)
        self._offered: dict[str, WatchedPlace] = {}
        self._all: Sequence[DataBreakpoint] = ()
        self._by_owner: dict[int, list[tuple[WatchedPlace, DataBreakpoint]]] = {}
        self._slots: list[WatchedPlace] = []
        self._watches_cells = False
        # Both by the id of a frame:
        self._assigning: dict[int, Operation] = {}  # the assignment to a captured variable that it is in
        self._unwrapped: dict[int, tuple[Operation, dict[ast.Variable, Value]]] = {}  # with the old values
        self._cell_writes: list[tuple[Cell, Value, Value]] = []  # not yet charged to a frame

    def offer(self, name: str, place: Place | None) -> str:
        """The id by which to set a breakpoint on this place, at this stop or later."""
        watched = WatchedPlace(name, place)
        data_id = f"{next(self._numbers)}:{name}"
        self._offered[data_id] = watched
        return data_id

    def replace(self, breakpoints: Sequence[DataBreakpoint]) -> None:
        """From any thread."""
        self._registrar.register(breakpoints, self._all)
        self._bind(breakpoints)
        if self._attached:
            self._vm.probes.refresh()

    def _bind(self, breakpoints: Sequence[DataBreakpoint]) -> None:
        by_owner: dict[int, list[tuple[WatchedPlace, DataBreakpoint]]] = {}
        for each in breakpoints:
            watched = each.watched = self._offered.get(each.data_id)
            if watched is None:
                each.unbound = "This variable belongs to another run of the program"
            elif (owner := watched.owner) is None:
                each.unbound = "This variable no longer exists"
            else:
                by_owner.setdefault(id(owner), []).append((watched, each))
        places = [watched for pairs in by_owner.values() for watched, _ in pairs]
        self._all, self._by_owner = breakpoints, by_owner
        self._slots = [each for each in places if each.frame is not None]
        self._watches_cells = any(isinstance(each.owner, Cell) for each in places)
        self.watches_writes = len(places) > len(self._slots)
        if not self._watches_cells:
            self._assigning, self._cell_writes = {}, []
        self._unwrapped = {}
        if (top := self._stopped_frame()) is not None:
            self.note_writes_under_way(top)

    def note_writes_under_way(self, top: Frame) -> None:
        self._unwrapped = {}
        for each in self._slots:
            frame, variable = each.frame, each.key
            assert frame is not None
            writer = _assignment_at(frame)
            if writer is not None and frame[SITE] is not writer.site and variable in writer.writes:
                olds = self._unwrapped.setdefault(id(frame), (writer, {}))[1]
                olds[variable] = frame[FIRST_LOCAL + variable.slot]
        for frame in islice(stack(top), _CALLERS_SEARCHED if self._watches_cells else 0):
            if (writer := _assignment_at(frame)) is not None and _writes_cell(writer):
                self._assigning[id(frame)] = writer

    def attach(self, vm: Machine, display: Display, checker: Checker) -> Iterable[Breakpoint]:
        """Gives the breakpoints that a new machine has changed."""
        self._vm, self._display, self._checker, self._attached = vm, display, checker, True
        self._offered.clear()
        self._bind(self._all)
        return self._all

    def detach(self) -> None:
        self._attached = False

    def at(self, owner: Table | Cell | Frame, key: Any = None) -> list[DataBreakpoint]:
        """For a write to a table's key, to a cell, or to a frame's variable."""
        pairs = self._by_owner.get(id(owner), ())
        return [each for watched, each in pairs if watched.owner is owner and raw_equal(watched.key, key)]

    def _written(self, candidates: Sequence[DataBreakpoint], frame: Frame, old: Value, new: Value) -> None:
        if stopping := self._checker.triggered(candidates, frame, {"old": old, "new": new}):
            name = next(each.watched.name for each in candidates if each in stopping and each.watched)
            change = f"{name}: {self._display.value(old)} → {self._display.value(new)}"
            self._halt(Hit(DataBreakpoint.reason, self._vm.thread, frame, change, stopping))

    # These operations report with those of line breakpoints, so that one stop serves all.

    def wanted(self, code: Prototype) -> Iterable[int]:
        if not self._watches_cells and not self.watches_locals(code):
            return ()
        variables = [each.key for each in self._slots]
        writers = [
            each
            for each in code.operations
            if (self._watches_cells and _writes_cell(each))
            or (each.kind == "assign" and any(variable in each.writes for variable in variables))
        ]
        return [index for each in writers for index in (each.index, each.next)]

    def reached(self, frame: Frame, operation: Operation) -> None:
        if not self._by_owner:
            return
        writer = self._assigning.pop(id(frame), None)
        writes: list[tuple[list[DataBreakpoint], Value, Value]] = []
        if self._cell_writes and (writer := _cell_writer(frame, operation, writer)):
            writes = [(self.at(cell), old, new) for cell, old, new in self._cell_writes]
            self._cell_writes = []
        unwrapped = self._unwrapped.pop(id(frame), None)
        if unwrapped is not None and unwrapped[0].next == operation.index:
            writer, olds = unwrapped
            writes += [(self.at(frame, v), old, frame[FIRST_LOCAL + v.slot]) for v, old in olds.items()]
        for candidates, old, new in writes:
            assert writer is not None
            frame[SITE] = writer.site
            self._written(candidates, frame, old, new)
            frame[SITE] = operation.site
        if self._watches_cells and _writes_cell(operation):
            self._assigning[id(frame)] = operation

    # As a probe. What the user writes during a stop is no hit.

    def watches_locals(self, code: Any) -> bool:
        return any(each.frame is not None and each.frame[FUNCTION].code is code for each in self._slots)

    def on_local(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        candidates = self.at(frame, variable)
        if not candidates or self._stopped_frame() is not None:
            return
        top = self._vm.frame
        if top is frame:
            writer = _assignment_at(frame)
            if writer is None:  # a declaration, which makes a new variable
                return
            self._unwrapped.pop(id(frame), None)
            frame[SITE] = writer.site
        self._written(candidates, lua_frame(top), old, frame[slot])

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        candidates = self.at(cell)
        if not candidates or self._stopped_frame() is not None:
            return
        top = self._vm.frame
        if type(top[FUNCTION]) is Builtin and top[FUNCTION].name in ("debug.setlocal", "debug.setupvalue"):
            object.__setattr__(cell, "value", new)  # ahead of the builtin, for the stop to show
            self._written(candidates, lua_frame(top), old, new)
            self._warn_if_lost(cell.value, new)
        else:
            self._cell_writes.append((cell, old, new))

    def on_field_written(self, table: Table, key: Value, old: Value) -> None:
        if (candidates := self.at(table, key)) and self._stopped_frame() is None:
            self._written(candidates, lua_frame(self._vm.frame), old, table.get(key))

    def _warn_if_lost(self, found: Value, new: Value) -> None:
        """The builtin's own store is still to come, and overwrites what the user set during the stop."""
        if found is not new:
            shown = self._display.value(new)
            lost = f"The write that stopped the program replaced your value with {shown}"
            self._listener.on_message(lost + ". Step once before you set it.", True)


def _writes_cell(operation: Operation) -> bool:
    node = operation.node
    return (
        operation.kind == "assign"
        and type(node) is ast.Assign
        and any(type(t) is ast.Name and t.variable is not None and t.variable.captured for t in node.targets)
    )


def _cell_writer(frame: Frame, operation: Operation, noted: Operation | None) -> Operation | None:
    """The assignment that has led to `operation`. None is noted if it began before the breakpoint was set."""
    if noted is not None and noted.next == operation.index:
        return noted
    code: Prototype = frame[FUNCTION].code
    return next(
        (each for each in code.operations if each.next == operation.index and _writes_cell(each)), None
    )


def _assignment_at(frame: Frame) -> Operation | None:
    """The assignment that a frame's site lies in."""
    function, offset = frame[FUNCTION], getattr(frame[SITE], "start", -1)
    if type(function) is not Function or not isinstance(function.code, Prototype):
        return None
    assignments = (each for each in function.code.operations if each.kind == "assign")
    return next((each for each in assignments if each.node.start <= offset < each.node.end), None)
