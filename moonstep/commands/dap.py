"""`moonstep dap`: the debug adapter, on stdio. It starts itself again as the worker that runs a program."""

from __future__ import annotations

import os
import signal
import sys

from moonstep.process import prepare_process, starting_up


def main(argv: list[str]) -> int:
    if argv == ["--worker"]:
        return _work(None)
    if len(argv) == 2 and argv[0] == "--link":
        return _work(argv[1])
    if argv:
        from argparse import ArgumentParser

        ArgumentParser(
            prog="moonstep dap",
            description="Serves the Debug Adapter Protocol on standard input and output, for an editor.",
        ).parse_args(argv)
    return _relay()


def _relay() -> int:
    with starting_up():
        from dap_server.capture import claim_standard_streams
        from dap_server.framing import Connection
        from dap_server.relay import Relay

    # -P keeps Python files in the user's folder from standing in for our imports.
    relay = Relay(Connection(*claim_standard_streams()), [sys.executable, "-P", "-m", "moonstep", "dap"])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        relay.serve()
    except KeyboardInterrupt:
        os._exit(130)
    if relay.complaint is not None:
        print(f"moonstep dap: {relay.complaint}", file=sys.stderr, flush=True)
    os._exit(0 if relay.complaint is None else 1)  # a thread is still reading


def _work(link: str | None) -> int:
    with starting_up():
        from dap_server.worker import work_in_console, work_in_terminal
    prepare_process()
    if link is None:
        work_in_console()
    from dap_server.terminal_link import accept_invitation
    from moonstep.interrupts import Interrupts

    try:
        connection = accept_invitation(link)
    except (OSError, ValueError):
        print("moonstep dap: the editor no longer waits for this program", file=sys.stderr)
        return 1
    work_in_terminal(connection, Interrupts)
