"""`moonstep dap`: the debug adapter, on stdio. It starts itself again as the worker that runs a program."""

from __future__ import annotations

import os
import signal
import sys
from functools import partial
from typing import TYPE_CHECKING

from moonstep.process import prepare_process, starting_up

if TYPE_CHECKING:
    from dap_server.wire.framing import Connection
    from interp.stdlib.program import Program


def main(argv: list[str]) -> int:
    # The lines that the relay writes are matched by hand, since argparse would slow each launch.
    match argv:
        case []:
            return _relay([])
        case ["--worker"]:
            return _work(None, None)
        case ["--link", link]:
            return _work(link, None)
        case ["--debugpy", port, "--worker"]:
            return _work(None, port)
        case ["--debugpy", port, "--link", link]:
            return _work(link, port)
        case [*_, "--replay", "--worker"]:
            return _replay()
        case [*_, "--host", "--worker"]:
            return _supervise(None)
        case [*_, "--host", "--link", link]:
            return _supervise(link)
    return _relay(_worker_options(argv))


def _worker_options(argv: list[str]) -> list[str]:
    from argparse import ArgumentParser

    from moonstep.python_debugger import fault_in_port

    parser = ArgumentParser(
        prog="moonstep dap",
        description="Serves the Debug Adapter Protocol on standard input and output, for an editor.",
    )
    parser.add_argument(
        "--debugpy", metavar="PORT", help="each launched program first waits for a Python debugger here"
    )
    port = parser.parse_args(argv).debugpy
    if port is None:
        return []
    if fault := fault_in_port(port):
        parser.error(fault)
    return ["--debugpy", port]


def _relay(worker_options: list[str]) -> int:
    with starting_up():
        from dap_server.adapter.relay import Relay
        from dap_server.wire.framing import Connection
        from dap_server.wire.stdio import claim_standard_streams

    # -P keeps Python files in the user's folder from standing in for our imports.
    command = [sys.executable, "-P", "-m", "moonstep", "dap", *worker_options]
    relay = Relay(Connection(*claim_standard_streams()), command)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        relay.serve()
    except KeyboardInterrupt:
        os._exit(130)
    if relay.framing_error is not None:
        print(f"moonstep dap: {relay.framing_error}", file=sys.stderr, flush=True)
    os._exit(0 if relay.framing_error is None else 1)  # a thread is still reading


def _work(link: str | None, debugpy_port: str | None) -> int:
    with starting_up():
        from dap_server.debuggee.worker import work_in_console, work_in_terminal
    prepare_process()
    prepare = partial(_prepare, debugpy_port)
    if link is None:
        work_in_console(prepare)
    from moonstep.interrupts import Interrupts

    work_in_terminal(_connect(link), prepare, Interrupts)


def _replay() -> int:
    with starting_up():
        from dap_server.debuggee.hosts.replayed import work_on_recording
    prepare_process()
    work_on_recording()


def _supervise(link: str | None) -> int:
    from dap_server.debuggee.hosts.supervisor import Supervisor
    from dap_server.wire.framing import Connection
    from dap_server.wire.stdio import claim_standard_streams

    adapter = Connection(*claim_standard_streams()) if link is None else _connect(link)
    Supervisor(adapter, has_terminal=link is not None).run()


def _connect(link: str) -> Connection:
    from dap_server.wire.terminal_link import connect_to_adapter

    try:
        return connect_to_adapter(link)
    except (OSError, ValueError):
        print("moonstep dap: the editor no longer waits for this program", file=sys.stderr)
        raise SystemExit(1) from None


def _prepare(debugpy_port: str | None, program: Program, setup: str | None) -> bool:
    if debugpy_port is not None:
        from moonstep.python_debugger import wait_for_debugpy

        if wait_for_debugpy(debugpy_port) != 0:
            return False
    if setup is None:
        return True
    from moonstep.setup_file import run_setup

    return run_setup(program, setup)
