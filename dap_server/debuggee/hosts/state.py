"""One of a host's Lua states, with a session that knows of no other."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from dap_server.debuggee.handlers import Context
from dap_server.debuggee.protocol.objects import thread_id
from dap_server.debuggee.requests import HANDLERS
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.target import Target
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.inspection.stack import listed_threads, thread_name
from interp.runtime.machine import Machine


class _HostOutput(Target):
    def __init__(self, flush: Callable[[], None]) -> None:
        self._flush = flush

    def flush_output(self) -> None:
        with suppress(OSError):
            self._flush()


class State:
    """`number` counts from 1, in the order of opening. `send` gets all that its session says."""

    def __init__(
        self,
        number: int,
        vm: Machine,
        is_main: bool,
        parent: Context,
        send: Callable[[State, Json], None],
        flush: Callable[[], None],
    ) -> None:
        self.number, self.vm, self.is_main = number, vm, is_main
        self.session = Session(partial(send, self), HANDLERS, _HostOutput(flush), parent)
        self.context, self.debugger = self.session.context, self.session.context.debugger
        self.debugger.breakpoints.share_ids_with(parent.debugger.breakpoints)
        self.copies: dict[int, Breakpoint] = {}  # of the editor's breakpoints, by id
        self.coroutines: dict[int, str] = {}  # at the last stop: their names, by the session's thread ids

    @property
    def is_stopped(self) -> bool:
        return self.debugger.stop is not None

    @property
    def name(self) -> str:
        """Lua gives a state no name, so it has that of the first of the user's files that it loaded."""
        if self.is_main:
            return "main"
        sources = self.debugger.sources
        loaded = sources.loaded()
        paths = {each: path for each in loaded if (path := each.path or each.recorded_path)}
        files = [path for each, path in paths.items() if sources.is_own(each)] or list(paths.values())
        built_in = [each.label for each in loaded if each.label and "\n" not in each.label]
        built_in.sort(key=lambda label: not label.endswith(".lua"))  # a script before the modules beneath it
        return f"{os.path.basename([*files, *built_in, 'state'][0])} #{self.number}"

    def note_coroutines(self) -> None:
        """On the stopped program's thread."""
        listed = listed_threads(self.debugger.vm)
        self.coroutines = {thread_id(each): thread_name(each) for each in listed if each.number}
