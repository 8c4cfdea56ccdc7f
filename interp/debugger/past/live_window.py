"""Keeps the live window while the program runs, and knows whether the log leads up to it.

With a log, the journal is on only for a moment after the start and after each stop, so that going back over
what the user has just stepped through needs no replay. Without one it is all the past that there is.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, Literal

from interp.debugger.control.stops import Listener, Stop
from interp.debugger.past.changes import ChangeLog, teach
from interp.debugger.past.progress import Cancelled, Progress
from interp.debugger.past.replays import Replays
from interp.debugger.past.run import Run
from interp.debugger.past.windows import SPAN, Window
from interp.recording.journal import Journal
from interp.replay.checks import checksum
from interp.replay.errors import Departure, EndOfLog
from interp.replay.points import Point
from interp.runtime.frames import PARENT
from interp.runtime.machine import Machine

if TYPE_CHECKING:
    from interp.replay.replay import Replay

# How many statements may pass without a stop before "auto" drops the journal.
AUTO_STATEMENTS: Final = 250_000
AUTO_STATEMENTS_WITH_A_LOG: Final = 10_000


class LiveWindow:
    _run: Run

    def __init__(
        self, vm: Machine, listener: Listener, progress: Progress, in_use: Callable[[Window], bool]
    ) -> None:
        self._vm, self._listener, self._progress, self._in_use = vm, listener, progress, in_use
        self._outside: Any = vm.outside  # a recorder, a player, or neither
        self.journal = Journal(vm, self._on_page)
        self.window = Window(vm, self.journal, Point(0), Point(0))
        self.changes: ChangeLog | None = None
        self.has_departed = False
        self._mode: bool | Literal["auto"] = False
        self._lacks_calls = False
        self._unstopped = 0  # statements since the last stop
        self._records = 0  # in the log, at the stop
        self._cut_at: int | None = None  # the journal's `dropped`, when the recorder gave up
        self._checker: Replay | None = None

    def attach(self, run: Run, point: Callable[[], Point]) -> None:
        vm, outside, self._run = self._vm, self._outside, run
        vm.probes.add(self.journal)
        vm.probes.add(self.journal.writes)
        if outside.is_replay:
            teach(vm, outside.events)
        elif outside.is_logged:
            self.changes = run.view.evaluator.changes = ChangeLog(vm, outside, run.encoding, point)
            outside.on_give_up.append(self._on_give_up)
        else:
            run.why_not = getattr(outside, "why_not", None) or "it was not logged from its start"

    def detach(self) -> None:
        self._vm.probes.remove(self.journal)
        self._vm.probes.remove(self.journal.writes)
        if self.changes is not None:
            self._outside.on_give_up.remove(self._on_give_up)
        if self._run.replays is not None:
            self._outside.on_check.remove(self._on_check)
            self._run.replays.close()

    def begin(self, mode: bool | Literal["auto"], statements: int, size: int) -> None:
        vm, journal, outside = self._vm, self.journal, self._outside
        self._mode, journal.statement_limit, journal.byte_limit = mode, statements, size
        self._lacks_calls = mode is True and outside.is_logged  # a replay can make up for them
        journal.marks_calls = not self._lacks_calls
        if mode and outside.is_logged and self._run.replays is None:
            self._run.replays = Replays(outside.log, vm, self._progress, size, self._in_use)
            outside.on_check.append(self._on_check)
        if mode and not journal.recording and vm.frame[PARENT] is None and not vm.clock.now:
            journal.start(vm.frame)  # else from the first stop on

    def _on_check(self) -> None:
        if self._run.replays is not None:
            self._run.replays.server.reached(self._vm.clock.now)

    def _on_page(self, statements: int) -> None:
        self._unstopped += statements
        limit = AUTO_STATEMENTS_WITH_A_LOG if self._outside.is_logged else AUTO_STATEMENTS
        if self._mode == "auto" and self._unstopped >= limit:
            self.journal.stop()

    def _on_give_up(self, why: str) -> None:
        self._run.why_not = why
        self._cut_at = self.journal.dropped if self.journal.recording else -1
        if self._mode:
            kept = "the newest statements" if self._mode is True else "a stretch after each stop"
            self._listener.on_message(
                f"From here on the run cannot be replayed, since {why}. Its past is {kept}.", True
            )

    def arrive(self, stop: Stop, point: Point, doubts_replay: bool) -> str | None:
        """Says why, where the stop must not be shown. The live window then starts at the last check."""
        vm, run, journal, self._unstopped = self._vm, self._run, self.journal, 0
        self._records = getattr(self._outside, "records", 0)
        point = point._replace(records=self._records)
        if journal.recording:
            if stop.operation is not None:
                journal.settle(stop.frame)
        elif self._mode:
            self._start_journal(stop, point)
        if run.replays is not None and self._cut_at not in (None, journal.dropped):
            self._outside.on_check.remove(self._on_check)
            run.replays.close()
            run.replays = None
        if run.replays is None:
            return None
        self._on_check()
        departure: tuple[str, int] | None = None
        if isinstance(stop.ending, Departure):
            departure = str(stop.ending), self._outside.checked
        elif vm.outside.is_replay and (doubts_replay or self._outside.log.header["platform"] != sys.platform):
            departure = self._check_ahead(run.replays)
        if departure is None:
            return None
        self.has_departed = True
        journal.stop()
        journal.start(stop.frame, False)
        self.window.begin_at(Point(departure[1]))
        return departure[0]

    def mark_calls(self, stop: Stop, point: Point) -> None:
        """For a breakpoint that may be on a builtin. A journal without their calls gives way to replays."""
        self.journal.marks_calls = True
        self._vm.probes.refresh(())
        run, is_unchanged = self._run, getattr(self._outside, "records", 0) == self._records
        is_at_stop = run.shown is run.live and run.live.at is None
        if (
            self._lacks_calls
            and run.replays is not None
            and self._cut_at is None
            and is_at_stop
            and is_unchanged
        ):
            self._lacks_calls = False
            self.journal.stop()
            self._start_journal(stop, point._replace(records=self._records))

    def _start_journal(self, stop: Stop, point: Point) -> None:
        vm, journal = self._vm, self.journal
        journal.start(stop.frame, stop.operation is not None)
        self.window.begin_at(point)
        if stop.operation is not None or point.kind == "error":
            self._run.live_checksum = (point, checksum(vm)) if vm.clock.is_running else None
        # A replay that ends at this point ends just before these.
        if point.kind == "error" and stop.raised is not None:
            journal.on_error(stop.raised.error, stop.raised.catcher)
        elif point.kind == "call":
            journal.on_call(vm.frame, stop.arguments)

    def _check_ahead(self, replays: Replays) -> tuple[str, int] | None:
        """A second replay runs on to the next check, which vouches for all before it."""
        now = self._vm.clock.now
        checker = self._checker = self._checker or replays.machine()
        try:
            while checker.player.checked <= now:
                replays.run(checker, Point(max(now, checker.vm.clock.now) + SPAN), "Checking the recording")
        except Departure as departure:
            return (str(departure), checker.player.checked) if checker.player.checked <= now else None
        except (EndOfLog, Cancelled):
            return None
        return None
