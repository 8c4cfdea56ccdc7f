"""What the user changes from the debugger is an input too. A replay runs the same text at the same point."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from interp.debugger.control.stops import Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import (
    CellPlace,
    FieldPlace,
    MetatablePlace,
    Place,
    SlotPlace,
    VarargPlace,
)
from interp.engine.operations import Operation
from interp.recording.journal import WriteProbe
from interp.replay.paths import SCALARS, Path, follow, local_name, path_to
from interp.replay.points import Point, key_detail, point_before, point_in
from interp.runtime.frames import FUNCTION, SITE, Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Value
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.replay.recorder import Recorder
    from interp.replay.replay import Replay


class ChangeObserver(Probe):
    """Such a probe on a replay hears the writes that a change makes. It is otherwise muted meanwhile."""

    def on_cell_changed(self, cell: Cell, old: Value, new: Value) -> None:
        pass


def point_of(vm: Machine, stop: Stop | None) -> Point:
    """Where the live program is. Without a stop, a job has taken it between two statements or in a wait."""
    now, thread, top = vm.clock.now, vm.thread, vm.frame
    if stop is not None and stop.ending is not None:
        return Point(now, "end")
    if stop is not None and stop.operation is not None:
        return point_before(now, thread, stop.frame, stop.operation)
    if vm.host.waiting.is_lent:
        return Point(now, "waiting")
    if stop is not None and stop.reason == "exception":
        return point_in(now, "error", thread, top)
    watched = getattr(stop.breakpoints[0], "watched", None) if stop is not None and stop.breakpoints else None
    if watched is not None and type(watched.owner) is Table:
        return point_in(now, "field", thread, top, key_detail(watched.key))
    if type(top[FUNCTION]) is Builtin:
        return point_in(now, "call", thread, top, top[FUNCTION].name)
    if watched is not None and type(top[SITE]) is ast.Name:
        return point_in(now, "variable", thread, top, top[SITE].name)
    operations = getattr(top[FUNCTION] and top[FUNCTION].code, "operations", ())
    for operation in operations[1:]:
        if operation.site is top[SITE]:  # a stop here is just after the operation's write to a variable
            return point_before(now, thread, top, operation if stop is None else operations[operation.next])
    return Point(now, "waiting")


class ChangeLog:
    """Logs the changes to a live machine. `point` says where it is."""

    def __init__(self, vm: Machine, recorder: Recorder, encoding: str, point: Callable[[], Point]) -> None:
        self._vm, self._recorder, self._encoding, self._point = vm, recorder, encoding, point

    def jumped(self, target: Operation) -> None:
        self._recorder.happen(self._point(), "jump", target.site.start, target.kind)

    def changing(self, event: str, frame: Frame | None, place: Place | None, *texts: str) -> None:
        if not self._recorder.is_logged:
            return
        try:
            facts = self._encoding, frame and self._path(frame), place and self._place(place), *texts
        except LookupError:
            self._recorder.give_up("a value was changed that no variable leads to")
        else:
            self._recorder.happen(self._point(), event, *facts)

    def _path(self, target: Any) -> Path:
        if (path := path_to(self._vm, target)) is None:
            raise LookupError
        return path

    def _place(self, place: Place) -> tuple[Any, ...]:
        if isinstance(place, FieldPlace):
            key = place.key if type(place.key) in SCALARS else self._path(place.key)
            return "field", self._path(place.table), key
        if isinstance(place, SlotPlace):
            return "local", self._path(place.frame), local_name(place.frame[FUNCTION].code, place.variable)
        if isinstance(place, VarargPlace):
            return "vararg", self._path(place.frame), place.index
        if isinstance(place, CellPlace):
            return "upvalue", self._path(place.cell), None
        if isinstance(place, MetatablePlace):
            return "metatable", self._path(place.owner), None
        raise LookupError


def _place_from(vm: Machine, kind: str, path: Path, key: Any) -> Place:
    owner = follow(vm, path)
    if kind == "field":
        return FieldPlace(owner, follow(vm, key) if type(key) is tuple else key)
    if kind == "local":
        code = owner[FUNCTION].code
        return SlotPlace(owner, {local_name(code, each): each for each in code.tree.locals}[key])
    if kind == "vararg":
        return VarargPlace(owner, key)
    return CellPlace(owner) if kind == "upvalue" else MetatablePlace(owner)


class _CellWrites(Probe):
    watches_writes = True

    def __init__(self, observers: list[ChangeObserver]) -> None:
        self._observers = observers

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        for observer in self._observers:
            observer.on_cell_changed(cell, old, new)


def replay_changes(replay: Replay) -> None:
    """Teaches a replay the events that a debugger logs."""
    teach(replay.vm, replay.player.events)


def teach(vm: Machine, events: dict[str, Callable[..., int | None]]) -> None:
    @contextmanager
    def evaluator(encoding: str) -> Iterator[Evaluator]:
        observers = [each for each in vm.probes.all if isinstance(each, ChangeObserver)]
        journals = [each for each in vm.probes.all if isinstance(each, WriteProbe)]
        cells, top = _CellWrites(observers), vm.frame
        vm.probes.add(cells, ())
        try:
            with suppress(DebuggerError):  # it failed in the same way then
                yield Evaluator(vm, Display(vm, encoding), [*observers, *journals, cells])
        finally:
            vm.probes.remove(cells, ())
            vm.frame = top

    def frame_at(path: Path | None) -> Any:
        return path and follow(vm, path)

    def console(encoding: str, frame: Path | None, _: None, text: str) -> None:
        with evaluator(encoding) as each:
            each.console(text, frame_at(frame))

    def assign(encoding: str, frame: Path | None, _: None, target: str, text: str) -> None:
        with evaluator(encoding) as each:
            each.assign(target, text, frame_at(frame))

    def set_place(encoding: str, frame: Path | None, place: tuple[Any, ...], text: str) -> None:
        with evaluator(encoding) as each:
            each.set_place(_place_from(vm, *place), text, frame_at(frame))

    def jump(offset: int, kind: str) -> int:
        frame = nearest_lua_frame(vm.frame)
        operations: list[Operation] = frame[FUNCTION].code.operations[1:] if frame else []
        return {(each.site.start, each.kind): each.index for each in operations}[offset, kind]

    events.update({"console": console, "assign": assign, "set": set_place, "jump": jump})
