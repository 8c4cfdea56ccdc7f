"""Saves a run that is still going, as far as it has got."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from itertools import zip_longest

from interp.recording.spelling import printable
from interp.replay.log import Log
from interp.replay.player import Player
from interp.replay.points import Point
from interp.replay.recorder import Recorder
from interp.replay.saved.container import RecordingError
from interp.replay.saved.details import describe_run
from interp.replay.saved.files import PrivateFile
from interp.replay.saved.writer import Writer
from interp.runtime.machine import Machine


def save_recording(
    path: str | os.PathLike[str],
    machines: Sequence[Machine | Log],
    points: Sequence[Point | None] = (),
    command: Sequence[str] | None = None,
) -> None:
    """From any thread. A machine that is stopped has its point in `points`, and its replay ends just there.

    A state that has closed may be given as its log. Raises RecordingError, and then leaves a file that was
    at `path` as it was.
    """
    path = os.fspath(path)
    logged = [
        (vm, point)
        for vm, point in zip_longest(machines, points)
        if isinstance(vm, Log) or isinstance(vm.outside, Recorder | Player)
    ]
    if not logged:
        raise RecordingError("This run is not being recorded, so there is nothing to save.")
    try:
        file = PrivateFile(path)
        try:
            writer = Writer(file.write, describe_run(sys.argv if command is None else command))
            for vm, point in logged:
                _save_state(writer, vm, point)
            writer.end(None)
            file.close()
            file.publish()
        finally:
            file.discard()
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise RecordingError(f"Cannot save the recording as '{printable(path)}': {why}.") from None


def _save_state(writer: Writer, vm: Machine | Log, point: Point | None) -> None:
    if isinstance(vm, Log):
        writer.copy(writer.add_state(vm.header), vm)
        return
    outside = vm.outside
    assert isinstance(outside, Recorder | Player)
    state = writer.add_state(outside.log.header)
    if isinstance(outside, Player):  # its whole log, wherever it stands
        writer.copy(state, outside.log)
        return
    writer.copy(state, outside.log, vm.clock.now)
    if point is not None and point.kind != "end" and outside.is_logged:
        writer.add_records(state, outside.ending_at(point))
