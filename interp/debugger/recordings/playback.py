"""Replays a saved recording for a front end, which attaches an ordinary debugger to each machine.

A state's log holds all that other states gave it. So they need not run together, and each runs to its end
before the next begins.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from interp.debugger.debugger import Debugger
from interp.debugger.sources.recorded import RecordedFolders
from interp.recording.spelling import printable
from interp.replay.errors import Abandoned, Departure, ReplayEnd
from interp.replay.log import Tape
from interp.replay.replay import DAMAGED, Replay
from interp.replay.saved import Recording, RecordingError, open_recording
from interp.replay.saved.details import describe_run
from interp.runtime.machine import Host, Machine


def open_to_debug(path: str) -> Recording:
    """Raises RecordingError."""
    recording = open_recording(path)
    if not recording.tapes:
        recording.close()
        raise RecordingError(f"'{printable(path)}' has nothing to debug: its host made no Lua state.")
    return recording


class Playback(ABC):
    def __init__(self, recording: Recording, new_host: Callable[[], Host]) -> None:
        self.recording, self._new_host = recording, new_host
        self.has_departed = False
        self._is_foreign = recording.details.release != describe_run(())["release"]

    def prepare(self, debugger: Debugger) -> None:
        """Before it is attached."""
        details = self.recording.details
        debugger.sources.recorded = RecordedFolders(details.folder, details.command)
        debugger.past.doubts_replay = self._is_foreign

    @abstractmethod
    def on_open(self, vm: Machine, number: int) -> None:
        """No Lua has run on it yet. States count from 1."""

    @abstractmethod
    def on_close(self, vm: Machine) -> None: ...

    @abstractmethod
    def tell(self, text: str, is_problem: bool) -> None: ...

    def run(self) -> int | None:
        """Gives the run's exit code, if the replay has come to one. A front end may raise Abandoned."""
        details, tapes = self.recording.details, self.recording.tapes
        if details.fault is not None:
            self.tell(f"The recording is open only up to where it ends, since {details.fault}.", True)
        if len(tapes) > 1:
            self.tell(f"The recording has {len(tapes)} Lua states, which are replayed one by one.", False)
        statuses = [self._run_state(tape, number) for number, tape in enumerate(tapes, 1)]
        if self.has_departed:
            return None
        return statuses[0] if details.exit_code is None and not is_hosted(tapes[0]) else details.exit_code

    def _run_state(self, tape: Tape, number: int) -> int | None:
        try:
            replay = Replay(tape, self._new_host())
        except Exception:  # its first record may hold anything
            return self._end_early(Departure(DAMAGED), number)
        self.on_open(replay.vm, number)
        try:
            status = replay.run()
            replay.player.print_outputs()
        except Abandoned:
            raise
        except ReplayEnd as end:
            return self._end_early(end, number)
        finally:
            self.on_close(replay.vm)
        return status

    def _end_early(self, end: ReplayEnd, number: int) -> int | None:
        self.has_departed |= isinstance(end, Departure)
        state = f"State {number}: " if len(self.recording.tapes) > 1 else ""
        self.tell(f"{state}{end}", isinstance(end, Departure))
        return None


def is_hosted(tape: Tape) -> bool:
    return bool(tape.header["driver"] == "host")
