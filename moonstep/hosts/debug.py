"""`moonstep debug --exec`: a session for each state. They share the terminal, and take turns at it.

Whoever has the turn may also change the other sessions' breakpoints. A state that waits for its turn may find
that its reason to stop has gone, and then runs on.
"""

from __future__ import annotations

import signal
from argparse import Namespace
from collections.abc import Mapping
from threading import RLock, Timer
from typing import Any, NoReturn

from interp.capi import stdio
from interp.capi.hosts.process import HostListener, HostProcess
from interp.capi.hosts.signals import handlers_kept
from interp.debugger.breakpoints.exceptions import HOSTED_FILTERS
from interp.debugger.control.stops import Stop
from interp.debugger.recordings.saving import HostLogs, own_command, save_session
from interp.recording.encodings import UTF8
from interp.runtime.machine import Machine
from moonstep.terminal.breakpoint_table import SharedBreakpoints
from moonstep.terminal.screen import Screen
from moonstep.terminal.session import Session, reader_for
from moonstep.terminal.sigint import HINT_DELAY, INTERRUPTED, SessionStatus


class _Terminal:
    """What the sessions share."""

    def __init__(self, process: HostProcess, encoding: str) -> None:
        self.process, self.screen, self.turn = process, Screen.standard(encoding), RLock()
        self.status, self.breakpoints = SessionStatus(), SharedBreakpoints()
        self.reader = reader_for(self.screen, self._completions, stdio.Input().readline)
        self.filters: Mapping[str, str] = dict.fromkeys(HOSTED_FILTERS, "")
        self.sessions: dict[Machine, _StateSession] = {}
        self.current: _StateSession | None = None  # it has the turn
        self.logs = HostLogs()
        self.last_state = 1
        self.wanted: str | None = "entry"  # the reason for which the next state to run Lua stops

    def _completions(self, typed: str) -> tuple[str, list[str]]:
        return ("", []) if self.current is None else self.current.completions(typed)

    def quit(self, status: int) -> NoReturn:
        self.status.has_quit = True
        self.process.end_at_once(status)


class _StateSession(Session):
    def __init__(self, terminal: _Terminal, vm: Machine, number: int, options: Namespace) -> None:
        super().__init__(
            terminal.screen, options.roots[-1], terminal.status, terminal.reader, terminal.breakpoints
        )
        self._terminal, self._number = terminal, number
        self._was_asked = False
        terminal.screen.share_with(vm.host)
        self.debugger.sources.finder.set_roots(options.roots)
        self.debugger.breakpoints.exceptions.filters = terminal.filters
        self.attach(vm, options.record, options.encoding)
        self.share_breakpoints()

    def ask_to_stop(self, reason: str) -> None:
        self._was_asked = True
        self.debugger.pause(reason)

    def save(self, path: str) -> None:
        debuggers = [each.debugger for each in self._terminal.sessions.values()]
        save_session(path, self._terminal.logs.all(), debuggers, own_command())

    def on_stop(self, stop: Stop) -> None:
        terminal = self._terminal
        with terminal.turn:
            if self._has_lapsed(stop):
                self.debugger.resume()
                return
            if stop.reason == "entry" and terminal.wanted == "pause":  # it was slow, and now answers Ctrl-C
                stop.reason = "pause"
            terminal.wanted, terminal.current = None, self
            self._is_failing |= stop.reason == "exception"
            if terminal.last_state != self._number:
                terminal.last_state = self._number
                stdio.libc.fflush(stdio.standard_file("stdout"))
                self._screen.say(("magenta", f"In state {self._number}:"))
            try:
                with handlers_kept(signal.SIGINT, signal.SIGWINCH):  # the line editor takes them
                    super().on_stop(stop)
            finally:
                terminal.current = None
            self._is_failing = False  # a host outlives an error
            terminal.filters = self.debugger.breakpoints.exceptions.filters
            for session in terminal.sessions.values():
                session.debugger.breakpoints.exceptions.filters = terminal.filters

    def _has_lapsed(self, stop: Stop) -> bool:
        was_asked, self._was_asked = self._was_asked, False
        if was_asked and stop.reason in ("entry", "pause"):
            return self._terminal.wanted is None
        is_after_another = self._terminal.last_state != self._number  # who may have cleared it
        return is_after_another and bool(stop.breakpoints) and not self._breakpoints.hit_at(stop)

    def quit(self) -> NoReturn:
        self._terminal.quit(int(self._is_failing))


class _Debugging(HostListener):
    def __init__(self, process: HostProcess, options: Namespace) -> None:
        self._options, self._terminal = options, _Terminal(process, options.encoding or UTF8)
        self._opened = 0
        self._stuck_after: int | None = None  # the stop since which a pause has been waiting

    def on_open(self, vm: Machine) -> None:
        terminal = self._terminal
        vm.layouts.shuffle(self._options.seed)
        if self._options.record != "off":
            terminal.logs.open(vm)
        with terminal.turn:  # so it misses no breakpoint that is being typed
            self._opened += 1
            session = terminal.sessions[vm] = _StateSession(terminal, vm, self._opened, self._options)
            if terminal.wanted is not None:
                session.ask_to_stop(terminal.wanted)

    def on_enter(self, vm: Machine) -> None:
        self._terminal.sessions[vm].debugger.carry_step_over_host()

    def on_close(self, vm: Machine) -> None:
        with self._terminal.turn:
            self._terminal.sessions.pop(vm).close()
            self._terminal.logs.close(vm)

    def on_exit(self, status: int) -> None:
        terminal = self._terminal
        if terminal.status.has_quit:
            return
        terminal.turn.acquire()  # for good: a stop under way ends first, and no other begins
        ran = "ended" if terminal.status.stops else "ran no Lua, and ended"
        terminal.screen.say(("dim", f"The host {ran} with exit code {status}."))

    def on_interrupt(self) -> None:
        terminal, stops = self._terminal, self._terminal.status.stops
        if (current := terminal.current) is not None:
            if not terminal.status.is_reading:
                current.debugger.interrupt()
            return
        if self._stuck_after == stops:
            terminal.quit(INTERRUPTED)
        terminal.screen.mid_line = terminal.screen.file.isatty()  # it has echoed ^C
        terminal.wanted = "pause"
        for session in list(terminal.sessions.values()):
            if terminal.wanted is not None:
                session.ask_to_stop("pause")
        Timer(HINT_DELAY, self._hint, (stops,)).start()

    def _hint(self, stops: int) -> None:
        if self._terminal.status.stops == stops != self._stuck_after:
            self._stuck_after = stops
            self._terminal.screen.say(
                ("yellow", "The host pauses when it next runs Lua. Ctrl-C again ends it.")
            )


def enter(process: HostProcess, settings: dict[str, Any]) -> None:
    process.listener = debugging = _Debugging(process, Namespace(**settings))
    process.on_interrupt(debugging.on_interrupt)
