"""Writes a recording while its run goes on. Whatever befalls the file, the program does not notice."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import RLock
from typing import Any

from interp.replay.log import LogFull
from interp.replay.recorder import Recorder
from interp.replay.saved.files import PrivateFile
from interp.replay.saved.writer import Writer
from interp.runtime.machine import Machine


class Saver:
    """Any thread may call it. In a fork of the process it does nothing."""

    def __init__(self, path: str, run: dict[str, Any]) -> None:
        """Raises OSError, and then leaves a file that was at `path` as it was."""
        self._file = file = PrivateFile(path)
        try:
            self._writer = Writer(file.write, run)
            file.publish()
        except OSError:
            file.discard()
            raise
        self.failure: str | None = None  # why the file ends early
        self.cuts: dict[int, str] = {}  # why states went on without being recorded, by their numbers
        self.take_order: Callable[[], bytes] = bytes  # of a host's output, since the last call
        self._states: dict[Machine, tuple[int, Recorder]] = {}
        self._lock, self._pid = RLock(), os.getpid()
        self._is_finished = False

    @property
    def is_in_a_fork(self) -> bool:
        return os.getpid() != self._pid

    @contextmanager
    def _turn(self) -> Iterator[bool]:
        """Says whether there is a file to write to."""
        if self.is_in_a_fork:
            yield False
            return
        with self._lock:
            try:
                yield self.failure is None and not self._is_finished
            except OSError as error:
                self.failure = error.strerror or str(error)

    def add(self, vm: Machine, keeps_log: bool = False) -> int:
        """Gives the state's number. Unless a debugger needs the log, the file is its only copy."""
        recorder, number = vm.outside, 0
        assert isinstance(recorder, Recorder)
        recorder.log.is_kept = keeps_log
        with self._turn() as is_open:
            if is_open:
                number = self._writer.add_state(recorder.log.header)
                self._states[vm] = number, recorder
                recorder.log.before_seal = partial(self._before_seal, vm, keeps_log)
                recorder.on_give_up.append(partial(self.cuts.__setitem__, number))
        return number

    def _before_seal(self, vm: Machine, keeps_log: bool) -> None:
        with self._turn() as is_open:
            if is_open and vm in self._states:
                self._copy(vm)
        if self.failure is not None and not keeps_log:
            raise LogFull(self.failure)

    def _copy(self, vm: Machine) -> None:
        number, recorder = self._states[vm]
        self._writer.copy(number, recorder.log, vm.clock.now if recorder.is_logged else 0)

    def remove(self, vm: Machine) -> None:
        """The state has been closed."""
        with self._turn() as is_open:
            if is_open and vm in self._states:
                self._copy(vm)
            self._states.pop(vm, None)

    def catch_up(self) -> None:
        with self._turn() as is_open:
            if is_open:
                order = self.take_order()  # first, so that it speaks of no output beyond the logs
                for vm in list(self._states):
                    self._copy(vm)
                if order:
                    self._writer.add_records(0, order)

    def finish(self, exit_code: int, signal: str | None = None) -> bool:
        """Says whether it was this call that did it."""
        if self.is_in_a_fork:
            return False
        with self._lock:
            if self._is_finished:
                return False
            self.catch_up()
            with self._turn() as is_open:
                if is_open:
                    self._writer.end(exit_code, signal, list(self.cuts))
                    self._file.close()  # which is when a network's disk tells that it is full
            with suppress(OSError):
                self._file.close()
            self._is_finished = True
        return True
