"""The worker of a launch with `runtimeExecutable`. It starts the host, and passes the conversation on.

The host calls back on a socket in a private folder, so a wrapper script has no descriptor of ours to hand to
its other children. Its output is read here, where a crash cannot lose the last of it.
"""

from __future__ import annotations

import os
import signal
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Final, NoReturn

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.targets.output_capture import OutputPipe
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Connection, FramingError, Json, error_response_json, response_json
from dap_server.wire.process_group import ProcessGroup
from dap_server.wire.sockets import SocketConnection
from interp.dialects import UnknownVersionError

FIRST_STATE_EVENT: Final = "moonstep/firstState"  # from the host, and not for the editor
_ENTRY: Final = "dap_server.debuggee.hosts.launched:enter"
_POLL: Final = 0.05  # seconds
_GRACE: Final = 0.25  # seconds in which a host can put its terminal in order
_LARGEST_ANSWER: Final = 1 << 30


class Supervisor:
    """The adapter sends `initialize` and `launch` first, and has checked their arguments."""

    _child: subprocess.Popen[bytes]  # the host, or its wrapper
    _host: SocketConnection
    _host_id: int

    def __init__(self, adapter: Connection, has_terminal: bool) -> None:
        self._adapter, self._has_terminal = adapter, has_terminal
        self._events, self._group = Events(adapter.send), ProcessGroup()
        self._output: OutputPipe | None = None
        self._name = self._last_output = ""
        self._unanswered: dict[int, str] = {}  # the commands, by their numbers
        self._has_made_state = self._is_detached = False
        self._ended, self._adapter_left = Event(), Event()

    def run(self) -> NoReturn:
        initialize = self._next_request()
        self._adapter.send(response_json(initialize["seq"], "initialize", {}))
        launch = self._next_request()
        try:
            with TemporaryDirectory(prefix="moonstep-") as folder:
                self._start(launch["arguments"], os.path.join(folder, "host"))
        except RequestError as error:
            self._adapter.send(error_response_json(launch["seq"], "launch", str(error)))
            self._adapter.read()
            self._group.end(1)
        self._host.send(initialize)
        self._host.send(launch)
        Thread(target=self._pass_requests, name="moonstep requests", daemon=True).start()
        status = self._wait_for_end()
        if not self._has_terminal:  # the adapter would take our own exit code for the host's
            self._adapter_left.wait()
        self._group.end(status)

    def _next_request(self) -> Json:
        request = self._adapter.read()
        if request is None:
            self._group.end()
        return request

    # The start

    def _start(self, arguments: Json, address: str) -> None:
        if sys.platform != "linux":
            raise RequestError("Cannot debug this host: hosts can be run only on Linux so far")
        self._name = os.path.basename(arguments["runtimeExecutable"])
        try:
            door = socket.create_server(address, family=socket.AF_UNIX)
            self._spawn(arguments, address)
        except OSError as error:
            raise RequestError(f"Cannot start '{self._name}': {error.strerror or error}") from None
        door.settimeout(_POLL)
        with door:
            while True:
                with suppress(TimeoutError):
                    link = door.accept()[0]
                    break
                if self._child.poll() is not None:
                    raise RequestError(self._why_no_host())
        credentials = link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3i"))
        self._host, self._host_id = SocketConnection(link), struct.unpack("3i", credentials)[0]
        self._host.limit = _LARGEST_ANSWER

    def _spawn(self, arguments: Json, address: str) -> None:
        from interp.capi.hosts.detection import HostError
        from interp.capi.hosts.launching import Launch

        os.chdir(arguments["cwd"])
        command = [arguments["runtimeExecutable"], *(arguments.get("args") or ())]
        variables = {**os.environ, **(arguments.get("env") or {})}
        environment = {name: value for name, value in variables.items() if value is not None}
        try:
            launch = Launch(command, arguments.get("luaVersion") or None, environment)
        except (HostError, UnknownVersionError) as error:
            raise RequestError(f"Cannot debug this host: {error}") from None
        if launch.notice:
            self._events.output("important", f"Moonstep {launch.notice}\n")
        for name in ("SIGINT", "SIGQUIT"):  # the terminal's keys are for the host
            signal.signal(getattr(signal, name), lambda number, frame: None)
        environment = launch.environment(_ENTRY, address)
        if self._has_terminal:
            self._child = subprocess.Popen(command, env=environment)
            return
        self._output = OutputPipe(1, arguments.get("sourceEncoding") or "utf-8", self._show)
        # One pipe, since two have no order between them. It is opened anew, as a host may unblock its end.
        with open("/proc/self/fd/1", "wb") as pipe:
            self._child = subprocess.Popen(command, env=environment, stdout=pipe, stderr=pipe)

    def _show(self, text: str) -> None:
        self._last_output = (self._last_output + text)[-500:]
        self._events.output("stdout", text)

    def _why_no_host(self) -> str:
        self._drain()
        said = f" It said: {self._last_output.strip()}" if self._last_output else ""
        code = _exit_code(self._child.returncode)
        return f"'{self._name}' ended with exit code {code}, and started nothing that links Lua.{said}"

    # The run

    def _drain(self) -> None:
        if self._output is not None:
            self._output.drain()

    def _pass_requests(self) -> None:
        with suppress(FramingError):
            while (request := self._adapter.read()) is not None:
                if request.get("command") == "disconnect":
                    self._is_detached = (request.get("arguments") or {}).get("terminateDebuggee") is False
                self._unanswered[request["seq"]] = str(request.get("command"))
                self._host.send(request)
                if self._ended.is_set():
                    self._refuse_unanswered()
        if not self._is_detached and not (self._has_terminal and self._ended.is_set()):
            if self._has_terminal:
                self._child.terminate()
                self._ended.wait(_GRACE)
            self._group.end()
        self._adapter_left.set()

    def _pass_answers(self) -> None:
        with suppress(FramingError):
            while (message := self._host.read()) is not None:
                del message["seq"]
                event = message.get("event")
                if event == FIRST_STATE_EVENT:
                    self._has_made_state = True
                elif message.get("command") != "initialize":
                    if event in ("stopped", "output") or message.get("command") == "evaluate":
                        self._drain()
                    self._unanswered.pop(message.get("request_seq", 0), None)
                    self._adapter.send(message)

    def _refuse_unanswered(self) -> None:
        with suppress(KeyError):
            while True:
                self._adapter.send(error_response_json(*self._unanswered.popitem(), "The program has ended"))

    def _wait_for_end(self) -> int:
        answers = Thread(target=self._pass_answers, name="moonstep answers", daemon=True)
        answers.start()
        code = self._child.wait()
        while answers.is_alive() and os.path.exists(f"/proc/{self._host_id}"):  # it has outlived its wrapper
            answers.join(_POLL)
        with suppress(OSError):  # a fork of the host may hold the link open
            self._host.socket.shutdown(socket.SHUT_RD)
        answers.join()
        self._ended.set()
        self._refuse_unanswered()
        if self._output is not None:
            self._output.finish()
        if code < 0:
            self._events.output(
                "console", f"'{self._name}' was ended by a signal: {signal.strsignal(-code)}\n"
            )
        if not self._has_made_state:
            self._events.output("important", f"'{self._name}' made no Lua state, so nothing was debugged\n")
        self._events.announce_end(_exit_code(code))
        return _exit_code(code)


def _exit_code(code: int) -> int:
    """As a shell has it."""
    return code if code >= 0 else 128 - code
