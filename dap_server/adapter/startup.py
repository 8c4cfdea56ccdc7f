"""Makes a new backend: a worker, a worker in the editor's terminal, or a connection to a program.

What only these need is imported late, so that the adapter starts quickly.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from time import monotonic
from typing import Final

from dap_server.adapter.backends import Backend, Worker
from dap_server.adapter.router import Router
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Connection, Json

_TERMINAL_SECONDS: Final = 60.0
_RETRY_SECONDS: Final = 0.1
_LONGEST_TIMEOUT: Final = 3600
_TERMINALS: Final = {"integratedTerminal": "integrated", "externalTerminal": "external"}


def resolve_launch(arguments: Json, initialize: Json) -> Json:
    """Checks a launch, and makes its paths independent of the folder that a terminal opens in."""
    from dap_server.wire.conventions import ClientConventions
    from dap_server.wire.launch_options import HostOptions, LaunchOptions, ReplayOptions

    capabilities = Arguments(initialize)
    given, conventions = Arguments(arguments), ClientConventions(capabilities)
    if is_replay(arguments):
        replay = ReplayOptions(given, conventions)
        cwd, started = replay.cwd, {"replay": replay.replay}
    elif is_host(arguments):
        host = HostOptions(given, conventions)
        cwd, started = host.cwd, {"runtimeExecutable": host.executable}
    else:
        script = LaunchOptions(given, conventions)
        cwd, started = script.cwd, {"program": script.program}
    if terminal_kind(arguments) and not capabilities.get("supportsRunInTerminalRequest", False):
        raise RequestError("'console' must be internalConsole, since this editor offers no terminal")
    return {**arguments, **started, "cwd": os.path.join(os.getcwd(), cwd)}


def connect_to_program(router: Router, arguments: Json) -> Backend:
    from dap_server.wire.sockets import LOOPBACK, connect

    given = Arguments(arguments)
    host, port = given.get("host", "") or LOOPBACK, given.required("port", int)
    if not 0 < port <= 65535:
        raise RequestError("'port' must be from 1 to 65535")
    seconds = given.get("timeout", 0)
    if not 0 <= seconds <= _LONGEST_TIMEOUT:
        raise RequestError(f"'timeout' must be from 0 to {_LONGEST_TIMEOUT} seconds")
    deadline = monotonic() + seconds
    try:
        while True:
            try:
                return Backend(connect(host, port), router.inbox)
            except ConnectionRefusedError:  # a compound launch starts the program at the same time
                if monotonic() >= deadline or router.wait(router.is_cancelled, _RETRY_SECONDS):
                    raise
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise RequestError(
            f"Cannot attach to {host}:{port}: {why}. Is it run with `moonstep run --listen {port}`?"
        ) from None


def start_worker(router: Router, command: Sequence[str], arguments: Json) -> Backend:
    kind = terminal_kind(arguments)
    if is_replay(arguments) or is_host(arguments):
        command = [*command, "--replay" if is_replay(arguments) else "--host"]
    try:
        if kind is None:
            return Worker([*command, "--worker"], router.inbox)
        return _start_in_terminal(router, command, kind, arguments)
    except OSError as error:
        raise RequestError(f"Cannot start the program: {error}") from None


def _start_in_terminal(router: Router, command: Sequence[str], kind: str, arguments: Json) -> Backend:
    from dap_server.wire.terminal_link import TerminalLink

    def on_connect(connection: Connection, process: int) -> None:
        router.inbox.put((Backend(connection, router.inbox, process), {"type": "hello"}))

    def refusal() -> Json | None:
        response = router.terminal_response
        return None if response is None or response.get("success") else response

    router.terminal_response = None
    link = TerminalLink(on_connect)
    try:
        terminal = {
            "kind": kind,
            "title": os.path.basename(arguments.get("runtimeExecutable") or arguments["program"]),
            "cwd": arguments["cwd"],
            "args": [*command, "--link", link.path],
        }
        router.send_to_editor({"type": "request", "command": "runInTerminal", "arguments": terminal})
        router.wait(lambda: router.candidate or refusal() or router.is_cancelled(), _TERMINAL_SECONDS)
    finally:
        link.close()
    if router.candidate is None:
        refused = refusal()
        why = refused.get("message") if refused else "nothing started there"
        raise RequestError(f"Cannot run the program in a terminal: {why}")
    return router.candidate


def is_host(arguments: Json) -> bool:
    return arguments.get("runtimeExecutable") is not None


def is_replay(arguments: Json) -> bool:
    return arguments.get("replay") is not None


def needs_own_worker(launch: Json) -> bool:
    return bool(terminal_kind(launch)) or is_host(launch) or is_replay(launch)


def terminal_kind(arguments: Json) -> str | None:
    """A replay reads nothing, and what a stranger's program prints must not drive a terminal."""
    return None if is_replay(arguments) else _TERMINALS.get(str(arguments.get("console")))
