"""Moments of a run, named so that any machine which takes the same course can find them.

Between two ticks no Lua function is entered and no loop goes round. So a thread has at most one frame at each
level, and that passes each place in its source at most once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame, lua_frames, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Cell, Value, Values


class Point(NamedTuple):
    """`kind` is one of these, and says what `detail` is:

    "tick"       the tick itself
    "statement"  before an operation; the operation's kind
    "error"      at a raise
    "call"       before a builtin's call; the builtin's name
    "field"      after a write to a table; the key, if that is a scalar
    "variable"   after an assignment to a captured local; its name
    "waiting"    while the program waits for an answer
    "end"        where the log ends, or the replay departs from it
    """

    tick: int
    kind: str = "tick"
    thread: int = 0
    level: int = 0  # how many Lua functions the thread has under way
    offset: int = -1  # where the innermost is in its source
    detail: Any = None
    records: int = 0  # at least so many came before. A debugger's jump can pass a place twice.


def point_in(tick: int, kind: str, thread: Coroutine, top: Frame, detail: Any = None) -> Point:
    frame = nearest_lua_frame(top)
    offset = -1 if frame is None else getattr(frame[SITE], "start", -1)
    return Point(tick, kind, thread.number, len(lua_frames(top)), offset, detail)


def point_before(tick: int, thread: Coroutine, frame: Frame, operation: Operation) -> Point:
    return Point(
        tick, "statement", thread.number, len(lua_frames(frame)), operation.site.start, operation.kind
    )


def key_detail(key: Value) -> Any:
    if type(key) is float and key.is_integer():
        return int(key) if abs(key) < 2**63 else key
    return key if type(key) in (str, int, float, bool) else None


def thread_numbered(vm: Machine, number: int) -> Coroutine | None:
    if number == vm.thread.number:
        return vm.thread
    return next((each for each in (vm.main_thread, *vm.threads) if each.number == number), None)


def frames_of(vm: Machine, thread: Coroutine) -> list[Frame]:
    """Those of Lua functions, outermost first."""
    return lua_frames(vm.frame if thread is vm.thread else thread.frame)[::-1]


class Trap(Probe):
    """Calls `action` at a point. It may give the index of an operation to run in place of the statement."""

    is_part_of_program = True

    def __init__(self, vm: Machine, point: Point, action: Callable[[], int | None]) -> None:
        self._vm, self.point, self._action = vm, point, action
        self.watches_writes = self.watches_fields_written = point.kind == "field"
        self.watches_variables = frozenset([point.detail] if point.kind == "variable" else [])
        self._codes: list[Any] | None = None
        self.raising: tuple[LuaError, Catcher] | None = None  # while it springs at an error

    def arm(self) -> None:
        """Once the clock has the point's reading."""
        if self._codes is None:
            thread = thread_numbered(self._vm, self.point.thread)
            frames = [] if thread is None else frames_of(self._vm, thread)
            self._codes = [frame[FUNCTION].code for frame in frames[self.point.level - 1 : self.point.level]]
            self._vm.probes.add(self, self._codes)

    def disarm(self) -> None:
        if self._codes is not None:
            codes, self._codes = self._codes, None
            self._vm.probes.remove(self, codes)

    def _spring_at(self, here: Point) -> int | None:
        if here[:-1] != self.point[:-1] or self._codes is None:
            return None
        self.disarm()
        return self._action()

    def _spring_if(self, kind: str, detail: Any = None) -> None:
        vm = self._vm
        if kind == self.point.kind and detail == self.point.detail:
            self._spring_at(point_in(vm.clock.now, kind, vm.thread, vm.frame, detail))

    def operations(self, code: Any) -> Iterable[int]:
        if self.point.kind != "statement" or code not in (self._codes or ()):
            return ()
        return [each.index for each in code.operations[1:] if each.site.start == self.point.offset]

    def follows(self, code: Any) -> bool:
        return self.point.kind == "call" and code is self._vm.natives

    def on_operation(self, frame: Frame, operation: Operation) -> int | None:
        return self._spring_at(point_before(self._vm.clock.now, self._vm.thread, frame, operation))

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        self.raising = error, catcher
        self._spring_if("error")
        self.raising = None

    def on_call(self, frame: Frame, arguments: Values) -> None:
        self._spring_if("call", frame[FUNCTION].name)

    def on_cell_written(self, cell: Cell, old: Value) -> None:
        self._spring_if("variable", self.point.detail)

    def on_field_written(self, table: Table, key: Value, old: Value) -> None:
        self._spring_if("field", key_detail(key))
