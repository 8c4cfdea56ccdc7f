"""A debug port on all the states of a host."""

from __future__ import annotations

from dap_server.debuggee.hosts.debugged import DebuggedHost
from dap_server.debuggee.hosts.session import HostSession
from dap_server.debuggee.hosts.states import States
from dap_server.debuggee.port import Attachment, Port
from dap_server.debuggee.session import Session
from dap_server.wire.launch_options import DebugOptions
from dap_server.wire.sockets import SocketConnection


class HostPort(Port):
    def __init__(self, host: DebuggedHost, address: str, port: int, token: str | None) -> None:
        self._host = host
        super().__init__(address, port, token)

    def _open_session(self, connection: SocketConnection) -> tuple[Session, Attachment]:
        states = States(connection.send, self._host.process.dialect)
        client = _HostAttachment(self, connection, self._host, states)
        return HostSession(states, client), client

    def close(self, exit_code: int | None = None) -> None:
        if (client := self._client) is not None and not self._host.process.has_made_state:
            client.events.output("important", "The host made no Lua state, so nothing was debugged\n")
        super().close(exit_code)


class _HostAttachment(Attachment):
    def __init__(self, port: Port, connection: SocketConnection, host: DebuggedHost, states: States) -> None:
        super().__init__(port, connection)
        self._host, self._states = host, states

    def bind(self, options: DebugOptions) -> None:
        self._states.configure(options)
        self._host.attach(self._states)

    def unbind(self) -> None:
        self._host.detach()

    def stop_on_entry(self) -> None:
        self._states.stops_on_entry = True
        for state in self._states.all():
            state.debugger.pause_in_users_code()

    def save(self, path: str) -> None:
        (self._host.save if self.is_admitted else super().save)(path)

    def terminate(self) -> None:
        self._host.terminate()
