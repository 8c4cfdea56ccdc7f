"""Prints what the logpoints would have printed, had they been set from the start."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.debugger.breakpoints.base import BreakpointListener
from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.stops import Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.past.moves.hits import Hits
from interp.debugger.past.run import Run
from interp.debugger.past.search.histories import Histories
from interp.debugger.past.search.stops import PastChecker, Search

_TITLE: Final = "Replaying the logpoints"


class _Counting(BreakpointListener):
    def __init__(self, listener: BreakpointListener) -> None:
        self._listener, self.count = listener, 0

    def on_message(self, text: str, is_problem: bool) -> None:
        self.count += not is_problem
        self._listener.on_message(text, is_problem)


def log_again(
    run: Run,
    breakpoints: BreakpointTable,
    histories: Histories,
    hits: Callable[[], Hits],
    present: Stop,
    listener: BreakpointListener,
) -> int:
    """Up to the present, or to the end of a saved recording. Gives the number of lines."""
    if not any(each.rule and each.rule.template for each in breakpoints.all()):
        raise DebuggerError("There is no logpoint: set one first")
    printer, counts = _Counting(listener), dict[int, int]()
    is_saved = run.live.vm.outside.is_replay
    if run.has_more_before(run.live) or (is_saved and run.replays is not None):
        trails = [(each, trail) for each, trail in histories.trails() if each.trigger.message]
        search = Search(run, breakpoints, trails, printer)
        try:
            if is_saved:
                search.run_to_end(_TITLE, run.live.vm.clock.now)
                return printer.count
            search.run_to(run.live.start, title=_TITLE)
        finally:
            search.replay.close()
        counts = search.checker.hits
    window, at = run.shown, run.shown.at
    try:
        run.show(run.live)
        checker = PastChecker(run.view.evaluator, printer, counts)
        hits().go_through(checker)
        if present.operation is not None:
            run.live.go(None)
            checker.triggered(breakpoints.at(present.frame, present.operation), present.frame, {})
    finally:
        run.show(window)
        window.go(at)
    return printer.count
