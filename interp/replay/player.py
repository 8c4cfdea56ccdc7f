"""Stands at a replaying machine's boundary, and gives it what the log says. It touches nothing outside.

It always knows the next record. Where that is due at a tick or a point, it has the clock or a trap wait for
it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import Any, Final, TypeAlias, TypeVar

from msgpack import OutOfData, Unpacker

from interp.replay import failures, sweeps
from interp.replay.checks import checksum
from interp.replay.errors import Departure, EndOfLog, ReplayEnd
from interp.replay.log import Tape
from interp.replay.names import ReplayedNames
from interp.replay.points import Point, Trap
from interp.runtime.clock import NEVER
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.faults import position
from interp.runtime.frames import nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.outside import Outside, Sweep
from interp.runtime.text import to_text
from interp.runtime.values import MAX_STRING, Value

T = TypeVar("T")
Action: TypeAlias = Callable[..., int | None]  # as a trap's

_AT_A_TICK: Final = frozenset(("check", "paced collection"))
_UNASKED: Final = frozenset((*_AT_A_TICK, "event", "cut"))
_PLANNED: Final = frozenset(
    (*_UNASKED, "exit")
)  # a run that was ended from outside may be in an endless loop
# What a watch may ask of the system that replays.
_HARMLESS: Final = frozenset({
    "address", "attached", "c platform", "clock", "collecting", "date", "local time", "marked",
    "memory", "seed", "time", "variable",
})  # fmt: skip
_LONGEST_ROW: Final = 1 << 26


class Player(Outside):
    is_logged = is_replay = True

    def __init__(self, vm: Machine, log: Tape) -> None:
        self._vm, self._clock, self.log = vm, vm.clock, log
        self.names = ReplayedNames(vm)
        self.events: dict[str, Action] = {"end": self._end_here}  # each gets its record's facts
        # For records that can come while the program waits for any answer. Each gets its record's facts.
        self.interjections: dict[str, Callable[..., None]] = {}
        self.on_check: list[Callable[[], None]] = []
        self.on_end: list[Callable[[ReplayEnd], None]] = []  # while the stacks are still whole
        self.records = 0  # that it has taken
        self.checked = 0  # the last tick at which it was surely on course
        self._unpacker = Unpacker(
            use_list=False,
            strict_map_key=False,
            unicode_errors="surrogatepass",
            max_buffer_size=2 * MAX_STRING + (1 << 24),
            max_array_len=_LONGEST_ROW,
            max_map_len=_LONGEST_ROW,
        )
        self._offset = 0
        self._written = 0  # since the last write that failed
        self._next: tuple[Any, ...] | None = None
        self._outputs: deque[tuple[int, str, bytes]] = deque()  # that stand before it, with their ticks
        self._due = 0  # the tick of the next record, or of the last
        self._event: Trap | None = None  # for the next record
        self._sprung: Trap | None = None
        self._halt: Trap | None = None
        self._halt_now: Callable[[], object] | None = None
        self._is_planned = False  # the alarm may be set
        vm.clock.start(self._on_alarm)
        self._read_next()
        self._plan()

    # Taking records

    def ask(self, kind: str, question: Callable[..., T], *arguments: Any) -> T:
        if self.is_paused:
            if kind not in _HARMLESS:
                raise LuaError("a replay cannot reach outside itself")
            return question(*arguments)
        facts = self.take(kind)
        if len(facts) > 1:
            raise failures.failure_from(*facts[1])
        answer: T = facts[0]
        return answer

    def attempt(self, write: Callable[[str], object], text: str) -> None:
        if not self.is_paused:
            self._written += len(text) or 1
            if self.is_next("failed write") and self._next and self._next[2] < self._written:
                self._written = 0
                raise failures.failure_from(*self._advance()[1])
        with suppress(OSError):  # the replay's own trouble is not the program's
            write(text)

    def offered(self, kind: str) -> tuple[Any, ...] | None:
        return self._advance() if self.is_next(kind) else None

    def next_kind(self, wanted: str = "") -> str:
        """That of the record which is due now. Raises EndOfLog or Departure where none is."""
        while True:
            record = self._next or self._read_next()
            self.print_outputs()
            if record is None:
                raise self.ending(EndOfLog("The recording ends here."))
            kind: str = record[0]
            if self._due != self._clock.now:
                raise self.departure()
            if kind in self.interjections and kind != wanted:
                self.interjections[kind](*self._advance())
                continue
            if kind not in _UNASKED:
                return kind
            if kind == "cut":
                raise self._cut()
            if self._event is None or self._event.point.kind != "waiting":
                raise self.departure()
            self._run_event()

    def is_next(self, kind: str) -> bool:
        """For a record that is logged only now and then, such as the failure of a write."""
        record = self._next
        return (
            record is not None and record[0] == kind and self._due == self._clock.now and not self.is_paused
        )

    def peek(self, kind: str) -> tuple[Any, ...] | None:
        """The facts of a record that `is_next`, which stays to be taken."""
        return self._next[2:] if self._next is not None and self.is_next(kind) else None

    def require_more(self) -> None:
        """Raises EndOfLog where the lack of a record tells nothing, since the log has stopped."""
        record = self._next or self._read_next()
        if not self.log.is_growing if record is None else record[0] == "cut" and self._due == self._clock.now:
            self.next_kind()

    def take(self, kind: str) -> tuple[Any, ...]:
        """The facts of the next record, which must be of this kind."""
        record = self._next
        if (record is None or record[0] != kind or self._due != self._clock.now) and self.next_kind() != kind:
            raise self.departure()
        return self._advance()

    def _advance(self) -> tuple[Any, ...]:
        record = self._next
        assert record is not None
        if self._outputs:
            self.print_outputs()
        self.records += 1
        following = self._read_next()
        if self._is_planned or self._outputs or following is None or following[0] in _PLANNED:
            self._plan()
        return record[2:]

    def _read_next(self) -> tuple[Any, ...] | None:
        self._next = self._event = None
        while True:
            try:
                record: tuple[Any, ...] = self._unpacker.unpack()
                if type(record) is not tuple or type(record[1]) is not int or record[1] < 0:
                    raise ValueError("not a record")
                if record[0] != "output":
                    break
                self._due += record[1]
                self._outputs.append((self._due, record[2], record[3]))
            except OutOfData:
                if not (data := self.log.read(self._offset)):
                    return None
                self._offset += len(data)
                self._unpacker.feed(data)
        self._next, self._due = record, self._due + record[1]
        if record[0] == "cut" and len(record) > 3:  # a file's last, with the tick that the run reached
            self._due = max(self._due, int(record[3]))
        if record[0] == "event":
            self._event = Trap(self._vm, Point(self._due, *record[2]), self._run_events)
        return record

    def print_outputs(self, before: int | None = None) -> None:
        """What children and C code have printed comes out when the next record is taken, or the next tick."""
        host, outputs = self._vm.host, self._outputs
        while outputs and outputs[0][0] < (self._clock.now + 1 if before is None else before):
            _, name, data = outputs.popleft()
            self.records += 1
            stream = host.stderr if name == "stderr" else host.stdout
            with suppress(OSError):
                host.stdout.flush()
                set_text_mode = getattr(stream, "set_text_mode", bool)  # on Windows, its line ends are done
                was_text = set_text_mode(False)
                stream.write(data)
                set_text_mode(was_text)
                stream.flush()

    def ending(self, end: ReplayEnd) -> ReplayEnd:
        """Raise what this gives."""
        hearers, self.on_end = self.on_end, []
        for hear in hearers:
            hear(end)
        return end

    def departure(self) -> ReplayEnd:
        place = to_text(position(nearest_lua_frame(self._vm.frame))).removesuffix(": ")
        where = f" at or before {place}" if place else ""
        return self.ending(Departure(f"The replay departs from the recorded run{where}, and ends there."))

    def _cut(self) -> ReplayEnd:
        assert self._next is not None
        return self.ending(EndOfLog(f"The recording ends here, since {self._next[2]}."))

    def _end_here(self, why: str | None = None) -> None:
        reason = "where it was saved" if why is None else f"since {why}"
        raise self.ending(EndOfLog(f"The recording ends here, {reason}."))

    def introduce(self, value: Value) -> None:
        if not self.is_paused:
            self.names.introduce(value)

    def collect(self, decide: Callable[[], Sweep], is_paced: bool) -> Sweep:
        facts = self._advance() if is_paced else self.take("collection")
        return sweeps.sweep_from(self._vm, self.names, *facts)

    # Waiting for records that the program does not ask for

    def halt_at(self, point: Point | None, action: Callable[[], None] = lambda: None) -> None:
        """Calls `action` there, ahead of any event. It takes the place of an earlier such order."""
        if self._halt is not None:
            self._halt.disarm()

        def halt() -> int | None:
            self._halt = None
            self._plan()
            action()
            return self._run_events_at(point) if point else None

        self._halt, self._halt_now = point and Trap(self._vm, point, halt), halt
        if self._next is None:
            self._read_next()
        self._plan()

    def _plan(self) -> None:
        now, record, event, halt = self._clock.now, self._next, self._event, self._halt
        alarm = NEVER
        if record is None:
            alarm = NEVER if self.log.is_growing else now + 1
        elif event is not None and self._due == now:
            event.arm()
            alarm = now + 1
        elif record[0] in _PLANNED:
            alarm = self._due + (record[0] in ("cut", "exit"))
        if self._outputs:
            alarm = min(alarm, self._outputs[0][0] + 1)
        if halt is not None:
            if halt.point.tick == now and halt.point.kind != "tick" and self.records >= halt.point.records:
                halt.arm()  # last, since the newest trap goes first
            alarm = min(alarm, max(halt.point.tick, now + 1))
        self._is_planned = alarm != NEVER
        self._clock.set_alarm(alarm)

    def _on_alarm(self) -> None:
        vm, now = self._vm, self._clock.now
        record, halt = self._next or self._read_next(), self._halt
        self.print_outputs(before=now)
        if record is None and not self.log.is_growing:
            raise self.ending(EndOfLog("The recording ends here."))
        if record is not None and self._due < now:
            raise self._cut() if record[0] == "cut" else self.departure()
        if halt is not None and halt.point.tick < now:
            raise self.departure()
        if self.is_next("check"):
            self._check(*self._advance())
        if self._halt is not None and self._halt.point[:2] == (now, "tick"):
            assert self._halt_now is not None
            self._halt_now()
        self._plan()
        if self.is_next("paced collection"):
            vm.collector.collect(is_paced=True)

    def _check(self, expected: int, *freed: int) -> None:
        if checksum(self._vm) != expected:
            raise self.departure()
        self.checked = self._clock.now
        for number in accumulate(freed):
            self.names.free(number)
        for hear in self.on_check:
            hear()

    @property
    def raising(self) -> tuple[LuaError, Catcher] | None:
        """During an event: the error at which it happens, if any."""
        return None if self._sprung is None else self._sprung.raising

    def _run_events(self) -> int | None:
        self._sprung = self._event
        return self._run_events_at(self._event.point) if self._event else None

    def _run_events_at(self, point: Point) -> int | None:
        """All that are due, since a trap that is set at its own point comes too late."""
        while self._event is not None and self._event.point[:-1] == point[:-1]:
            if (jump := self._run_event()) is not None:
                return jump
        return None

    def _run_event(self) -> int | None:
        if self._event is not None:
            self._event.disarm()
        _, event, *facts = self._advance()
        return self.events[event](*facts)
