"""`moonstep record script`."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable
from threading import get_ident
from typing import Any

from interp.replay.points import point_before
from interp.replay.recorder import Recorder
from interp.replay.saved.details import describe_run
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from moonstep.lua_options import LuaOptions
from moonstep.recordings.keeper import Keeper, cannot_write, signal_name
from moonstep.recordings.naming import output_path


class _Ending(Probe):
    """After a fatal signal, ends the log and the process before the program's next operation."""

    def __init__(self, vm: Machine, recorder: Recorder, keeper: Keeper) -> None:
        self._vm, self._recorder, self._keeper = vm, recorder, keeper
        self._signal = 0

    def seek(self, number: int) -> None:
        if not self._signal:
            self._signal = number
            self._vm.probes.add(self)

    def operations(self, code: Any) -> Iterable[int]:
        return range(1, len(code.operations))

    def on_operation(self, frame: Frame, operation: Any) -> None:
        vm, why = self._vm, f"the process was ended by {signal_name(self._signal)}"
        if not self._recorder.is_paused:
            self._recorder.happen(point_before(vm.clock.now, vm.thread, frame, operation), "end", why)
        self._keeper.end_by(self._signal)


class _COutput:
    """Logs what C code prints. Only the program's thread may log, so that of others waits for it."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder, self._thread = recorder, get_ident()
        self._waiting: deque[tuple[str, bytes]] = deque()

    def hear(self, stream: str, data: bytes) -> None:
        self._waiting.append((stream, data))
        if get_ident() == self._thread:
            self.log()

    def log(self) -> None:
        with self._recorder.pausing(False):
            while self._waiting:
                self._recorder.tell("output", *self._waiting.popleft())


def run_saved(vm: Machine, options: LuaOptions, run: Callable[[Any], int]) -> int:
    """`run` takes the handler for a second Ctrl-C, and gives the exit code."""
    recorder, path = vm.outside, output_path(options)
    assert isinstance(recorder, Recorder)
    try:
        keeper = Keeper(path, describe_run(options.words))
    except OSError as error:
        return cannot_write(path, error)
    recorder.captures_children = True
    keeper.saver.add(vm, keeps_log="--listen" in options.long)
    keeper.seek_ending = _Ending(vm, recorder, keeper).seek
    keeper.flush_output = lambda: vm.host.stdout.flush()
    c_output = _COutput(recorder)
    recorder.on_check.append(c_output.log)
    keeper.start()
    keeper.hear_c_exit()
    keeper.capture_c_output(c_output.hear)
    status = 1  # as Python's, after an exception
    try:
        status = run(keeper.on_signal)
        c_output.log()
    finally:
        keeper.finish(status if sys.platform == "win32" else status & 0xFF)
        keeper.close()
    return status


def has_a_run(options: LuaOptions) -> bool:
    """A misspelt script makes no recording, so that it costs none."""
    return options.path is None or (os.path.exists(options.path) and not os.path.isdir(options.path))
