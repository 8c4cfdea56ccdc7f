"""The writes to a place over the whole run, and which place of each window a data breakpoint is on."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple
from weakref import WeakKeyDictionary

from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint, DataBreakpoints, WatchedPlace
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.places import CellPlace, FieldPlace, Place, SlotPlace
from interp.debugger.inspection.stack import frame_name
from interp.debugger.past.run import Run
from interp.debugger.past.search.subjects import Subject
from interp.debugger.past.search.trails import BY_THE_USER, WRITES_LISTED, Change, Trail, find_trail
from interp.debugger.past.windows import OFFSET_BITS, Window
from interp.runtime.frames import FUNCTION
from interp.runtime.table import Table
from interp.runtime.values import raw_equal

_TRAILS_KEPT: Final = 8


class History(NamedTuple):
    writes: list[Change]  # the nearest to the stop, oldest first
    total: int
    total_is_exact: bool = True  # else there are more, too many to count


def _owner_and_key(place: Place | None) -> tuple[Any, Any]:
    if isinstance(place, FieldPlace):
        return place.table, place.key
    if isinstance(place, CellPlace):
        return place.cell, None
    if isinstance(place, SlotPlace):
        return place.frame, place.variable
    raise DebuggerError("Only a variable or a field has a history")


def _place(subject: Subject, owner: Any, key: Any) -> Place:
    if type(owner) is Table:
        return FieldPlace(owner, key)
    return SlotPlace(owner, key) if type(owner) is list else CellPlace(owner, subject.key[0])


class Histories:
    def __init__(self, run: Run, data: DataBreakpoints) -> None:
        self._run, self._data = run, data
        self._trails: list[Trail] = []
        self.marks: dict[int, Subject] = {}  # the positions in the last history that lie in no window
        self._homes: WeakKeyDictionary[WatchedPlace, Window] = WeakKeyDictionary()
        self._watched: WeakKeyDictionary[WatchedPlace, Trail | None] = WeakKeyDictionary()

    def of(self, place: Place | None) -> History:
        """At the stop, in the window that is shown."""
        run, (owner, key) = self._run, _owner_and_key(place)
        window, live = run.shown, run.live
        changes = self._changes(window, owner, key)
        total, gaps, self.marks = len(changes), list[range](), {}
        if (trail := self._trail(window, owner, key, needs_changes=True)) is not None:
            start, here = window.start.tick, window.position(window.number)
            if not any(each.position < here for each in changes):
                trail.last_before(
                    start + (window.start.kind != "tick")
                )  # fills a gap that may hide that write
            gaps = trail.gaps
            nearest = max([gap.stop << OFFSET_BITS for gap in gaps if gap.stop <= start], default=0)
            inside = range(0) if window is live else trail.marks_in(window)
            shown = {trail.marks[n] for n in inside}
            outside = [
                each for each in trail.changes if each.position not in shown and each.position >= nearest
            ]
            self.marks = {each.position: trail.subject for each in outside}
            is_live_too = window is not live and (there := self._live_place(trail)) is not None
            latest = self._changes(live, *there) if is_live_too and there else []
            total += len(trail.marks) - len(inside) + len(latest)
            latest = [] if any(gap.stop > start for gap in gaps) else latest
            changes = sorted([*outside, *changes, *latest], key=lambda each: each.position)
        made = bisect(changes, window.position(window.number), key=lambda each: each.position)
        start = max(0, min(made - WRITES_LISTED // 2, len(changes) - WRITES_LISTED))
        return History(changes[start : start + WRITES_LISTED], total, not gaps)

    def _changes(self, window: Window, owner: Any, key: Any) -> list[Change]:
        """Those that are too far from the stop to be listed only count, and have no words."""
        display, dropped = self._run.view_of(window).display, window.journal.dropped
        writes = [
            each for each in window.timeline.history(owner, key) if each.position - dropped >= window.first
        ]
        here = window.number if window is self._run.shown else 0
        made = bisect(writes, dropped + here, key=lambda each: each.position)
        near = range(max(0, made - WRITES_LISTED), min(len(writes), made + WRITES_LISTED))
        changes = [
            Change(
                window.position(write.position - dropped),
                display.value(write.old),
                display.value(write.new),
                BY_THE_USER if write.is_users else display.text(frame_name(write.frame)),
                getattr(write.frame[FUNCTION].code, "chunk", None),
                write.line,
            )
            for write in writes[near.start : near.stop]
        ]
        return changes[:1] * near.start + changes + changes[-1:] * (len(writes) - near.stop)

    def _trail(self, window: Window, owner: Any, key: Any, needs_changes: bool = False) -> Trail | None:
        run = self._run
        if run.replays is None or run.live.is_first:
            return None
        for trail in self._trails:
            is_short = len(trail.changes) == len(trail.marks)
            if trail.end == run.live.start and not trail.gaps and (is_short or not needs_changes):
                there = self._live_place(trail) if window is run.live else trail.place_in(window)
                if there is not None and there[0] is owner and raw_equal(there[1], key):
                    return trail
        found = find_trail(run.replays, window, run.live.start, owner, key, run.encoding)
        if found is not None:
            self._trails = [*self._trails[1 - _TRAILS_KEPT :], found]
        return found

    def _live_place(self, trail: Trail) -> tuple[Any, Any] | None:
        live = self._run.live
        with suppress(LookupError), live.visiting(live.first):
            return trail.anchor_at_end and trail.anchor_at_end.place_in(live.vm)
        return None

    # Data breakpoints

    def note_homes(self) -> None:
        """As a stop ends: the places that have been offered during it belong to its window."""
        for watched in self._data.offered():
            self._homes.setdefault(watched, self._run.shown)

    def needs(self, window: Window) -> bool:
        watched = (each.watched for each in self._data.all if each.watched)
        return any(self._homes.get(each) is window and each not in self._watched for each in watched)

    def trail_of(self, watched: WatchedPlace) -> Trail | None:
        home, known = self._homes.get(watched, self._run.live), self._watched.get(watched)
        if watched not in self._watched or (known is not None and known.end != self._run.live.start):
            is_gone = watched.owner is None or (home is not self._run.live and not home.journal.recording)
            self._watched[watched] = None if is_gone else self._trail(home, watched.owner, watched.key)
        return self._watched[watched]

    def watched_in(self, window: Window) -> dict[int, list[tuple[Any, DataBreakpoint]]]:
        """The data breakpoints with their keys, by the id of their owner in this window."""
        found: dict[int, list[tuple[Any, DataBreakpoint]]] = {}
        if window is self._run.live:
            self.move_to_live()
        for each in self._data.all:
            if (watched := each.watched) is not None and watched.owner is not None:
                place: tuple[Any, Any] | None = watched.owner, watched.key
                if self._homes.get(watched, self._run.live) is not window:
                    trail = None if window is self._run.live else self.trail_of(watched)
                    place = None if trail is None else trail.place_in(window)
                if place is not None:
                    found.setdefault(id(place[0]), []).append((place[1], each))
        return found

    def trails(self) -> Sequence[tuple[DataBreakpoint, Trail]]:
        found = [(each, self.trail_of(each.watched)) for each in self._data.all if each.watched and each.rule]
        for each, trail in found:
            if trail is not None and each.trigger != Trigger():  # a search then tries every write
                trail.cover(0, trail.end.tick)
        return [(each, trail) for each, trail in found if trail is not None]

    def move_to_live(self) -> None:
        """A data breakpoint that was set in a replayed window goes over to the live program's own place."""
        live, moved = self._run.live, False
        for watched in {each.watched: None for each in self._data.all if each.watched}:
            if self._homes.get(watched, live) is not live:
                trail = self.trail_of(watched)
                if trail is not None and (place := self._live_place(trail)) is not None:
                    watched.set_place(_place(trail.subject, *place))
                    self._homes[watched], moved = live, True
        if moved:
            self._data.rebind()

    def forget(self) -> None:
        """The live program runs on."""
        live = self._run.live
        self._trails.clear()
        for watched in [each for each in self._watched if self._homes.get(each, live) is live]:
            del self._watched[watched]
