"""Shows why the program has stopped, and where."""

from __future__ import annotations

from typing import Final

from interp.debugger.control.stops import Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.rows import Variable
from interp.debugger.inspection.scopes import FinishedCall
from interp.debugger.inspection.stack import (
    StackEntry,
)
from interp.debugger.sources.source import Place
from interp.engine.prototype import Prototype
from moonstep.terminal.breakpoint_table import BreakpointTable, relative_path
from moonstep.terminal.pretty_printer import comma_separated, styled
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection
from moonstep.terminal.source_view import SourceView
from moonstep.tracing.canvas import Span

_LOCALS: Final = 20  # of a finished call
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
            dialect = self._debugger.vm.dialect
            release = f"{dialect.title.split()[0]} {dialect.release}"
            screen.say(("dim", f"{release}, stopped before the first statement. 'h' lists the commands."))
        elif stop.reason == "pause" and stop.ending is None:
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
        if stop.returned is not None:
            rows = FinishedCall(display.vm, stop.returned.final_frame(), ()).named()
            variables = [row for row in rows if isinstance(row, Variable)]
            if shown := [
                f"{display.text(each.name)} = {display.value(each.value)}" for each in variables[:_LOCALS]
            ]:
                more = ", …" * (len(variables) > _LOCALS)
                screen.say(
                    ("dim", "Its locals were " if stop.returned.results else "The call ended with "),
                    ", ".join(shown) + more,
                    hang=2,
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
        entry = selection.lua_frame()[0]
        self._screen.say(("bold", "> "), *self.describe_frame(selection.stop, entry), ("magenta", thread))
        if place := self.place_to_list(selection):
            self.show_source(place, place.line - _CONTEXT, place.line + _CONTEXT)

    def place_to_list(self, selection: Selection) -> Place | None:
        """Of the selected frame. If there is none, this says so."""
        place = selection.lua_frame()[0].place(self._debugger.sources)
        if place is None:
            self._screen.say(("dim", "This function was loaded without its source."))
        return place

    def show_source(self, place: Place, first: int, last: int) -> None:
        self._source.show(place, first, last, self._breakpoints.lines_in(place))

    def lines_of_function(self, code: Prototype, place: Place) -> tuple[int, int]:
        """Its first and last, in the text that `place` is in."""
        sources, tree = self._debugger.sources, code.tree
        if not tree.line:
            return 1, self._source.length(place)
        lines = {tree.line, tree.end_line, *[each.line for each in code.operations]}
        generated = sources.of(code.chunk)
        if place.source is not generated:
            origins = filter(None, (generated.origin(line, "") for line in lines))
            lines = {each.line for each in origins if generated.originals[each.original] is place.source}
        if place.path is not None and (edits := sources.edits_of(place.source)):
            lines = set(map(edits.new_line, lines))
        return min(lines, default=place.line), max(lines, default=place.line)

    def _describe_place(self, entry: StackEntry, code: Prototype) -> str:
        place, text = entry.place(self._debugger.sources), self._debugger.display.text
        if place is None:
            return f"{text(code.chunk.short_name)}:?"
        source = place.source
        # Lua's own name for it is what messages have, so it stays where it is the file's path.
        is_named = source.path == source.named and source is self._debugger.sources.of(code.chunk)
        name = text(source.name) if source.path is None or is_named else relative_path(source.path)
        return f"{name}:{place.line}{' (as it was loaded)' * place.is_outdated}"

    def describe_frame(self, stop: Stop, entry: StackEntry) -> list[Span]:
        text, code, raised = self._debugger.display.text, entry.code, stop.raised
        blame = [("red", " (blamed)")] if raised is not None and raised.error.blamed is entry.frame else []
        if code is None:
            return [("dim", text(entry.name) if entry.is_marker else f"builtin {text(entry.name)}"), *blame]
        place = self._describe_place(entry, code)
        if not self._debugger.sources.is_user_code(code.chunk):
            return [("dim", f"{place} in {text(entry.name)}"), *blame]
        return [("cyan", place), ("", " in "), ("bold", text(entry.name)), *blame]
