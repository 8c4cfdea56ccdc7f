"""A debug port on a program that someone else runs. Editors attach to it, one at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from threading import Condition

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.target import AuthenticationError, Target
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Json
from dap_server.wire.launch_options import DebugOptions
from dap_server.wire.sockets import LOOPBACK, Acceptor, SocketConnection, is_loopback, token_matches
from interp.debugger.debugger import Debugger


class Port(ABC):
    """It serves on threads of its own, and any thread may call its methods."""

    def __init__(self, host: str, port: int, token: str | None) -> None:
        """Port 0 takes a free one. Raises ValueError for an address that is refused, or OSError."""
        host = LOOPBACK if host == "localhost" else host
        if not 0 <= port <= 65535:
            raise ValueError(f"a port is a number from 0 to 65535, and {port} is not")
        if not token and not is_loopback(host):
            raise ValueError(
                f"a debug port runs code, so an address other than loopback needs a token: '{host}'"
            )
        self.token = token or None
        self._changed = Condition()
        self._client: Attachment | None = None
        self._ready = self._closed = False
        self._acceptor = Acceptor(host, port, self._serve)
        self.address = self._acceptor.address
        self._acceptor.open()

    def wait_for_client(self, timeout: float | None = None) -> bool:
        """True once an editor has attached and set its breakpoints. False on a timeout, or after `close`."""
        with self._changed:
            self._changed.wait_for(lambda: self._ready or self._closed, timeout)
            return self._ready

    @abstractmethod
    def _open_session(self, connection: SocketConnection) -> tuple[Session, Attachment]:
        pass

    def close(self, exit_code: int | None = None) -> None:
        """Stops listening and lets the program go on. An attached editor hears that its session is over."""
        with self._changed:
            client, self._client, self._ready, self._closed = self._client, None, False, True
            self._changed.notify_all()
        self._acceptor.close()
        if client is not None:
            client.unbind()
            client.events.announce_end(exit_code)
            client.connection.hang_up()

    def _serve(self, connection: SocketConnection, first: Json) -> bool:
        if first.get("type") == "request":
            session, client = self._open_session(connection)
            try:
                session.dispatch(first)
                session.serve(connection)
            finally:
                self._release(client)
        return False

    def _admit(self, client: Attachment, options: DebugOptions) -> None:
        with self._changed:
            if self._closed:
                raise RequestError("The program no longer listens")
            if self._client is not None:
                raise RequestError("Another editor is attached to this program")
            self._acceptor.trust(client.connection)
            client.bind(options)
            self._client = client

    def _mark_ready(self, client: Attachment) -> None:
        with self._changed:
            self._ready = self._ready or self._client is client
            self._changed.notify_all()

    def _release(self, client: Attachment) -> None:
        with self._changed:
            if self._client is client:
                client.unbind()
                self._client, self._ready = None, False


class Attachment(Target, ABC):
    """One editor's connection to a port."""

    debugger: Debugger
    events: Events
    _options: DebugOptions

    def __init__(self, port: Port, connection: SocketConnection) -> None:
        self._port, self.connection = port, connection
        self.needs_token = port.token is not None

    @property
    def is_admitted(self) -> bool:
        return self._port._client is self

    @abstractmethod
    def bind(self, options: DebugOptions) -> None:
        """Begins to debug the program."""

    @abstractmethod
    def unbind(self) -> None:
        """Lets it go on as if it had never been watched."""

    @abstractmethod
    def stop_on_entry(self) -> None:
        pass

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
            self.stop_on_entry()
        self._port._mark_ready(self)

    def disconnect(self, terminate: bool | None) -> None:
        if terminate:
            self.terminate()
        self._port._release(self)
