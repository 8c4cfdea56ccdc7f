"""Inside a host that a supervisor has started."""

from __future__ import annotations

import os
import signal
import socket
import sys
from contextlib import suppress
from ctypes import c_size_t, c_void_p
from threading import Event, Thread
from typing import Final

from dap_server.debuggee.hosts.debugged import DebuggedHost, signals_left_to_host
from dap_server.debuggee.hosts.session import HostSession
from dap_server.debuggee.hosts.states import States
from dap_server.debuggee.hosts.supervisor import FIRST_STATE_EVENT
from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.targets.shuffling import chosen_seed
from dap_server.debuggee.targets.target import Target
from dap_server.wire.arguments import Arguments
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import FramingError
from dap_server.wire.launch_options import HostOptions
from dap_server.wire.sockets import SocketConnection
from interp.capi import stdio
from interp.capi.hosts.neovim import pass_on_to_server
from interp.capi.hosts.process import HostProcess
from interp.debugger.debugger import Debugger

_LINE_BUFFERED: Final = 1
_NOT_DEBUGGED: Final = (
    "moonstep: this process is not debugged: a launch debugs only the first host that it starts"
)


def enter(process: HostProcess, address: str) -> None:
    """Returns, and so lets `main` begin, once the editor has set its breakpoints."""
    if pass_on_to_server():
        return
    link = socket.socket(socket.AF_UNIX)
    try:
        link.connect(address)
    except OSError:
        link.close()
        print(_NOT_DEBUGGED, file=sys.stderr, flush=True)
        return
    # As on a terminal, so that a line shows when it is written.
    stdio.libc.setvbuf(c_void_p(stdio.standard_file("stdout")), None, _LINE_BUFFERED, c_size_t(0))
    connection = SocketConnection(link)
    target = _Launched(DebuggedHost(process), States(connection.send, process.dialect))
    with signals_left_to_host():
        Thread(target=target.serve, args=(connection,), name="moonstep reader", daemon=True).start()
    target.started.wait()


class _Launched(Target):
    def __init__(self, host: DebuggedHost, states: States) -> None:
        self._host, self._states = host, states
        self.started = Event()
        self._is_ours = False  # it is to end with the session

    def serve(self, connection: SocketConnection) -> None:
        try:
            with suppress(FramingError):
                HostSession(self._states, self).serve(connection)
        finally:
            if self._is_ours:  # it may have left the supervisor's process group
                os.kill(os.getpid(), signal.SIGKILL)
            if not self.started.is_set():
                print(_NOT_DEBUGGED, file=sys.stderr, flush=True)
                self.start()

    def launch(
        self, arguments: Arguments, debugger: Debugger, events: Events, conventions: ClientConventions
    ) -> None:
        def announce_state() -> None:
            self._host.at_open = lambda: None
            events.send(FIRST_STATE_EVENT)

        options, self._is_ours = HostOptions(arguments, conventions), True
        self._host.seed, self._host.at_open = chosen_seed(options.shuffle_pairs, events), announce_state
        if options.no_debug or not options.record:
            self._host.logs = None
        if not options.no_debug:
            self._states.configure(options)
            self._states.stops_on_entry = options.stop_on_entry
            self._host.attach(self._states)

    def start(self) -> None:
        self.started.set()

    def save(self, path: str) -> None:
        self._host.save(path)

    def terminate(self) -> None:
        self._host.terminate()
        self.start()

    def disconnect(self, terminate: bool | None) -> None:
        if terminate is False:
            self._is_ours = False
            self._host.detach()
            self.start()
