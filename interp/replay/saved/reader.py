"""Opens a recording, which may be anything at all.

It checks each block's sum and notes where that is. Records are unpacked only when a replay comes to them.
"""

from __future__ import annotations

import os
import stat
from dataclasses import replace
from threading import Lock
from typing import IO, Any, Final
from weakref import finalize

from interp.dialects import VERSIONS
from interp.recording.spelling import printable
from interp.replay.drivers import driver_named
from interp.replay.saved import container
from interp.replay.saved.container import Block, Damaged, RecordingError, Truncated, read_block
from interp.replay.saved.details import Details
from interp.replay.saved.tapes import DAMAGE, SavedTape

_INCOMPLETE: Final = (
    "the file is incomplete (its run was killed, its disk was full, or it was copied in part)"
)
_DEEPEST: Final = 1_000_000  # calls


class _Blocks:
    """Owns the file, which stays open for as long as any tape lives."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock = file, Lock()
        self.close = finalize(self, file.close)

    def at(self, place: int) -> Block:
        with self._lock:
            try:
                self._file.seek(place)
                return read_block(self._file)
            except (OSError, ValueError, Truncated):
                raise Damaged from None


class Recording:
    details: Details

    def __init__(self, path: str, file: IO[bytes]) -> None:
        self.path = path
        self.tapes: list[SavedTape] = []  # one for each Lua state, in the order in which they were made
        self._blocks = _Blocks(file)
        self.order = SavedTape({}, self._blocks.at)  # whose output came when, in a host

    def close(self) -> None:
        self._blocks.close()

    def _refusal(self, predicate: str) -> RecordingError:
        return RecordingError(f"'{printable(self.path)}' {predicate}.")

    def _read_start(self, file: IO[bytes]) -> None:
        start = file.read(len(container.START))
        if not start:
            raise self._refusal("is empty")
        if start[:8] != container.MAGIC[:8]:
            raise self._refusal("is not a Moonstep recording")
        if len(start) < len(container.START):
            raise Truncated
        if not start.startswith(container.MAGIC):
            raise self._refusal("is damaged: it seems to have been sent as text")
        number = int.from_bytes(start[len(container.MAGIC) :], "little")
        if number > container.FORMAT:
            raise self._newer(f"it has format {number}, and this release reads format {container.FORMAT}")
        block = read_block(file)
        if number < 1 or block.kind != container.DETAILS:
            raise Damaged
        facts = block.facts()
        release, platform, folder = (_fact(facts, name, str) for name in ("release", "platform", "folder"))
        command = _fact(facts, "command", tuple)
        if any(type(word) is not str for word in command):
            raise Damaged
        self.details = Details(release, platform, folder, command)

    def _newer(self, sign: str) -> RecordingError:
        return self._refusal(f"needs a newer Moonstep: {sign}")

    def _read_blocks(self, file: IO[bytes]) -> None:
        total = 0
        while True:
            place, block = file.tell(), read_block(file)
            total += container.weight(block.size)
            if total > container.LARGEST_RECORDING:
                limit = f"{container.LARGEST_RECORDING / 1e6:,.0f} MB"
                raise self._refusal(f"is too large: it unpacks to more than the limit of {limit}")
            if block.kind == container.STATE and block.state == len(self.tapes) + 1:
                self.tapes.append(SavedTape(self._header(block.facts()), self._blocks.at))
            elif block.kind == container.RECORDS and 1 <= block.state <= len(self.tapes):
                self.tapes[block.state - 1].places.append(place)
            elif block.kind == container.ORDER:
                self.order.places.append(place)
            elif block.kind == container.END:
                return self._read_end(block.facts())
            elif not block.kind.islower():  # those are for later releases to add, and ours to pass over
                raise Damaged

    def _header(self, facts: dict[str, Any]) -> dict[str, Any]:
        version, driver = _fact(facts, "lua", str), _fact(facts, "driver", str)
        _fact(facts, "platform", str)
        _fact(facts, "ignores environment", bool)
        if not 0 < _fact(facts, "call depth", int) <= _DEEPEST:
            raise Damaged
        if version not in VERSIONS:
            raise self._newer(f"it is of Lua {version[:20]!a}")
        try:
            driver_named(driver)
        except KeyError:
            raise self._newer(f"it is a run of the kind {driver[:20]!a}") from None
        return facts

    def _read_end(self, facts: dict[str, Any]) -> None:
        code, signal = _fact(facts, "exit code", int, type(None)), _fact(facts, "signal", str, type(None))
        cut = _fact(facts, "cut", tuple)
        if (code is not None and not -(1 << 31) <= code < 1 << 32) or any(type(n) is not int for n in cut):
            raise Damaged
        self.details = replace(self.details, exit_code=code, signal=signal)
        why = "it was saved at this point" if code is None else "the process ended"
        if signal is not None:
            why = f"the process was ended by {printable(signal[:20])}"
        cut = set(cut)
        for number, tape in enumerate(self.tapes, 1):
            tape.why_it_ends, tape.is_cut = why, code is None or number in cut

    def _end_early(self, fault: str) -> None:
        if not any(tape.places for tape in self.tapes):
            raise self._refusal(f"has nothing to replay: {fault}")
        self.details = replace(self.details, fault=fault)
        for tape in self.tapes:
            tape.why_it_ends, tape.is_cut = fault, True


def _fact(facts: dict[str, Any], name: str, *kinds: type) -> Any:
    if type(facts.get(name)) not in kinds:
        raise Damaged
    return facts.get(name)


def open_recording(path: str | os.PathLike[str]) -> Recording:
    """Raises RecordingError. Only a host that made no Lua state leaves a recording without tapes."""
    path = os.fspath(path)
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise RecordingError(f"'{printable(path)}' is not a file.")
        file = open(path, "rb")  # noqa: SIM115
        recording = Recording(path, file)
        try:
            _read(recording, file)
        except BaseException:
            recording.close()
            raise
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise RecordingError(f"Cannot open '{printable(path)}': {why}.") from None
    return recording


def _read(recording: Recording, file: IO[bytes]) -> None:
    try:
        recording._read_start(file)
        recording._read_blocks(file)
    except Truncated:
        recording._end_early(_INCOMPLETE)
    except Damaged:
        recording._end_early(DAMAGE)
