"""The debugger's commands for the past, and what keeps the live window.

The program stays halted in the present all the while. A command only plans a move. The move runs once the
stop has ended, and gives the next stop, or None to let the program run on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.controller import Controller
from interp.debugger.control.stepping import Step
from interp.debugger.control.stops import Listener, Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import Place
from interp.debugger.past.changes import point_of
from interp.debugger.past.live_window import LiveWindow
from interp.debugger.past.moves.backward import Backward
from interp.debugger.past.moves.forward import Forward
from interp.debugger.past.moves.hits import Hits, stop_at
from interp.debugger.past.moves.logpoints import log_again
from interp.debugger.past.progress import Cancelled, Progress
from interp.debugger.past.run import Run
from interp.debugger.past.search.histories import Histories, History
from interp.debugger.past.search.stops import ErrorTicks, Finder
from interp.debugger.past.views import View
from interp.debugger.past.windows import OFFSET_BITS, Window
from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.recording.journal import BYTES_KEPT, STATEMENTS_KEPT, Journal
from interp.replay.errors import ReplayEnd
from interp.replay.points import Point
from interp.runtime.frames import PARENT, Frame
from interp.runtime.machine import Machine

Mode = bool | Literal["auto"]


class Past:
    _run: Run
    _live: LiveWindow
    _histories: Histories
    _finder: Finder
    _backward: Backward
    _present: Stop
    present_point: Point

    def __init__(
        self, controller: Controller, breakpoints: BreakpointTable, sources: Sources, listener: Listener
    ) -> None:
        self._controller, self._breakpoints = controller, breakpoints
        self._sources, self._listener = sources, listener
        self._settings: tuple[Mode, int, int] = False, STATEMENTS_KEPT, BYTES_KEPT
        self._progress = Progress(listener)
        self._move: Callable[[], Stop | None] | None = None
        self._origin: tuple[Window, int | None, Stop] | None = None  # of the move
        self.doubts_replay = False  # for a recording from elsewhere: nothing is shown before it is checked

    @property
    def is_visited(self) -> bool:
        return self._run.shown is not self._run.live or self._run.live.at is not None

    @property
    def view(self) -> View:
        """Of the machine that the stop is in."""
        return self._run.view

    @property
    def journal(self) -> Journal:
        return self._run.live.journal

    def set_mode(self, mode: Mode, statements: int = STATEMENTS_KEPT, size: int = BYTES_KEPT) -> None:
        """Before the program runs, or before `attach`."""
        self._settings = mode, statements, size
        if self._controller.attached:
            self._live.begin(*self._settings)

    def cancel(self) -> None:
        """From any thread. Ends the search that is under way, if there is one."""
        self._progress.cancel()

    # The debugger's part

    def attach(self, vm: Machine, encoding: str) -> None:
        self._live = live = LiveWindow(vm, self._listener, self._progress, self._is_in_use)
        display = Display(vm, encoding)
        evaluator = Evaluator(
            vm, display, [live.journal.writes], lambda: self.is_visited or vm.outside.is_replay
        )
        self._run = run = Run(
            live.window, View(display, evaluator), self._breakpoints, encoding, self._progress
        )
        self.errors = ErrorTicks(vm)
        self._histories = Histories(run, self._breakpoints.data)
        self._finder = Finder(run, self._breakpoints, self._histories, self.errors)
        self._backward = Backward(run, self._finder, self._hits, self._sources, self._listener)
        vm.c_access.is_past = lambda: self.is_visited
        live.attach(run, lambda: self.present_point if self._controller.stop else point_of(vm, None))
        live.begin(*self._settings)

    def detach(self) -> None:
        self._progress.cancel()
        self._run.live.vm.probes.remove(self.errors, ())
        self._live.detach()

    def jumped(self, target: Operation) -> None:
        if self._live.changes is not None:
            self._live.changes.jumped(target)

    def arrive(self, stop: Stop) -> Stop | None:
        """The program has halted. Gives the stop to show."""
        self._present, self.present_point = stop, point_of(self._run.live.vm, stop)
        self._progress.forget_cancel()
        with self._progress.task():
            departure = self._live.arrive(stop, self.present_point, self.doubts_replay)
        if departure is None:
            return stop
        self._listener.on_message(departure, True)
        self._origin = None
        return self._last_checked_stop()

    def _last_checked_stop(self) -> Stop | None:
        run = self._run
        try:
            with self._progress.task():
                timeline = run.show_up_to(run.live.start).timeline if run.live.start.tick else None
        except (Cancelled, ReplayEnd):
            return None
        entries = timeline.entries(range(len(timeline) - 1, -1, -1)) if timeline else iter(())
        stop = next((stop_at(run, n, "pause") for n, _, key in entries if type(key) is Operation), None)
        return stop and replace(stop, steps_back_is_exact=False)

    def next_stop(self) -> Stop | None:
        move, self._move = self._move, None
        if move is None or self._origin is None or not self._controller.attached:
            return None
        window, position, stop = self._origin
        try:
            with self._progress.task():
                return move()
        except Cancelled:
            reason = "pause"
        except ReplayEnd as end:
            self._listener.on_message(str(end), True)
            reason = stop.reason
        finally:
            self._origin = None
        if not self._controller.attached:
            return None
        self._run.show(window)
        if position is None:
            return replace(self._again(), reason=reason, breakpoints=())
        return stop_at(self._run, max(window.first, position - window.journal.dropped), reason)

    def leave(self) -> None:
        if self.is_visited:
            run = self._run
            run.show(run.live)
            run.live.go(None)
            self._breakpoints.data.note_writes_under_way(self._present.frame)

    def resume(self) -> None:
        """The program runs on."""
        self.leave()
        self._histories.note_homes()
        self._histories.forget()

    def _is_in_use(self, window: Window) -> bool:
        is_origin = self._origin is not None and window is self._origin[0]
        return is_origin or window is self._run.shown or self._histories.needs(window)

    def _hits(self) -> Hits:
        return Hits(self._run, self._breakpoints, self._histories, self._finder, self._listener)

    # Commands

    def step_back(self) -> None:
        """Step over, in reverse."""
        stop = self._recorded_stop()
        self._plan(lambda: self._backward.step(stop) or self._at_the_start())

    def reverse_continue(self) -> None:
        self._recorded_stop()
        self._mark_calls()
        self._plan(lambda: self._backward.to_breakpoint(self._present) or self._at_the_start())

    def _mark_calls(self) -> None:
        if self._breakpoints.functions.all:
            self._live.mark_calls(self._present, self.present_point)

    def _at_the_start(self) -> Stop:
        description = self._backward.start_description()
        return replace(self._again(), reason="entry", breakpoints=(), description=description)

    def restart_frame(self, frame: Frame) -> None:
        self._recorded_stop()
        root, vm = frame, self._run.shown.vm
        while root[PARENT] is not None:
            root = root[PARENT]
        thread = next((each for each in list(vm.threads) if each.root is root), vm.main_thread)
        if not self._backward.began_here(thread, frame) and not self._run.has_more_before(self._run.shown):
            raise DebuggerError("This call began before the recording does")
        self._plan(lambda: self._backward.restart(thread, frame) or self._at_present("restart"))

    def go_to(self, position: int) -> None:
        """`position` is one that `history` or a Stop has given."""
        self._recorded_stop()
        live = self._run.live
        earliest = live.position(0) if self._run.replays is None else 0
        if not earliest <= position <= self.present_position:
            raise DebuggerError(f"Step {position} is not in the recording")
        self._plan(lambda: self._go_to(position))

    def _go_to(self, position: int) -> Stop:
        run, subject = self._run, self._histories.marks.get(position)
        if position == self.present_position:
            self._histories.move_to_live()
            return self._at_present("goto")
        if subject is None and position >= run.live.position(0):
            run.show(run.live)
        elif subject or not run.shown.position(0) <= position < run.shown.position(len(run.shown.timeline)):
            run.show_tick(position >> OFFSET_BITS)
        number = subject and subject.number_of(run.shown, position)
        return stop_at(run, run.shown.number_at(position) if number is None else number, "goto")

    def history(self, place: Place | None) -> History:
        with self._query():
            return self._histories.of(place)

    def log_again(self) -> int:
        """Prints what the logpoints would have printed over the whole run. Gives the number of lines."""
        with self._query():
            self._mark_calls()
            if not self._run.live.is_first and self._run.replays is None:
                self._listener.on_message(self._backward.start_description(), False)
            return log_again(
                self._run, self._breakpoints, self._histories, self._hits, self._present, self._listener
            )

    @contextmanager
    def _query(self) -> Iterator[None]:
        self._recorded_stop()
        self._histories.note_homes()
        self._progress.forget_cancel()
        self._origin = self._run.shown, None, self._present
        try:
            with self._progress.task():
                yield
        except Cancelled:
            raise DebuggerError("The search was cancelled") from None
        except ReplayEnd as end:
            raise DebuggerError(str(end)) from None
        finally:
            self._origin = None

    @property
    def position(self) -> int:
        """Of the stop. It compares with those of writes."""
        return self._run.shown.position(self._run.shown.number)

    @property
    def present_position(self) -> int:
        return self._run.live.position(len(self._run.live.timeline))

    def run_forward(self, step: Step | None, top: Frame | None) -> None:
        self._plan(lambda: self._forward(step, top))

    def _recorded_stop(self) -> Stop:
        stop = self._controller.current_stop()
        if not self._settings[0]:
            raise DebuggerError("Nothing is recorded, since recording is off")
        return stop

    def _plan(self, move: Callable[[], Stop | None]) -> None:
        window = self._run.shown
        position = None if window.at is None else window.journal.dropped + window.at
        self._move, self._origin = move, (window, position, self._controller.current_stop())
        self._histories.note_homes()
        self._progress.forget_cancel()
        self._controller.end_stop()

    def _forward(self, step: Step | None, top: Frame | None) -> Stop | None:
        run, present, controller = self._run, self._present, self._controller
        move = Forward(
            run, self._finder, self._hits, self._sources, lambda: self._progress.is_cancelled, step, top
        )
        if (stop := move.go()) is not None:
            is_last = stop.steps_back_is_exact and not stop.steps_back and stop.operation is None
            return self._again() if is_last and stop.reason == present.reason else stop
        self.leave()
        if self._live.has_departed:
            return None
        if present.operation is None:
            if present.breakpoints or self.present_point.kind == "end":  # at what the journal may not hold
                return self._again()
        elif hit := self._hits().stopping(
            self._breakpoints.at(present.frame, present.operation), len(run.live.timeline), present.frame, {}
        ):
            return replace(present, reason=hit[0].reason, breakpoints=hit, returned=move.returned)
        elif step is not None and step.ends_at(
            present.thread, present.frame, present.operation, self._sources
        ):
            return replace(present, reason="step", breakpoints=(), returned=move.returned)
        controller.run_on(step, move.top, present.frame, move.returned)
        return None

    def _again(self) -> Stop:
        self.leave()
        return self._present

    def _at_present(self, reason: str) -> Stop:
        return replace(self._again(), reason=reason, breakpoints=())
