"""Saves a run that is being debugged, stopped or not, as a recording."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from threading import Lock
from typing import Final

from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.replay.log import Log
from interp.replay.recorder import Recorder, record
from interp.runtime.machine import Machine

_CLOSED_KEPT: Final = 200  # a host may make a state for each request


class HostLogs:
    """Records a host's states. Of one that has closed, it keeps only the log. For any thread."""

    def __init__(self) -> None:
        self._states: dict[Log, Machine | Log] = {}  # in the order of opening
        self._closed: deque[Log] = deque()
        self._lock = Lock()

    def open(self, vm: Machine) -> None:
        log = record(vm, "host").log
        with self._lock:
            self._states[log] = vm

    def close(self, vm: Machine) -> None:
        with self._lock:
            if isinstance(vm.outside, Recorder) and (log := vm.outside.log) in self._states:
                self._states[log] = log
                self._closed.append(log)
                if len(self._closed) > _CLOSED_KEPT:
                    del self._states[self._closed.popleft()]

    def all(self) -> list[Machine | Log]:
        with self._lock:
            return list(self._states.values())


def own_command() -> list[str]:
    """A host's, which Python's `sys.argv` does not have."""
    with suppress(OSError), open("/proc/self/cmdline", "rb") as file:
        return [word.decode(errors="replace") for word in file.read().split(b"\0")[:-1]]
    return []


def save_session(
    path: str,
    states: Sequence[Machine | Log],
    debuggers: Sequence[Debugger],
    command: Sequence[str] | None = None,
) -> None:
    """From any thread. A stopped state's recording ends at its present. Raises DebuggerError."""
    from interp.replay.saved import RecordingError, save_recording  # few sessions are saved

    if any(isinstance(each, Machine) and each.outside.is_replay for each in states):
        raise DebuggerError("This session replays a recording, which is saved already")
    while True:
        stops = {each: stop for each in debuggers if (stop := each.stop) is not None}
        points = {id(each.live_vm): each.past.present_point for each in stops}
        try:
            save_recording(path, states, [points.get(id(each)) for each in states], command)
        except RecordingError as error:
            raise DebuggerError(str(error).removesuffix(".")) from None
        if all(each.stop is stop for each, stop in stops.items()):  # else a log has gone beyond its point
            return
