"""The program that a session debugs, and how it comes by one."""

from __future__ import annotations

from dap_server.debuggee.protocol.events import Events
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from interp.debugger.debugger import Debugger


class AuthenticationError(RequestError):
    """A wrong token. It also ends the session."""


class Target:
    """A subclass calls `debugger.attach`. All but `flush_output` and `save` run on the reader's thread."""

    needs_token = False  # until a token is shown, the client may only try to attach

    def launch(
        self, arguments: Arguments, debugger: Debugger, events: Events, conventions: ClientConventions
    ) -> None:
        """Gets ready to run, or refuses."""
        raise RequestError("This debug server cannot launch a program")

    def attach(self, arguments: Arguments, debugger: Debugger, events: Events) -> None:
        raise RequestError("This debug server has no running program to attach to")

    def terminate(self) -> None:
        """Asks the program to end."""

    def disconnect(self, terminate: bool | None) -> None:
        """The client disconnects, and may say whether the program is to end."""

    def feed(self, line: str) -> bool:
        """Gives a line from the Debug Console to the program, if that waits for one."""
        return False

    def end_read(self) -> None:
        """Makes a read that waits for the Debug Console give up."""

    def start(self) -> None:
        """There is a program, and the client has sent its configuration."""

    def save(self, path: str) -> None:
        """Writes the run so far as a recording, or refuses."""
        raise RequestError("There is no program to save")

    def flush_output(self) -> None:
        """Returns when all that the program has written has been sent."""
