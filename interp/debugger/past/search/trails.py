"""Finds all the writes to one place before the live window, in one pass of a replay.

Until the replay reaches the window in which the user has named the place, nobody knows which table or frame
it will be. So the writes of its kind are noted for every owner, and a path then picks the right one.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections import deque
from typing import Any, Final, NamedTuple
from weakref import WeakKeyDictionary

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.stack import frame_name
from interp.debugger.past.replays import Replays
from interp.debugger.past.search.subjects import Subject, Writes, subject_of_variable
from interp.debugger.past.views import replayed_view
from interp.debugger.past.windows import OFFSET_BITS, Window
from interp.engine.chunks import Chunk
from interp.replay.paths import SCALARS, Path, follow, paths_to
from interp.replay.points import Point
from interp.runtime.frames import DEPTH, FUNCTION, SITE, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Cell, Function, Value

WRITES_LISTED: Final = 1000
BY_THE_USER: Final = "(the debugger)"  # in place of the name of a function
_TITLE: Final = "Searching the run for writes"


class Change(NamedTuple):
    """A write, in words for the user."""

    position: int
    old: str
    new: str
    function: str
    chunk: Chunk | None
    line: int


class Anchor(NamedTuple):
    """A place, named so that another machine at the same point can find it."""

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
        return Anchor(Subject("captured", path[-1][1:], holder[FUNCTION].code.chunk.text), path, None)
    code: Any = holder.code
    if path[-1][1] == len(code.tree.upvalues):  # its environment
        return None
    return Anchor(subject_of_variable(code, code.tree.upvalues[path[-1][1]].variable, "captured"), path, None)


class Trail:
    """`changes` are the nearest to the window that it was made for, and have their marks as positions."""

    def __init__(self, subject: Subject, end: Point, marks: array[int], changes: list[Change]) -> None:
        self.subject, self.end, self.marks, self.changes = subject, end, marks, changes
        self.anchor_at_end: Anchor | None = None

    def marks_in(self, window: Window) -> range:
        """As indexes. The window is a replayed one."""
        end = window.end.tick + (window.end.kind != "tick")
        return range(*[bisect_left(self.marks, tick << OFFSET_BITS) for tick in (window.start.tick, end)])

    def place_in(self, window: Window) -> tuple[Any, Any] | None:
        """If a replayed window has a write to it."""
        numbers = (self.subject.number_of(window, self.marks[n]) for n in self.marks_in(window))
        number = next((each for each in numbers if each is not None), None)
        return None if number is None else tuple(window.timeline.entry(number))


class _Noted:
    __slots__ = ("earlier", "later", "marks", "owner")

    def __init__(self, owner: Any = None) -> None:
        self.owner, self.marks = owner, array("q")
        self.earlier: deque[tuple[Any, ...]] = deque(maxlen=WRITES_LISTED)
        self.later: list[tuple[Any, ...]] = []


class _Notes:
    def __init__(self, vm: Machine, subject: Subject) -> None:
        self._vm, self._has_object_key = vm, subject.kind == "field" and subject.key is None
        self._objects: WeakKeyDictionary[Any, dict[Any, _Noted]] = WeakKeyDictionary()
        self._frames: dict[tuple[int, int], _Noted] = {}  # a thread has one frame at each depth
        self._names: dict[Any, str] = {}
        self.chosen: tuple[Any, Any, _Noted] | None = None
        self.room: int | None = None  # for `later`, once the window has begun

    def of(self, owner: Any, key: Any) -> _Noted:
        if type(owner) is list:
            known = next((each for each in self._frames.values() if each.owner is owner), None)
            return known or _Noted(owner)
        noted = self._objects.setdefault(owner, {})
        key = key if self._has_object_key else None
        return noted.get(key) or noted.setdefault(key, _Noted())

    def choose(self, owner: Any, key: Any) -> None:
        self.chosen = owner, key, self.of(owner, key)
        self._objects.clear()
        self._frames.clear()

    def hear(self, mark: int, owner: Any, key: Any, old: Value, new: Value) -> None:
        if self.chosen is not None:
            if owner is not self.chosen[0] or (self._has_object_key and key is not self.chosen[1]):
                return
            noted = self.chosen[2]
        elif type(owner) is list:
            place = self._vm.thread.number, owner[DEPTH]
            if place not in self._frames or self._frames[place].owner is not owner:
                self._frames[place] = _Noted(owner)
            noted = self._frames[place]
        else:
            noted = self.of(owner, key)
        noted.marks.append(mark)
        if self.room is None or len(noted.later) < self.room:
            frame = nearest_lua_frame(self._vm.frame) or self._vm.frame
            code = frame[FUNCTION].code
            name = self._names.get(code) or self._names.setdefault(code, frame_name(frame))
            name = BY_THE_USER if self._vm.probes.is_muted else name
            (noted.earlier if self.room is None else noted.later).append(
                (mark, old, new, name, code, frame[SITE])
            )


def find_trail(
    replays: Replays, window: Window, end: Point, owner: Any, key: Any, encoding: str
) -> Trail | None:
    """For a place in a window's machine, up to `end`. None if it has no life outside that window."""
    start, anchor, is_at_start = window.start, None, True
    if start.tick:
        with window.visiting(window.first):
            anchor = anchor_of(window.vm, owner, key)
    # Undoing a removal puts the key last, so only the window's end has the order that such steps count in.
    if start != end and (anchor is None or any(step[0] in ("key", "value") for step in anchor.owner)):
        with window.visiting(None):
            if (at_end := anchor_of(window.vm, owner, key)) is not None:
                anchor, is_at_start = at_end, False
    if anchor is None:
        return None
    replay = replays.machine()
    vm, notes = replay.vm, _Notes(replay.vm, anchor.subject)
    probe = Writes(vm, [(anchor.subject, notes.hear)])
    vm.probes.add(probe)
    try:
        for point in dict.fromkeys((start, end if start == end else window.end, end)):
            replays.run(replay, point, _TITLE, end.tick)
            if notes.chosen is None and (is_at_start or point != start):
                notes.choose(*anchor.place_in(vm))
            notes.room = WRITES_LISTED + (len(notes.chosen[2].later) if notes.chosen else 0)
        assert notes.chosen is not None
        owner, key, noted = notes.chosen
        display = replayed_view(vm, encoding).display
        changes = [_change(display, *each) for each in (*noted.earlier, *noted.later)]
        trail = Trail(anchor.subject, end, noted.marks, changes)
        trail.anchor_at_end = anchor if start == end else anchor_of(vm, owner, key)
        return trail
    finally:
        replay.close()


def _change(
    display: Display, mark: int, old: Value, new: Value, name: str, code: Any, site: object
) -> Change:
    shown = display.value(old), display.value(new), display.text(name)
    return Change(mark, *shown, getattr(code, "chunk", None), code.line_of(site))
