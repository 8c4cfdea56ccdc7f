"""A stretch of the run that can be shown: a machine, with the journal of how it came to where it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final

from interp.engine.operations import Operation
from interp.recording.journal import Journal, Mark
from interp.recording.timeline import Timeline
from interp.replay.points import Point, point_before
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import PARENT, Frame
from interp.runtime.machine import Machine

if TYPE_CHECKING:
    from interp.replay.replay import Replay

SPAN: Final = 1 << 13  # of a replayed window, in ticks
OFFSET_BITS: Final = 20  # a position is a tick, and in these low bits an entry among that tick's
_LATER: Final = 1 << OFFSET_BITS - 1  # marks the entries of a tick whose beginning is in another window
_STATEMENTS_KEPT: Final = 250_000  # as stepping forward makes one longer


class FrameAges:
    """Notes the frames that are under way at each check of a replay, so that a long call can be skipped."""

    def __init__(self, replay: Replay) -> None:
        self._vm = replay.vm
        self._stacks: dict[int, dict[int, tuple[Frame, int]]] = {}  # by thread, and by id from the outermost
        replay.player.on_check.append(self._sample)

    def _sample(self) -> None:
        vm, stacks = self._vm, {}
        thread: Coroutine | None = vm.thread
        while thread is not None:
            known = stacks[thread.number] = self._stacks.get(thread.number, {})
            frame, new = vm.frame if thread is vm.thread else thread.frame, []
            while frame is not None and id(frame) not in known:
                new.append(frame)
                frame = frame[PARENT]
            while known and next(reversed(known)) != id(frame):
                known.popitem()
            known.update({id(each): (each, vm.clock.now) for each in reversed(new)})
            thread = thread.resumer
        self._stacks = stacks

    def first_seen(self) -> list[tuple[Frame, int]]:
        """Frames, each with a tick at which it was already under way. Some may have returned since."""
        return [each for stack in self._stacks.values() for each in stack.values()]


class Window:
    """Its machine is at `end`, until `go` takes it back. Without a `replay`, that cannot run on."""

    def __init__(
        self,
        vm: Machine,
        journal: Journal,
        start: Point,
        end: Point,
        first_seen: Sequence[tuple[Frame, int]] = (),
        replay: Replay | None = None,
    ) -> None:
        self.vm, self.journal, self.timeline = vm, journal, Timeline(vm, journal)
        self.end, self.first_seen, self.replay = end, first_seen, replay
        self.at: int | None = None  # the number of the entry that the machine is at
        self._top = vm.frame  # at the end
        self._steps = (0, 0, 0)  # with the numbers of dropped and kept entries that it holds for
        self.begin_at(start)

    def begin_at(self, start: Point) -> None:
        """The journal has just started."""
        self._start, self._dropped = start, self.journal.dropped

    @property
    def first(self) -> int:
        """The number of the entry at `start`. Where pages are gone, that is the first statement."""
        if (
            self.timeline
            and type(self.timeline.entry(0)[0]) is Mark
            and self.timeline.entry(0)[0].kind == "start"
        ):
            return 0
        entries = self.timeline.entries(range(len(self.timeline)))
        return next((number for number, _, key in entries if type(key) is Operation), 0)

    @property
    def start(self) -> Point:
        if self._dropped != self.journal.dropped and self.first < len(self.timeline):
            number = self.first
            frame, operation = self.timeline.entry(number)
            with self.visiting(number):
                self.begin_at(point_before(self.timeline.tick_at(number), self.vm.thread, frame, operation))
            self.first_seen = ()
        return self._start

    @property
    def is_first(self) -> bool:
        return not self.journal.is_cut

    @property
    def steps(self) -> int:
        """How many statements it has."""
        extent = self.journal.dropped, len(self.timeline)
        if self._steps[1:] != extent:
            self._steps = sum(type(key) is Operation and key.stops for key in self.journal.log[1::3]), *extent
        return self._steps[0]

    def position(self, number: int) -> int:
        """Positions are in the order of the run, and stay the same as it goes on."""
        if not self.vm.clock.is_running or not self.timeline:
            return self.journal.dropped + number
        tick = self.timeline.tick_at(min(number, len(self.timeline) - 1))
        return self._base(tick) + min(number - self.timeline.numbers_at(tick).start, _LATER - 1)

    def number_at(self, position: int) -> int:
        """The nearest."""
        if not self.vm.clock.is_running:
            return position - self.journal.dropped
        numbers = self.timeline.numbers_at(tick := position >> OFFSET_BITS)
        return max(0, min(numbers.start + max(position - self._base(tick), 0), numbers.stop - 1))

    def _base(self, tick: int) -> int:
        return (tick << OFFSET_BITS) + _LATER * (tick == self.start.tick and self.start.kind != "tick")

    @property
    def number(self) -> int:
        return len(self.timeline) if self.at is None else self.at

    def go(self, number: int | None) -> None:
        """To before a statement, or to just after any other entry. None, like the last number, is the end."""
        timeline = self.timeline
        if number is None or number == len(timeline):
            if self.at is not None:
                timeline.return_to_present()
                self.vm.frame, self.at = self._top, None
            return
        if self.at is None:
            self._top = self.vm.frame
        self.at = number
        timeline.travel(number + (type(timeline.entry(number)[1]) is not Operation))
        timeline.focus(*timeline.actor(number))

    @contextmanager
    def visiting(self, number: int | None) -> Iterator[None]:
        before = self.at
        self.go(number)
        try:
            yield
        finally:
            self.go(before)

    def number_of(self, point: Point) -> int | None:
        """That of the statement at a point."""
        for number, frame, key in self.timeline.entries(self.timeline.numbers_at(point.tick)):
            if type(key) is Operation and key.site.start == point.offset:
                with self.visiting(number):
                    if point_before(point.tick, self.vm.thread, frame, key)[:-1] == point[:-1]:
                        return number
        return None

    def extend(self, end: Point) -> None:
        """Runs its replay on. The numbers of its entries change as old ones are dropped."""
        assert self.replay is not None
        self.go(None)
        self.replay.run_to(end)
        self.end = end
        if end.kind == "statement":
            self.journal.settle(self.vm.frame)

    def release(self) -> Replay | None:
        """Gives up its replay, to run on at full speed. The window is then of no use."""
        replay, self.replay = self.replay, None
        if replay is not None:
            self.go(None)
            self.journal.stop()
            self.vm.probes.remove(self.journal)
            self.vm.probes.remove(self.journal.writes)
        return replay


def replay_window(replay: Replay, ages: FrameAges, start: int, end: Point, size: int | None = None) -> Window:
    """The replay has not passed the tick `start`. `size` bounds the journal's bytes. Raises ReplayEnd."""
    vm, journal = replay.vm, Journal(replay.vm)
    journal.statement_limit, journal.byte_limit = _STATEMENTS_KEPT, size or journal.byte_limit
    journal.marks_calls = True
    if vm.clock.now < start:
        replay.run_to(Point(start))
    vm.probes.add(journal, ())
    vm.probes.add(journal.writes, ())
    journal.start(vm.frame, between_statements=False)
    window = Window(vm, journal, Point(start), end, ages.first_seen(), replay)
    window.extend(end)
    return window
