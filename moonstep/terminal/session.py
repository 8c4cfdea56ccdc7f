"""One run under the terminal debugger. At each stop it talks to the user, on the program's own thread."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Final, Literal, NoReturn

from interp.debugger.control.stops import Listener, Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.completions import complete
from interp.debugger.recordings.saving import save_session
from interp.recording.encodings import UTF8, EncodingHint
from interp.runtime.errors import ProgramExit
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.stdlib.system.streams import flush_output
from moonstep import encoding_option
from moonstep.terminal.breakpoint_table import BreakpointTable, SharedBreakpoints
from moonstep.terminal.commands.table import command_parser
from moonstep.terminal.readers import Completions, PlainReader, Reader
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection
from moonstep.terminal.sigint import SessionStatus
from moonstep.terminal.source_view import SourceView
from moonstep.terminal.stop_view import StopView

_RECORDING: Final[dict[str, bool | Literal["auto"]]] = {"on": True, "off": False, "auto": "auto"}


class Session(Listener):
    _selection: Selection  # only during a stop

    def __init__(
        self,
        screen: Screen,
        folder: str,
        status: SessionStatus | None = None,
        reader: Reader | None = None,
        shared: SharedBreakpoints | None = None,
    ) -> None:
        """`folder` is the script's. The states of a host have a session each, and share the last three."""
        self._screen, self.debugger, self.status = screen, Debugger(self), status or SessionStatus()
        self._breakpoints = BreakpointTable(self.debugger, folder, shared or SharedBreakpoints())
        source = SourceView(screen)
        self._view = StopView(self.debugger, screen, self._breakpoints, source)
        self._parser = command_parser(
            self.debugger, screen, self._breakpoints, source, self._view, self.quit, self.save
        )
        self._is_failing = False
        self._reader = reader or reader_for(screen, self.completions)
        self._last_message: str | None = None  # the last message, which the next stop may repeat
        self._repeat: Callable[[], object] | None = None  # what an empty line does

    def attach(self, vm: Machine, record: str, encoding: str | None) -> None:
        self.debugger.sources.read_json = json.loads
        self.debugger.past.set_mode(_RECORDING[record])
        self.debugger.attach(vm, encoding or UTF8)
        if encoding is None:
            vm.probes.add(EncodingHint(encoding_option.EXAMPLE, lambda hint: self.on_message(hint, False)))

    def share_breakpoints(self) -> None:
        """From now until `close`, with the sessions of the other states."""
        self._breakpoints.join()

    def close(self) -> None:
        self._breakpoints.leave()
        self.debugger.detach()

    def save(self, path: str) -> None:
        save_session(path, [self.debugger.live_vm], [self.debugger])

    def on_stop(self, stop: Stop) -> None:
        self.status.stops += 1
        self._is_failing |= stop.raised is not None and "uncaught" in stop.raised.filters
        flush_output(self.debugger.live_vm)
        self._screen.measure()
        self._selection = Selection(stop, stop.thread)
        if stop.reason == "exception" and stop.raised is not None:
            self._select(self.debugger.breakpoints.exceptions.focus(stop.raised))
        try:
            self._view.announce(stop, self.status.stops == 1, self._last_message)
            self._breakpoints.remove_temporary(stop)
            self._view.show_location(self._selection)
            while not self._execute(self._read()):
                pass
        finally:
            del self._selection  # it would keep a coroutine and its values from being collected

    def _select(self, frame: Frame | None) -> None:
        selection = self._selection
        if frame is not None and frame is not selection.frame:
            numbered = enumerate(selection.entries)
            selection.select_frame(next(number for number, entry in numbered if entry.frame is frame))

    def on_message(self, text: str, is_problem: bool) -> None:
        flush_output(self.debugger.live_vm)
        self._last_message = text
        self._screen.paragraphs("red" if is_problem else "yellow", text)

    def on_progress(self, title: str, fraction: float) -> None:
        self._screen.show_progress(f"{title}: {fraction:.0%} (Ctrl-C cancels)")

    def on_progress_end(self) -> None:
        self._screen.write("")

    def quit(self) -> NoReturn:
        """As `os.exit` would, with no finalizers. A program that was failing has still failed."""
        self.status.has_quit = True
        self.debugger.detach()
        raise ProgramExit(int(self._is_failing), False)

    def _read(self) -> str:
        stop, self._last_message = self._selection.stop, None
        prompt = (
            f"(past -{stop.steps_back}{'' if stop.steps_back_is_exact else '+'}) "
            if stop.in_past
            else "(moonstep) "
        )
        try:
            self.status.is_reading = True
            line = self._reader.read(prompt, stop.in_past)
        except KeyboardInterrupt:
            line = "!"
        finally:
            self.status.is_reading = False
        self._screen.measure()
        return self.quit() if line is None else line.strip()

    def _execute(self, line: str) -> bool:
        """Says whether the stop is over."""
        try:
            if line:
                self._repeat = None
                command, argument = self._parser.parse(line)
                if command.repeats:
                    self._repeat = lambda: command.run(
                        self._selection, argument if command.name != "list" else ""
                    )
                command.run(self._selection, argument)
            elif self._repeat is not None:
                self._repeat()
        except DebuggerError as error:
            self.on_message(str(error), True)
        return self.debugger.stop is not self._selection.stop

    def completions(self, typed: str) -> tuple[str, list[str]]:
        prefix, words, takes_lua = self._parser.completions(typed)
        if takes_lua:
            with suppress(DebuggerError):
                prefix, found = complete(self.debugger.display, typed, self._selection.frame)
                words += [each.name for each in found]
        return prefix, list(dict.fromkeys(words))


def reader_for(
    screen: Screen, completions: Completions, read_line: Callable[[], bytes] | None = None
) -> Reader:
    if not (os.isatty(0) and screen.file.isatty()) or os.environ.get("TERM") in ("dumb", "unknown"):
        return PlainReader(screen, read_line)
    from moonstep.terminal.line_editor import LineEditor

    return LineEditor(screen, completions)
