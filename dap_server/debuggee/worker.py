"""The process that runs a launched program, on its main thread. Its client is the relay."""

from __future__ import annotations

from contextlib import AbstractContextManager, suppress
from threading import Thread
from typing import TYPE_CHECKING, NoReturn

from dap_server.debuggee.requests import HANDLERS
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.launcher import Launcher, Prepare
from dap_server.wire.framing import Connection, FramingError
from dap_server.wire.process_group import ProcessGroup
from dap_server.wire.stdio import claim_standard_streams

if TYPE_CHECKING:
    from collections.abc import Callable

    from interp.runtime.machine import Machine


def work_in_console(prepare: Prepare) -> NoReturn:
    """Speaks on standard input and output. It stays after the program's end, until the relay goes."""
    process_group, launcher = ProcessGroup(), Launcher(prepare)
    reader = _start_reader(Connection(*claim_standard_streams()), launcher, process_group)
    launcher.run()
    reader.join()
    process_group.end()


def work_in_terminal(
    connection: Connection, prepare: Prepare, interrupts: Callable[[Machine], AbstractContextManager[object]]
) -> NoReturn:
    """Leaves the standard streams to the program, and frees the terminal when that ends."""
    process_group, launcher = ProcessGroup(), Launcher(prepare, interrupts)
    _start_reader(connection, launcher, process_group)
    try:
        status = launcher.run()
    except KeyboardInterrupt:  # before the program began
        status = 130
    process_group.end(status)


def _start_reader(connection: Connection, launcher: Launcher, process_group: ProcessGroup) -> Thread:
    def read() -> None:
        try:
            with suppress(FramingError):
                Session(connection.send, HANDLERS, launcher).serve(connection)
        finally:
            if not launcher.detached:
                process_group.end(launcher.terminal_status)

    reader = Thread(target=read, name="moonstep reader", daemon=True)
    reader.start()
    return reader
