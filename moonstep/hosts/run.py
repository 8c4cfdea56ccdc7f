"""`moonstep run --exec`."""

from __future__ import annotations

from typing import Any

from interp.capi.hosts.process import HostListener, HostProcess
from interp.runtime.machine import Machine


class _Shuffling(HostListener):
    def __init__(self, seed: int | None) -> None:
        self._seed = seed

    def on_open(self, vm: Machine) -> None:
        vm.layouts.shuffle(self._seed)


def enter(process: HostProcess, settings: dict[str, Any]) -> None:
    process.listener = _Shuffling(settings["seed"])
