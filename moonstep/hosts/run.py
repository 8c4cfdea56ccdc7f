"""`moonstep run --exec`."""

from __future__ import annotations

from functools import partial
from typing import Any

from interp.capi.hosts.neovim import pass_on_to_server
from interp.capi.hosts.process import HostListener, HostProcess
from interp.runtime.machine import Machine


class _Shuffling(HostListener):
    def __init__(self, seed: int | None) -> None:
        self._seed = seed

    def on_open(self, vm: Machine) -> None:
        vm.layouts.shuffle(self._seed)


def enter(process: HostProcess, settings: dict[str, Any]) -> None:
    if pass_on_to_server() or settings["listen"] is None:
        process.listener = _Shuffling(settings["seed"])
        return
    from dap_server.debuggee.hosts.debugged import DebuggedHost, signals_left_to_host
    from dap_server.debuggee.hosts.port import HostPort
    from moonstep.attachable import open_port

    host = DebuggedHost(process, settings["seed"])
    with signals_left_to_host():
        port = open_port(partial(HostPort, host), settings["listen"], "moonstep")
    if port is None:
        raise SystemExit(1)
    host.at_exit = port.close
    if settings["wait"]:
        port.wait_for_client()
