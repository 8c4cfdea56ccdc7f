"""A debug port on a machine that someone else runs. Editors attach to it, one at a time."""

from __future__ import annotations

from contextlib import suppress
from threading import Condition

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.requests import HANDLERS
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.target import AuthenticationError, Target
from dap_server.debuggee.targets.termination import end_program
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Json
from dap_server.wire.launch_options import DebugOptions
from dap_server.wire.sockets import LOOPBACK, Acceptor, SocketConnection, is_loopback, token_matches
from interp.debugger.debugger import Debugger
from interp.runtime.machine import Machine


def listen(vm: Machine, host: str = LOOPBACK, port: int = 0, token: str | None = None) -> DebugPort:
    """Port 0 takes a free one. Raises ValueError for an address that is refused, or the system's OSError."""
    host = LOOPBACK if host == "localhost" else host
    if not 0 <= port <= 65535:
        raise ValueError(f"a port is a number from 0 to 65535, and {port} is not")
    if not token and not is_loopback(host):
        raise ValueError(f"a debug port runs code, so an address other than loopback needs a token: '{host}'")
    return DebugPort(vm, host, port, token or None)


class DebugPort:
    """Made by `listen`. It serves on threads of its own, and any thread may call its methods."""

    def __init__(self, vm: Machine, host: str, port: int, token: str | None) -> None:
        self.vm, self.token = vm, token
        self._changed = Condition()
        self._client: _Attachment | None = None
        self._ready = self._closed = False
        self._acceptor = Acceptor(host, port, self._serve)
        self.address = self._acceptor.address
        self._acceptor.open()

    def wait_for_client(self, timeout: float | None = None) -> bool:
        """True once an editor has attached and set its breakpoints. False on a timeout, or after `close`."""
        with self._changed:
            self._changed.wait_for(lambda: self._ready or self._closed, timeout)
            return self._ready

    def host_calls(self) -> None:
        """The program's thread says that it is about to run Lua, with none beneath."""
        if (client := self._client) is not None:
            client.debugger.carry_step_over_host()

    def close(self, exit_code: int | None = None) -> None:
        """Stops listening and lets the program go on. An attached editor hears that its session is over."""
        with self._changed:
            client, self._client, self._ready, self._closed = self._client, None, False, True
            self._changed.notify_all()
        self._acceptor.close()
        if client is not None:
            client.debugger.detach()
            client.events.announce_end(exit_code)
            client.connection.hang_up()

    def _serve(self, connection: SocketConnection, first: Json) -> bool:
        if first.get("type") == "request":
            client = _Attachment(self, connection)
            session = Session(connection, HANDLERS, client)
            try:
                session.dispatch(first)
                session.serve()
            finally:
                self._release(client)
        return False

    def _admit(self, client: _Attachment, options: DebugOptions) -> None:
        with self._changed:
            if self._closed:
                raise RequestError("The program no longer listens")
            if self._client is not None:
                raise RequestError("Another editor is attached to this program")
            self._acceptor.trust(client.connection)
            options.attach(client.debugger, self.vm)
            self._client = client

    def _mark_ready(self, client: _Attachment) -> None:
        with self._changed:
            self._ready = self._ready or self._client is client
            self._changed.notify_all()

    def _release(self, client: _Attachment) -> None:
        with self._changed:
            if self._client is client:
                client.debugger.detach()
                self._client, self._ready = None, False


class _Attachment(Target):
    debugger: Debugger
    events: Events
    _options: DebugOptions

    def __init__(self, port: DebugPort, connection: SocketConnection) -> None:
        self._port, self.connection = port, connection
        self.needs_token = port.token is not None

    def attach(self, arguments: Arguments, debugger: Debugger, events: Events) -> None:
        token = self._port.token
        if token is not None and not token_matches(token, arguments.optional("token", str)):
            raise AuthenticationError("'token' is missing or wrong")
        self.debugger, self.events = debugger, events
        self._options = DebugOptions(arguments)
        self._port._admit(self, self._options)
        self.needs_token = False

    def start(self) -> None:
        if self._options.stop_on_entry:
            self.debugger.pause("entry")
        self._port._mark_ready(self)

    def flush_output(self) -> None:
        if self.debugger.stop is not None:  # the streams belong to the program's thread
            with suppress(OSError, ValueError):
                self._port.vm.host.stdout.flush()

    def terminate(self) -> None:
        end_program(self._port.vm, self.debugger)

    def disconnect(self, terminate: bool | None) -> None:
        if terminate:
            self.terminate()
        self._port._release(self)
