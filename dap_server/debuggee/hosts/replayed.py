"""The worker of a launch with `replay`. It shows a recording's states as those of a host."""

from __future__ import annotations

import io
from contextlib import suppress
from threading import Event, Thread
from typing import NoReturn

from dap_server.debuggee.hosts.session import HostSession
from dap_server.debuggee.hosts.states import States
from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.targets.output_capture import OutputCapture
from dap_server.debuggee.targets.target import Target
from dap_server.debuggee.targets.termination import TERMINATED
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Connection, FramingError
from dap_server.wire.launch_options import ReplayOptions
from dap_server.wire.process_group import ProcessGroup
from dap_server.wire.stdio import claim_standard_streams
from interp.debugger.debugger import Debugger
from interp.debugger.recordings.playback import Playback, is_hosted, open_to_debug
from interp.dialects import get_dialect
from interp.replay.saved import Recording, RecordingError
from interp.runtime.machine import Host, Machine


def work_on_recording() -> NoReturn:
    """Speaks on standard input and output. It stays after the replay's end, until the relay goes."""
    process_group, connection = ProcessGroup(), Connection(*claim_standard_streams())
    states = States(connection.send, get_dialect())
    target = _Replayed(states, process_group)

    def read() -> None:
        try:
            with suppress(FramingError):
                HostSession(states, target).serve(connection)
        finally:
            process_group.end()

    reader = Thread(target=read, name="moonstep reader", daemon=True)
    reader.start()
    target.run()
    reader.join()
    process_group.end()


class _Replayed(Target):
    _playback: _EditorPlayback

    def __init__(self, states: States, process_group: ProcessGroup) -> None:
        self._states, self._process_group = states, process_group
        self._started = Event()

    def launch(
        self, arguments: Arguments, debugger: Debugger, events: Events, conventions: ClientConventions
    ) -> None:
        options, states = ReplayOptions(arguments, conventions), self._states
        try:
            recording = open_to_debug(options.replay)
        except RecordingError as error:
            raise RequestError(str(error)) from None
        self._playback = _EditorPlayback(recording, options, states, events)
        states.dialect, states.prepare = get_dialect(recording.tapes[0].header["lua"]), self._playback.prepare
        states.configure(options)
        states.is_attached = not options.no_debug

    def start(self) -> None:
        self._started.set()

    def terminate(self) -> None:
        """A replay has nothing to put in order."""
        self._process_group.end(TERMINATED)

    def disconnect(self, terminate: bool | None) -> None:
        if terminate is False:  # nobody would see it run on
            self._process_group.end(0)

    def save(self, path: str) -> None:
        raise RequestError("This session replays a recording, which is saved already")

    def run(self) -> None:
        self._started.wait()
        self._playback.run_and_announce()


class _EditorPlayback(Playback):
    def __init__(self, recording: Recording, options: ReplayOptions, states: States, events: Events) -> None:
        self._capture = capture = OutputCapture(options.encoding, events.output)
        super().__init__(recording, lambda: Host(io.BytesIO(), capture.stdout, capture.stderr))
        self._options, self._states, self._events = options, states, events

    def run_and_announce(self) -> None:
        status = None
        try:
            status = self.run()
        except Exception as error:  # our own fault; the client must still hear of the end
            self._events.output("stderr", f"Internal error in Moonstep: {error!r}\n")
        self._capture.finish()
        self._events.announce_end(status)

    def on_open(self, vm: Machine, number: int) -> None:
        states, stops = self._states, number == 1 and self._options.stop_on_entry
        states.add(vm, number == 1, self._capture.flush)
        if stops and is_hosted(self.recording.tapes[0]):
            states.stops_on_entry = True
        elif stops and (state := states.of(vm)) is not None:
            state.debugger.pause("entry")

    def on_close(self, vm: Machine) -> None:
        self._states.remove(vm)

    def tell(self, text: str, is_problem: bool) -> None:
        self._capture.flush()
        self._events.output("important" if is_problem else "console", text + "\n")
