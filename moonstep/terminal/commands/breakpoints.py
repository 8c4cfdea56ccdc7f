"""The commands that set, list and clear breakpoints and watches."""

from __future__ import annotations

from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.errors import DebuggerError
from moonstep.terminal.breakpoint_table import BreakpointTable
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection


class BreakpointCommands:
    def __init__(self, breakpoints: BreakpointTable, screen: Screen) -> None:
        self._breakpoints, self._screen = breakpoints, screen

    def set_breakpoint(self, selection: Selection, text: str, once: bool = False) -> None:
        if text:
            self._add(self._breakpoints.parse_breakpoint(text, selection), once)
        else:
            self._list()

    def set_logpoint(self, selection: Selection, text: str) -> None:
        self._add(self._breakpoints.parse_logpoint(text, selection), False)

    def watch(self, selection: Selection, text: str) -> None:
        if text:
            self._add(self._breakpoints.parse_watchpoint(text, selection), False)
        else:
            self._list()

    def _add(self, breakpoint: Breakpoint, once: bool) -> None:
        number = self._breakpoints.add(breakpoint)
        if once:
            self._breakpoints.temporary.add(number)
        note = ""
        if breakpoint.problem:
            note = f" (pending: {breakpoint.problem})"
        elif isinstance(breakpoint, LineBreakpoint) and breakpoint.line != breakpoint.wanted_line:
            note = f" (no statement starts on line {breakpoint.wanted_line})"
        self._screen.say(self._breakpoints.describe(number), ("dim", note))

    def _list(self) -> None:
        breakpoints = self._breakpoints
        breakpoints.follow_edits()
        for number, breakpoint in breakpoints.all.items():
            hits = f" ({breakpoint.hits} hit{'s' * (breakpoint.hits != 1)})"
            self._screen.say(
                breakpoints.describe(number),
                ("dim", hits),
                ("red", f" {breakpoint.problem}" * bool(breakpoint.problem)),
            )
        if not breakpoints.all:
            self._screen.say("There are no breakpoints or watches.")

    def clear(self, selection: Selection, text: str) -> None:
        breakpoints = self._breakpoints
        numbers = breakpoints.find(text, selection) if text else list(breakpoints.all)
        if not numbers:
            raise DebuggerError("There are no breakpoints or watches")
        for number in numbers:
            self._screen.say("Cleared: ", breakpoints.describe(number))
            breakpoints.remove(number)
