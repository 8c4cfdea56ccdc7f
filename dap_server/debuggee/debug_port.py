"""A debug port on one machine."""

from __future__ import annotations

from contextlib import suppress

from dap_server.debuggee.port import Attachment, Port
from dap_server.debuggee.requests import HANDLERS
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.termination import end_program
from dap_server.wire.launch_options import DebugOptions
from dap_server.wire.sockets import LOOPBACK, SocketConnection
from interp.debugger.recordings.saving import save_session
from interp.runtime.machine import Machine


def listen(vm: Machine, host: str = LOOPBACK, port: int = 0, token: str | None = None) -> DebugPort:
    return DebugPort(vm, host, port, token)


class DebugPort(Port):
    def __init__(self, vm: Machine, host: str, port: int, token: str | None) -> None:
        self.vm = vm
        super().__init__(host, port, token)

    def host_calls(self) -> None:
        """The program's thread says that it is about to run Lua, with none beneath."""
        if (client := self._client) is not None:
            client.debugger.carry_step_over_host()

    def _open_session(self, connection: SocketConnection) -> tuple[Session, Attachment]:
        client = _MachineAttachment(self, connection)
        return Session(connection.send, HANDLERS, client), client


class _MachineAttachment(Attachment):
    _port: DebugPort

    def bind(self, options: DebugOptions) -> None:
        options.attach(self.debugger, self._port.vm)

    def unbind(self) -> None:
        self.debugger.detach()

    def stop_on_entry(self) -> None:
        self.debugger.pause("entry")

    def flush_output(self) -> None:
        if self.debugger.stop is not None:  # the streams belong to the program's thread
            with suppress(OSError, ValueError):
                self._port.vm.host.stdout.flush()

    def save(self, path: str) -> None:
        if not self.is_admitted:
            return super().save(path)
        save_session(path, [self._port.vm], [self.debugger])

    def terminate(self) -> None:
        end_program(self._port.vm, self.debugger)
