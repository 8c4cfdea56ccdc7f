"""Debugs a saved recording in the terminal: a session for each of its states, one after another."""

from __future__ import annotations

import io
import os
import re
import sys
from argparse import Namespace
from codecs import getincrementaldecoder
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, Final, NoReturn

from interp.debugger.breakpoints.exceptions import HOSTED_FILTERS
from interp.debugger.recordings.playback import Playback, open_to_debug
from interp.recording.encodings import UTF8
from interp.recording.spelling import printable
from interp.replay.errors import Abandoned
from interp.replay.saved import Recording, RecordingError
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Host, Machine
from moonstep.process import prepare_process, release_output
from moonstep.recordings.playback import CANNOT_OPEN, DEPARTS, ENDS_EARLY
from moonstep.terminal.breakpoint_table import SharedBreakpoints
from moonstep.terminal.screen import Screen
from moonstep.terminal.session import Session, reader_for
from moonstep.terminal.sigint import INTERRUPTED, SessionStatus, pause_on_sigint

_COLOUR_OR_RETURN: Final = re.compile(r"\x1b\[[0-9;]*m|\r(?=\n)")
_PLAIN_RUN: Final = re.compile(r"[^\n\t]+")


class _OutputAsText(io.RawIOBase):
    """What a stranger's program prints must not drive the terminal. It loses its colours."""

    def __init__(self, stream: Any, encoding: str) -> None:
        self._stream = stream
        self._decode = getincrementaldecoder(encoding)("backslashreplace").decode
        self._encoding = encoding

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        text = _COLOUR_OR_RETURN.sub("", self._decode(bytes(data)))
        shown = _PLAIN_RUN.sub(lambda found: printable(found[0]), text)
        self._stream.write(shown.encode(self._encoding, "backslashreplace"))
        return len(data)

    def flush(self) -> None:
        self._stream.flush()

    def close(self) -> None:
        """The stream is the process's."""


class _ReplaySession(Session):
    def quit(self) -> NoReturn:
        self.status.has_quit = True
        self.debugger.detach()
        raise Abandoned


class _TerminalPlayback(Playback):
    _session: _ReplaySession

    def __init__(self, recording: Recording, options: Namespace) -> None:
        super().__init__(recording, self._host)
        self._options, self.screen = options, Screen.standard(options.encoding or UTF8)
        self.status, self._breakpoints = SessionStatus(), SharedBreakpoints()
        self._reader = reader_for(self.screen, lambda typed: self._session.completions(typed))
        self._filters: Mapping[str, str] = dict.fromkeys(HOSTED_FILTERS, "")
        self._signals = ExitStack()

    def _host(self) -> Host:
        shared = self.screen.share_with(Host())
        streams: list[Any] = [
            _OutputAsText(each, self.screen.source_encoding) for each in (shared.stdout, shared.stderr)
        ]
        return Host(io.BytesIO(), *streams)

    def on_open(self, vm: Machine, number: int) -> None:
        session = _ReplaySession(self.screen, os.getcwd(), self.status, self._reader, self._breakpoints)
        self._session, debugger = session, session.debugger
        self.prepare(debugger)
        debugger.breakpoints.exceptions.filters = self._filters
        session.attach(vm, self._options.record, self._options.encoding)
        session.share_breakpoints()
        self._signals.enter_context(pause_on_sigint(debugger, self.screen, self.status))
        if number > 1:
            self.screen.say(("magenta", f"In state {number}:"))
        if not self.status.stops:
            debugger.pause("entry")

    def on_close(self, vm: Machine) -> None:
        self._signals.close()
        self._filters = self._session.debugger.breakpoints.exceptions.filters
        self._session.close()
        vm.host.stdout.flush()
        if self.status.has_quit and sys.exc_info()[0] is not Abandoned:  # by a second Ctrl-C
            raise ProgramExit(INTERRUPTED, False)

    def tell(self, text: str, is_problem: bool) -> None:
        if not self.status.has_quit:
            self.screen.paragraphs("red" if is_problem else "dim", text)


def debug_recording(options: Namespace) -> int:
    try:
        playback = _TerminalPlayback(open_to_debug(options.replay), options)
    except RecordingError as error:
        print(f"moonstep: {error}", file=sys.stderr)
        return CANNOT_OPEN
    prepare_process()
    try:
        status = playback.run()
    except Abandoned:
        status = 0
    except ProgramExit as exit:
        status = exit.status
    if status is None:
        status = DEPARTS if playback.has_departed else ENDS_EARLY
    elif not playback.status.has_quit:
        playback.screen.say(("dim", f"The recorded run ended with exit code {status}."))
    release_output()
    return status
