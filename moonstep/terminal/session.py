"""One run under the terminal debugger. At each stop it talks to the user, on the program's own thread."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NoReturn

from interp.debugger.control.stops import Listener, Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.completions import complete
from interp.debugger.inspection.stack import StackEntry
from interp.engine.chunks import Chunk
from interp.runtime.errors import ProgramExit
from interp.stdlib.system.streams import flush_output
from moonstep.terminal import language
from moonstep.terminal.focus import Focus
from moonstep.terminal.outline import styled
from moonstep.terminal.points import Points
from moonstep.terminal.readers import reader_for
from moonstep.terminal.screen import Screen
from moonstep.terminal.source_view import SourceView
from moonstep.tracing.canvas import Span

_CONTEXT = 2  # lines on each side of the current one


class Session(Listener):
    focus: Focus  # only during a stop

    def __init__(self, screen: Screen, script: str) -> None:
        self.screen, self.debugger = screen, Debugger(self)
        self.points, self.view = Points(self.debugger, script), SourceView(screen)
        self.stops = 0
        self.is_reading = self.has_quit = self._is_failing = False
        self._reader = reader_for(screen, self._completions)
        self._told: str | None = None  # the last message, which the next stop may repeat
        self._again: Callable[[], object] | None = None  # what an empty line does

    def on_stop(self, stop: Stop) -> None:
        self.stops += 1
        self._is_failing |= stop.raised is not None and "uncaught" in stop.raised.filters
        flush_output(self.debugger.vm)
        self.screen.measure()
        self.focus = Focus(stop, stop.thread)
        try:
            self._announce(stop)
            while not self._obey(self._read()):
                pass
        finally:
            del self.focus  # it would keep a coroutine and its values from being collected

    def on_message(self, text: str, is_problem: bool) -> None:
        flush_output(self.debugger.vm)
        self._told = text
        self.screen.paragraphs("red" if is_problem else "yellow", text)

    def quit(self) -> NoReturn:
        """As `os.exit` would, with no finalizers. A program that was failing has still failed."""
        self.has_quit = True
        self.debugger.detach()
        raise ProgramExit(int(self._is_failing), False)

    def _read(self) -> str:
        stop, self._told = self.focus.stop, None
        prompt = f"(past -{stop.steps_back}) " if stop.in_past else "(moonstep) "
        try:
            self.is_reading = True
            line = self._reader.read(prompt, stop.in_past)
        except KeyboardInterrupt:
            line = "!"
        finally:
            self.is_reading = False
        self.screen.measure()
        return self.quit() if line is None else line.strip()

    def _obey(self, line: str) -> bool:
        """Says whether the stop is over."""
        try:
            if line:
                self._again = None
                command, argument = language.parse(line)
                if command.repeats:
                    self._again = lambda: command.run(self, argument if command.name != "list" else "")
                command.run(self, argument)
            elif self._again is not None:
                self._again()
        except DebuggerError as error:
            self.on_message(str(error), True)
        return self.debugger.stop is not self.focus.stop

    def _completions(self, typed: str) -> tuple[str, list[str]]:
        prefix, words, takes_lua = language.completions(typed)
        if takes_lua:
            with suppress(DebuggerError):
                prefix, found = complete(self.debugger.display, typed, self.focus.frame)
                words += [each.name for each in found]
        return prefix, list(dict.fromkeys(words))

    # Showing where the program is

    def _announce(self, stop: Stop) -> None:
        screen, display, points = self.screen, self.debugger.display, self.points
        if stop.reason == "entry" and self.stops == 1:
            release = self.debugger.vm.dialect.release
            screen.say(("dim", f"Lua {release}, stopped before the first statement. 'h' lists the commands."))
        elif stop.reason == "pause":
            screen.say(("yellow", "Paused."))
        hit = [number for number, each in points.all.items() if each in stop.breakpoints]
        if stop.reason == "exception" and stop.raised is not None:
            self.show_error()
        elif hit or stop.description not in (None, self._told):
            reasons = ", ".join(map(points.title, hit)), stop.description
            screen.say(("yellow", ": ".join(filter(None, reasons))))
        for number in points.temporary.intersection(hit):
            points.remove(number)
        if stop.returned is not None and stop.returned.results:
            screen.say(
                ("dim", "Returned "), *self.spans([styled(display, v) for v in stop.returned.results[:21]])
            )
        self.show_place()

    @staticmethod
    def spans(values: list[Span]) -> Iterator[Span]:
        """With commas between them, and an ellipsis for all after the twentieth."""
        for number, value in enumerate(values[:21]):
            yield "", ", " if number else ""
            yield value if number < 20 else ("dim", "…")

    def show_error(self) -> None:
        screen, display, stop = self.screen, self.debugger.display, self.focus.stop
        raised = stop.raised
        if raised is None:
            raise DebuggerError("The program is not stopped at an error, or in a message handler")
        title = "Uncaught error" if "uncaught" in raised.filters else "Error"
        message = (stop.reason == "exception" and stop.description) or raised.message(display)
        screen.paragraphs("bold red", f"{title}: {message}")
        for name, text in (
            ("value", styled(display, raised.error.value)),
            ("level", str(raised.level)),
            ("blamed", display.text(raised.blamed)),
            ("caught by", display.text(raised.caught_by)),
        ):
            screen.say(("dim", f"{name:<11}"), text, indent=2, hang=11)

    def show_place(self) -> None:
        focus = self.focus
        thread = f" [coroutine {focus.thread.number}]" if focus.thread.number else ""
        if focus.entry is None:
            self.screen.say(("bold", ">"), thread, " No Lua function is running in this coroutine.")
            return
        entry, code = focus.lua()
        self.screen.say(("bold", "> "), *self.heading(entry), ("magenta", thread))
        self.show_source(code.chunk, entry.line - _CONTEXT, entry.line + _CONTEXT)

    def show_source(self, chunk: Chunk, first: int, last: int) -> None:
        self.view.show(chunk, first, last, self.focus.lua()[0].line, self.points.lines_in(chunk))

    def heading(self, entry: StackEntry) -> list[Span]:
        text, code, raised = self.debugger.display.text, entry.code, self.focus.stop.raised
        blame = [("red", " (blamed)")] if raised is not None and raised.error.blamed is entry.frame else []
        if code is None:
            return [("dim", text(entry.name) if entry.is_marker else f"builtin {text(entry.name)}"), *blame]
        place = f"{text(code.chunk.short_name)}:{entry.line if entry.line > 0 else '?'}"
        return [("cyan", place), ("", " in "), ("bold", text(entry.name)), *blame]
