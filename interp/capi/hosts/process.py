"""Moonstep inside a host: the Lua states that it makes, and its end."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import RLock, get_ident
from typing import Any, Final, NoReturn

from interp.capi import stdio
from interp.capi.hosts import signals
from interp.capi.library import library_for
from interp.dialects import Dialect, get_dialect
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Host, Machine
from interp.runtime.python_stack import deep_recursion

_SWITCH_SECONDS: Final = 0.0002  # each call of the API waits this long for a thread that is busy in Lua
_YOUNG_OBJECTS: Final = 50_000


class _WriteError(OSError):
    """Never a BrokenPipeError, which would end the program. That is for the host's own SIGPIPE to do."""


class _Output(stdio.Output):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            raise _WriteError(*error.args) from None

    def flush(self) -> None:
        try:
            super().flush()
        except OSError as error:
            raise _WriteError(*error.args) from None


class HostListener:
    """A front end. Override what you need. Each is called on the host's thread that is concerned."""

    def on_open(self, vm: Machine) -> None:
        """The state is new, and has no libraries yet."""

    def on_enter(self, vm: Machine) -> None:
        """The host is about to run Lua, with none beneath."""

    def on_close(self, vm: Machine) -> None:
        """Its finalizers have run."""

    def on_exit(self, status: int) -> None:
        """The process ends, and some states may still be open. A death by `_exit` or a signal is not told."""


class HostProcess:
    def __init__(self, dialect: Dialect, library: Path) -> None:
        self.dialect = dialect
        self.listener = HostListener()
        self.states: list[Machine] = []  # the open ones, oldest first
        self.has_made_state = False
        self._runners: dict[Machine, int] = {}  # the thread that last ran each
        self._lock, self._pid = RLock(), os.getpid()
        self._library = library_for(dialect, library)
        self._library.new_machine, self._library.on_close = self._open, self._close
        self._library.native.share_gil()

    def _open(self) -> Machine:
        streams: tuple[Any, Any, Any] = stdio.Input(), _Output("stdout"), _Output("stderr")
        vm = Machine(self.dialect, Host(*streams))
        operations = self._library.operations_of(vm)
        operations.on_enter, operations.on_program_exit = lambda: self._enter(vm), self._exit_from_lua
        with self._lock:
            self.states.append(vm)
            self.has_made_state = True
            if len(self.states) > 1:
                sys.setswitchinterval(_SWITCH_SECONDS)
        self.listener.on_open(vm)
        return vm

    def _enter(self, vm: Machine) -> None:
        self._runners[vm] = get_ident()
        self.listener.on_enter(vm)

    def _close(self, vm: Machine) -> None:
        with self._lock:
            self._runners.pop(vm, None)
            self.states.remove(vm)
        self.listener.on_close(vm)

    def _exit_from_lua(self, vm: Machine, exit: ProgramExit) -> NoReturn:
        if exit.close:
            with suppress(ProgramExit):
                self._library.operations_of(vm).do.close()
        if exit.crash:
            self.exiting(exit.status)
            stdio.libc.signal(exit.crash, None)
            signal.raise_signal(exit.crash)
        stdio.libc.exit(exit.status)
        raise exit

    def on_interrupt(self, action: Callable[[], None]) -> None:
        signals.on_interrupt(self._library.native, action)

    def end_at_once(self, status: int) -> NoReturn:
        """From any thread. Files are flushed, but the host's exit handlers could trip its other threads."""
        self.exiting(status, is_own_doing=False)
        os._exit(status)

    def exiting(self, status: int, is_own_doing: bool = True) -> None:
        """C's `exit` calls this, after the host's own handlers."""
        if os.getpid() != self._pid:  # a fork of the host
            return
        for vm in list(self.states):
            # The log of a state that is in the middle of Lua on another thread just ends.
            if is_own_doing and self._runners.get(vm, get_ident()) == get_ident():
                self._library.operations_of(vm).end(status & 0xFF)
            with suppress(OSError, ProgramExit):
                vm.close(finalize=False)  # as C flushes the files that are still open
        with suppress(OSError):
            stdio.flush(stdio.standard_file("stdout"))
        self.listener.on_exit(status & 0xFF)


def start(message: tuple[Any, ...]) -> HostProcess:
    entry, settings, version, library = message[:4]
    signals.leave_to_host()
    deep_recursion.__enter__()
    process = HostProcess(get_dialect(version), Path(library))
    module, _, name = entry.partition(":")
    getattr(import_module(module), name)(process, settings)
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, 20, 20)
    gc.enable()
    return process
