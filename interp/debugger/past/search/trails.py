"""Finds all the writes to one place before the live window, in one pass of a replay.

Until the replay reaches the window in which the user has named the place, nobody knows which table or frame
it will be. So the writes of its kind are noted for every owner, and a path then picks the right one.

Hearing a write costs as much as some hundred ticks. So where they come thick and fast, the pass *skims*: it
hears none until it is near the window. That is mostly enough, and else it is made again in full.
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
from interp.debugger.past.search.anchors import Anchor, anchor_of
from interp.debugger.past.search.subjects import Subject, Writes
from interp.debugger.past.views import replayed_view
from interp.debugger.past.windows import OFFSET_BITS, SPAN, Window
from interp.engine.chunks import Chunk
from interp.replay.points import Point, frames_of
from interp.runtime.frames import DEPTH, FUNCTION, SITE, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.values import Value

WRITES_LISTED: Final = 1000
BY_THE_USER: Final = "(the debugger)"  # in place of the name of a function
_ALWAYS_HEARD: Final = 3000
_TICKS_PER_WRITE: Final = 100
_TITLE: Final = "Searching the run for writes"


class Change(NamedTuple):
    """A write, in words for the user."""

    position: int
    old: str
    new: str
    function: str
    chunk: Chunk | None
    line: int


class Trail:
    """The writes to a place up to `end`. `changes` are the nearest to the window that it was made for."""

    marks: array[int]
    changes: list[Change]  # their positions are marks
    gaps: list[range]  # the ticks that were skimmed
    anchor_at_end: Anchor | None

    def __init__(
        self, replays: Replays, window: Window, anchor: Anchor, at: Point, end: Point, encoding: str
    ) -> None:
        self._replays, self._anchor, self._at, self._encoding = replays, anchor, at, encoding
        self._window = window.start, end if window.start == end else window.end
        self.subject, self.end = anchor.subject, end
        self._search(may_skim=True)

    def cover(self, first: int, last: int) -> None:
        """Sees to it that no write is missing in these ticks."""
        if any(gap.start <= last and first < gap.stop for gap in self.gaps):
            self._search(may_skim=False)

    def last_before(self, tick: int) -> int | None:
        at = bisect_left(self.marks, tick << OFFSET_BITS)
        self.cover(self.marks[at - 1] >> OFFSET_BITS if at else 0, tick - 1)
        at = bisect_left(self.marks, tick << OFFSET_BITS)
        return self.marks[at - 1] >> OFFSET_BITS if at else None

    def first_from(self, tick: int) -> int | None:
        at = bisect_left(self.marks, tick << OFFSET_BITS)
        self.cover(tick, self.marks[at] >> OFFSET_BITS if at < len(self.marks) else self.end.tick)
        at = bisect_left(self.marks, tick << OFFSET_BITS)
        return self.marks[at] >> OFFSET_BITS if at < len(self.marks) else None

    def _search(self, may_skim: bool) -> None:
        replay, (start, finish), gaps = self._replays.machine(), self._window, []
        vm, notes, near = replay.vm, _Notes(replay.vm, self.subject), max(0, start.tick - SPAN)

        def run_to(point: Point, may_skim: bool) -> None:
            notes.listen(may_skim)
            self._replays.run(replay, point, _TITLE, self.end.tick)
            if notes.deaf_since is not None:
                gaps.append(range(notes.deaf_since, point.tick + (point.kind != "tick")))
            if point == self._at and notes.chosen is None:
                notes.choose(*self._anchor.place_in(vm))

        try:
            run_to(Point(near), may_skim)
            older = [frame for thread in (vm.main_thread, *vm.threads) for frame in frames_of(vm, thread)]
            run_to(start, False)
            for point in dict.fromkeys((finish, self.end)) if start != self.end else ():
                notes.room = WRITES_LISTED + (len(notes.chosen[2].later) if notes.chosen else 0)
                run_to(point, may_skim and point != finish)
            assert notes.chosen is not None
            owner, key, noted = notes.chosen
            is_young = type(owner) is list and not any(frame is owner for frame in older)
            display = replayed_view(vm, self._encoding).display
            self.changes = [_change(display, *each) for each in (*noted.earlier, *noted.later)]
            self.marks, self.gaps = noted.marks, [gap for gap in gaps if not is_young or gap.stop > near]
            self.anchor_at_end = self._anchor if self._at == self.end else anchor_of(vm, owner, key)
        finally:
            replay.close()

    def marks_in(self, window: Window) -> range:
        """As indexes. The window is a replayed one."""
        end = window.end.tick + (window.end.kind != "tick")
        return range(*[bisect_left(self.marks, tick << OFFSET_BITS) for tick in (window.start.tick, end)])

    def place_in(self, window: Window) -> tuple[Any, Any] | None:
        """If a replayed window has a write to it."""
        self.cover(window.start.tick, window.end.tick - (window.end.kind == "tick"))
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
        self._subject = subject
        self._probe: Writes | None = None
        self._may_skim, self._heard = False, 0
        self.deaf_since: int | None = None

    def listen(self, may_skim: bool) -> None:
        """At a tick, or before the replay begins."""
        self._may_skim, self.deaf_since = may_skim, None
        if self._probe is None:
            self._probe = Writes(self._vm, [(self._subject, self._hear)])
            self._vm.probes.add(self._probe)

    def _skim_if_hot(self, noted: _Noted) -> None:
        """A key that is hot only across many tables is still followed, since ours is likely to be cold."""
        now, self._heard = self._vm.clock.now, self._heard + 1
        heard = len(noted.marks) if self._subject.kind == "field" else self._heard
        if self._may_skim and self._probe is not None and heard > _ALWAYS_HEARD + now // _TICKS_PER_WRITE:
            self._vm.probes.remove(self._probe)
            self._probe, self.deaf_since = None, now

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

    def _hear(self, mark: int, owner: Any, key: Any, old: Value, new: Value) -> None:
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
        self._skim_if_hot(noted)


def find_trail(
    replays: Replays, window: Window, end: Point, owner: Any, key: Any, encoding: str
) -> Trail | None:
    """For a place in a window's machine, up to `end`. None if it has no life outside that window."""
    start, anchor, at = window.start, None, window.start
    if start.tick:
        with window.visiting(window.first):
            anchor = anchor_of(window.vm, owner, key)
    # Undoing a removal puts the key last, so only the window's end has the order that such steps count in.
    if start != end and (anchor is None or any(step[0] in ("key", "value") for step in anchor.owner)):
        with window.visiting(None):
            if (at_end := anchor_of(window.vm, owner, key)) is not None:
                anchor, at = at_end, window.end
    return None if anchor is None else Trail(replays, window, anchor, at, end, encoding)


def _change(
    display: Display, mark: int, old: Value, new: Value, name: str, code: Any, site: object
) -> Change:
    shown = display.value(old), display.value(new), display.text(name)
    return Change(mark, *shown, getattr(code, "chunk", None), code.line_of(site))
