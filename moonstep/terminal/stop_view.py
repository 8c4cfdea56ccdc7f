"""Shows why the program has stopped, and where."""

from __future__ import annotations

from typing import Final

from interp.debugger.control.stops import Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import (
    StackEntry,
)
from interp.engine.chunks import Chunk
from moonstep.terminal.breakpoint_table import BreakpointTable
from moonstep.terminal.pretty_printer import comma_separated, styled
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection
from moonstep.terminal.source_view import SourceView
from moonstep.tracing.canvas import Span

_CONTEXT: Final = 2  # lines on each side of the current one


class StopView:
    def __init__(
        self, debugger: Debugger, screen: Screen, breakpoints: BreakpointTable, source: SourceView
    ) -> None:
        self._debugger, self._screen, self._breakpoints, self._source = debugger, screen, breakpoints, source

    def announce(self, stop: Stop, is_first: bool, last_message: str | None) -> None:
        """Leaves out a description that repeats `last_message`."""
        screen, display, breakpoints = self._screen, self._debugger.display, self._breakpoints
        if stop.reason == "entry" and is_first:
            release = self._debugger.vm.dialect.release
            screen.say(("dim", f"Lua {release}, stopped before the first statement. 'h' lists the commands."))
        elif stop.reason == "pause":
            screen.say(("yellow", "Paused."))
        hit = breakpoints.hit_at(stop)
        if stop.reason == "exception" and stop.raised is not None:
            self.show_error(stop)
        elif hit or stop.description not in (None, last_message):
            reasons = ", ".join(map(breakpoints.title, hit)), stop.description
            screen.say(("yellow", ": ".join(filter(None, reasons))))
        if stop.returned is not None and stop.returned.results:
            screen.say(
                ("dim", "Returned "),
                *comma_separated([styled(display, v) for v in stop.returned.results[:21]]),
            )

    def show_error(self, stop: Stop) -> None:
        screen, display = self._screen, self._debugger.display
        raised = stop.raised
        if raised is None:
            raise DebuggerError("The program is not stopped at an error, or in a message handler")
        title = "Uncaught error" if "uncaught" in raised.filters else "Error"
        message = (
            stop.reason == "exception" and stop.description
        ) or self._debugger.breakpoints.exceptions.message(raised)
        screen.paragraphs("bold red", f"{title}: {message}")
        for name, text in (
            ("value", styled(display, raised.error.value)),
            ("level", str(raised.level)),
            ("blamed", display.text(raised.blamed)),
            ("caught by", display.text(raised.caught_by)),
        ):
            screen.say(("dim", f"{name:<11}"), text, indent=2, hang=11)

    def show_location(self, selection: Selection) -> None:
        thread = f" [coroutine {selection.thread.number}]" if selection.thread.number else ""
        if selection.entry is None:
            self._screen.say(("bold", ">"), thread, " No Lua function is running in this coroutine.")
            return
        entry, code = selection.lua_frame()
        self._screen.say(("bold", "> "), *self.describe_frame(selection.stop, entry), ("magenta", thread))
        self.show_source(selection, code.chunk, entry.line - _CONTEXT, entry.line + _CONTEXT)

    def show_source(self, selection: Selection, chunk: Chunk, first: int, last: int) -> None:
        self._source.show(
            chunk, first, last, selection.lua_frame()[0].line, self._breakpoints.lines_in(chunk)
        )

    def describe_frame(self, stop: Stop, entry: StackEntry) -> list[Span]:
        text, code, raised = self._debugger.display.text, entry.code, stop.raised
        blame = [("red", " (blamed)")] if raised is not None and raised.error.blamed is entry.frame else []
        if code is None:
            return [("dim", text(entry.name) if entry.is_marker else f"builtin {text(entry.name)}"), *blame]
        place = f"{text(code.chunk.short_name)}:{entry.line if entry.line > 0 else '?'}"
        if not self._debugger.sources.is_user_code(code.chunk):
            return [("dim", f"{place} in {text(entry.name)}"), *blame]
        return [("cyan", place), ("", " in "), ("bold", text(entry.name)), *blame]
