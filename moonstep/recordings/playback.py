"""Replays all of a recording's states. They take turns, so that their output keeps its order."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, Final, cast

from greenlet import getcurrent, greenlet
from msgpack import Unpacker

from interp.debugger.past.changes import replay_changes
from interp.replay.errors import Departure, EndOfLog, ReplayEnd
from interp.replay.program import Driving
from interp.replay.replay import DAMAGED, Replay
from interp.replay.saved import Recording
from interp.replay.saved.tapes import SavedTape
from interp.runtime.errors import ProgramExit
from interp.runtime.faults import position
from interp.runtime.frames import nearest_lua_frame
from interp.runtime.machine import Host, Machine
from interp.runtime.text import to_text
from interp.stdlib.system.streams import KILLED_BY_SIGPIPE
from moonstep.terminal_program import TerminalProgram

CANNOT_OPEN: Final = 121
ENDS_EARLY: Final = 122
DEPARTS: Final = 123
_ALL: Final = 1 << 62


class Audience:
    """Override what you need."""

    def on_open(self, vm: Machine, number: int) -> None:
        """No Lua has run on it yet."""

    def on_close(self, vm: Machine) -> None: ...

    def on_host_output(self, stream: str, data: bytes) -> None:
        with suppress(OSError):
            host = Host()
            host.stdout.flush()
            file = host.stderr if stream == "stderr" else host.stdout
            file.write(data)
            file.flush()


class _Gate:
    """A stream of a state, which waits for its turn to write."""

    def __init__(self, stream: IO[bytes], state: _State) -> None:
        self._stream, self._state = stream, state

    def write(self, data: bytes) -> int:
        state, rest = self._state, data
        while len(rest) > state.allowance:
            self._stream.write(rest[: state.allowance])
            rest, state.allowance = rest[state.allowance :], 0
            state.wait()
        state.allowance -= len(rest)
        self._stream.write(rest)
        return len(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class _State:
    def __init__(self, tape: SavedTape, number: int, audience: Audience, takes_turns: bool) -> None:
        self._tape, self._number, self._audience, self._takes_turns = tape, number, audience, takes_turns
        self.allowance = 0  # bytes of output
        self.status: int | None = None
        self.end: ReplayEnd | None = None
        self.place = ""  # where in the source that was
        self._director = getcurrent()
        self._waiting: greenlet | None = None
        self._is_over = False

    def take_turn(self, allowance: int) -> None:
        self.allowance = allowance
        if self._is_over:
            return
        if self._takes_turns:
            (greenlet(self._run) if self._waiting is None else self._waiting).switch()
        else:
            self._run()

    def wait(self) -> None:
        self._waiting = getcurrent()
        self._director.switch()

    def _run(self) -> None:
        try:
            replay = Replay(self._tape, Host(io.BytesIO()))
        except Exception:  # its first record may hold anything
            self.end, self._is_over = Departure(DAMAGED), True
            return
        vm, host = replay.vm, replay.vm.host

        def note_place(_: object) -> None:
            self.place = to_text(position(nearest_lua_frame(vm.frame))).removesuffix(": ")

        replay.player.on_end.append(note_place)
        vm.part(Driving).make_program = TerminalProgram
        replay_changes(replay)
        self._audience.on_open(vm, self._number)
        if self._takes_turns:
            host.stdout, host.stderr = (cast(IO[bytes], _Gate(s, self)) for s in (host.stdout, host.stderr))
        try:
            self.status = replay.run()
            replay.player.print_outputs()
        except ReplayEnd as end:
            self.end = end.with_traceback(None)
        except ProgramExit as exit:
            self.status = exit.status
        except Exception:
            self.end = Departure(DAMAGED)
        finally:
            self._is_over, self._waiting = True, None
            self._audience.on_close(vm)

    @property
    def complaint(self) -> str | None:
        """None if it has shown all that the run did, though a signal or the host's end cut that short."""
        if self.end is None or (isinstance(self.end, EndOfLog) and not self._tape.is_cut):
            return None
        return (
            f"{self.place}: {self.end}" if self.place and self.place not in str(self.end) else str(self.end)
        )


def _entries(order: SavedTape) -> Iterator[Any]:
    unpacker, offset = Unpacker(use_list=False, max_buffer_size=0), 0
    with suppress(ValueError, TypeError):  # damage costs only the order and the host's own output
        while data := order.read(offset):
            offset += len(data)
            unpacker.feed(data)
            yield from unpacker


def play(recording: Recording, audience: Audience) -> tuple[int, list[str]]:
    """Gives the exit code, and a sentence for each way in which the replay fell short of the run."""
    details, takes_turns = recording.details, bool(recording.order.places)
    states = [_State(tape, n, audience, takes_turns) for n, tape in enumerate(recording.tapes, 1)]
    for entry in _entries(recording.order):
        match entry:
            case (str(stream), bytes(data)):
                audience.on_host_output(stream, data)
            case (int(number), int(count)) if 1 <= number <= len(states) and count > 0:
                states[number - 1].take_turn(count)
    for state in states:
        state.take_turn(0 if details.signal else _ALL)  # a signal may have found it about to print
    if any(state.status == KILLED_BY_SIGPIPE for state in states):  # the replay's own reader may have gone
        return KILLED_BY_SIGPIPE, []
    complaints = [
        f"state {number}: {state.complaint}" if len(states) > 1 else state.complaint
        for number, state in enumerate(states, 1)
        if state.complaint
    ]
    if complaints:
        return DEPARTS if any(
            isinstance(state.end, Departure) for state in states
        ) else ENDS_EARLY, complaints
    if details.exit_code is not None:
        return details.exit_code, []
    if states and recording.tapes[0].header["driver"] == "program":
        return states[0].status or 0, []
    return ENDS_EARLY, [f"The recording ends here, since {details.fault or 'it was saved at this point'}."]
