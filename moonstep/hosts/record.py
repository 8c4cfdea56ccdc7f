"""`moonstep record --exec`: one file, with a log for each state."""

from __future__ import annotations

import os
import signal
from typing import IO, Any, Final, cast

from interp.capi import stdio
from interp.capi.hosts.neovim import pass_on_to_server
from interp.capi.hosts.process import HostListener, HostProcess
from interp.capi.library import library_for
from interp.replay.recorder import Recorder, record
from interp.runtime.machine import Machine
from moonstep.hosts import run
from moonstep.recordings.keeper import Keeper, cannot_write, say
from moonstep.recordings.naming import stamp
from moonstep.recordings.order import CountedStream, OutputOrder

_PATIENCE: Final = 0.2  # seconds, for a write that may be stuck


class _Recording(HostListener):
    """It stands in front of the listener of `moonstep run`, which may be a debugger's."""

    def __init__(self, keeper: Keeper, behind: HostListener, is_debugged: bool) -> None:
        self._keeper, self._behind, self._is_debugged = keeper, behind, is_debugged
        self.order = OutputOrder()
        keeper.saver.take_order = self.order.take

    def on_open(self, vm: Machine) -> None:
        self._behind.on_open(vm)
        if self._keeper.saver.is_in_a_fork:
            return
        recorder = vm.outside if isinstance(vm.outside, Recorder) else record(vm, "host")
        recorder.captures_children = True
        host, number = vm.host, self._keeper.saver.add(vm, keeps_log=self._is_debugged)
        host.stdout = cast(IO[bytes], CountedStream(host.stdout, self.order, number))
        host.stderr = cast(IO[bytes], CountedStream(host.stderr, self.order, number))

    def on_enter(self, vm: Machine) -> None:
        self._behind.on_enter(vm)

    def on_close(self, vm: Machine) -> None:
        self._behind.on_close(vm)
        self._keeper.saver.remove(vm)

    def on_exit(self, status: int) -> None:
        self._keeper.finish(status)
        self._behind.on_exit(status)


def enter(process: HostProcess, settings: dict[str, Any]) -> None:
    run.enter(process, settings)
    if pass_on_to_server():
        return
    path = settings["output"]
    if stamp(path) != settings["stamp"]:  # a wrapper has run another host before this one
        stem, suffix = os.path.splitext(path)
        path = f"{stem}-{os.getpid()}{suffix}"
        say(f"a further host is recorded in {path}")
    try:
        keeper = Keeper(path, settings["run"])
    except OSError as error:
        raise SystemExit(cannot_write(path, error)) from None
    process.listener = listener = _Recording(keeper, process.listener, settings["listen"] is not None)
    stdout = stdio.standard_file("stdout")
    keeper.stop_output = lambda: listener.order.turn.acquire(timeout=_PATIENCE)
    keeper.flush_output = lambda: stdio.flush(stdout)
    # SDL makes these two its "quit" event, but only if it finds no handler.
    keeper.start(spared=(signal.SIGINT, signal.SIGTERM) if hasattr(stdio.libc, "SDL_Init") else ())
    library_for(process.dialect).native.catch_crashes()  # back in front: it passes on those outside Lua
    keeper.capture_c_output(listener.order.note_c, listener.order.turn)
