"""A host's process, and the editor that is debugging it now, if any."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dap_server.debuggee.hosts.states import States
from dap_server.wire.arguments import RequestError
from interp.capi.hosts.process import HostListener, HostProcess
from interp.debugger.recordings.saving import HostLogs, own_command, save_session
from interp.runtime.machine import Machine


@contextmanager
def signals_left_to_host() -> Iterator[None]:
    """Threads that start meanwhile take no signals, nor do those that they start."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _block_signals(*_: object) -> None:
    """The first thing that a new thread does, for those that the host's own start, as to time a watch."""
    sys.setprofile(None)
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())


class DebuggedHost(HostListener):
    def __init__(self, process: HostProcess, seed: int | None = None) -> None:
        self.process, self.seed = process, seed
        self.logs: HostLogs | None = HostLogs()  # without them, nothing is recorded
        self.at_open: Callable[[], None] = lambda: None
        self.at_exit: Callable[[int], None] = lambda status: None
        self._states: States | None = None
        self._main: Machine | None = None  # the first open state of the process's main thread
        process.listener = self
        threading.setprofile(_block_signals)

    def attach(self, states: States) -> None:
        self._states = states
        states.add_all(self.process.states, self._main)

    def detach(self) -> None:
        states, self._states = self._states, None
        if states is not None:
            states.remove_all()

    def save(self, path: str) -> None:
        if (states := self._states) is None or not self.process.has_made_state:
            raise RequestError("No Lua state is being debugged, so there is nothing to save")
        logs = [] if self.logs is None else self.logs.all()
        save_session(path, logs, [each.debugger for each in states.all()], own_command())

    def terminate(self) -> None:
        """The host ends in its own way, as after `kill`."""
        self.detach()
        os.kill(os.getpid(), signal.SIGTERM)

    def on_open(self, vm: Machine) -> None:
        vm.layouts.shuffle(self.seed)
        if self.logs is not None:
            self.logs.open(vm)
        self.at_open()
        if self._main is None and threading.get_native_id() == os.getpid():
            self._main = vm
        if (states := self._states) is not None:
            states.add(vm, vm is self._main)

    def on_enter(self, vm: Machine) -> None:
        if (states := self._states) is not None and (state := states.of(vm)) is not None:
            state.debugger.carry_step_over_host()

    def on_close(self, vm: Machine) -> None:
        if vm is self._main:
            self._main = None
        if (states := self._states) is not None:
            states.remove(vm)
        if self.logs is not None:
            self.logs.close(vm)

    def on_exit(self, status: int) -> None:
        self.at_exit(status)
