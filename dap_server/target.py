"""The program that a session debugs, and how it comes by one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dap_server.handlers import Arguments, RequestError

if TYPE_CHECKING:
    from dap_server.session import Session


class Target:
    """A subclass calls `session.debugger.attach`. All but `flush_output` run on the reader's thread."""

    def launch(self, session: Session, arguments: Arguments) -> None:
        """Gets ready to run, or refuses."""
        raise RequestError("This debug server cannot launch a program")

    def start(self) -> None:
        """There is a program, and the client has sent its configuration."""

    def flush_output(self) -> None:
        """Returns when all that the program has written has been sent."""
