"""Breakpoints on writes. The program stops just after the write, at the statement that made it.

Fields and captured locals are watched by name and by owner, so other writes cost at most a test. A slot's
write is reported only if its operation was wrapped before it began. For one that was already under way, as
`x = f()` is during a stop in `f`, the operation after it stands in.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any
from weakref import ref

from interp.debugger.breakpoints.base import Breakpoint, Checker, Halt, Hit, Registrar
from interp.debugger.breakpoints.functions import lua_frame
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import CellPlace, FieldPlace, Place, SlotPlace
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table, stored_key
from interp.runtime.values import Cell, Function, Value, raw_equal
from interp.runtime.watch import ANY
from interp.syntax import ast


class WatchedPlace:
    """A place that does not keep its table, its key or its cell alive."""

    def __init__(self, name: str, place: Place | None) -> None:
        self.name = name
        self.set_place(place)

    def set_place(self, place: Place | None) -> None:
        self.frame: Frame | None = None
        self._owner: ref[Any] | None = None
        self._key: Any = None
        self.keys: tuple[Any, ...] = ()  # these two are what a probe must watch
        self.variables: tuple[str, ...] = ()
        if isinstance(place, SlotPlace):
            self.frame, self._key = place.frame, place.variable
        elif isinstance(place, CellPlace):
            self._owner, self.variables = ref(place.cell), (place.name or ANY,)
        elif isinstance(place, FieldPlace):
            self._owner = ref(place.table)
            self._key = ref(place.key) if hasattr(place.key, "__weakref__") else place.key
            self.keys = (ANY if type(self._key) is ref else stored_key(place.key),)
        else:
            raise DebuggerError(f"'{self.name}' is not a variable or a field that can be written")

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
    _vm: Machine
    _display: Display
    _checker: Checker

    def __init__(
        self,
        registrar: Registrar,
        halt: Halt,
        stopped_frame: Callable[[], Frame | None],
    ) -> None:
        self._registrar, self._halt = registrar, halt
        self._stopped_frame = stopped_frame  # None while the program runs
        self._attached = False
        self._numbers = count(1)
        self._offered: dict[str, WatchedPlace] = {}
        self._all: Sequence[DataBreakpoint] = ()
        self._by_owner: dict[int, list[tuple[WatchedPlace, DataBreakpoint]]] = {}
        self._slots: list[WatchedPlace] = []
        # By the id of a frame: the assignment that it is in, and the old values.
        self._unwrapped: dict[int, tuple[Operation, dict[ast.Variable, Value]]] = {}

    def offer(self, name: str, place: Place | None) -> str:
        """The id by which to set a breakpoint on this place, at this stop or later."""
        watched = WatchedPlace(name, place)
        data_id = f"{next(self._numbers)}:{name}"
        self._offered[data_id] = watched
        return data_id

    @property
    def all(self) -> Sequence[DataBreakpoint]:
        return self._all

    def offered(self) -> Iterable[WatchedPlace]:
        return self._offered.values()

    def rebind(self) -> None:
        """A watched place has been set anew."""
        self._bind(self._all)
        self._vm.probes.refresh()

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
        self.watches_keys = frozenset([key for each in places for key in each.keys])
        self.watches_variables = frozenset([name for each in places for name in each.variables])
        self.watches_owners = frozenset([id(each.owner) for each in places if each.frame is None])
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
        if self._unwrapped and self._attached:
            self._vm.probes.refresh([each.frame[FUNCTION].code for each in self._slots if each.frame])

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
        return [writer.next for writer, _ in list(self._unwrapped.values()) if writer.listing is code.listing]

    def reached(self, frame: Frame, operation: Operation) -> None:
        if (unwrapped := self._unwrapped.pop(id(frame), None)) is None:
            return
        self._vm.probes.refresh([frame[FUNCTION].code])
        writer, olds = unwrapped
        if writer.next == operation.index:
            for variable, old in olds.items():
                frame[SITE] = writer.site
                self._written(self.at(frame, variable), frame, old, frame[FIRST_LOCAL + variable.slot])
                frame[SITE] = operation.site

    # As a probe. What the user writes during a stop is no hit.

    def watched_locals(self, code: Any) -> Collection[ast.Variable]:
        return [each.key for each in self._slots if each.frame and each.frame[FUNCTION].code is code]

    def on_local(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        candidates = self.at(frame, variable)
        if not candidates or self._stopped_frame() is not None:
            return
        top = self._vm.frame
        if top is frame:
            writer = _assignment_at(frame)
            if self._unwrapped.pop(id(frame), None):
                self._vm.probes.refresh([frame[FUNCTION].code])
            if writer is not None:
                frame[SITE] = writer.site
        self._written(candidates, lua_frame(top), old, frame[slot])

    def on_cell_written(self, cell: Cell, old: Value) -> None:
        if (candidates := self.at(cell)) and self._stopped_frame() is None:
            self._written(candidates, lua_frame(self._vm.frame), old, cell.value)

    on_cell_set = on_cell_written

    def on_field_written(self, table: Table, key: Value, old: Value) -> None:
        if (candidates := self.at(table, key)) and self._stopped_frame() is None:
            self._written(candidates, lua_frame(self._vm.frame), old, table.get(key))


def _assignment_at(frame: Frame) -> Operation | None:
    """The assignment that a frame's site lies in."""
    function, offset = frame[FUNCTION], getattr(frame[SITE], "start", -1)
    if type(function) is not Function or not isinstance(function.code, Prototype):
        return None
    assignments = (each for each in function.code.operations if each.kind == "assign")
    return next((each for each in assignments if each.node.start <= offset < each.node.end), None)
