"""Drives the replay of a state that a C or Python host has made."""

from __future__ import annotations

from interp.replay.foreign.performer import HostEnd, Performer
from interp.replay.player import Player
from interp.runtime.machine import Machine


def drive(vm: Machine, player: Player) -> int:
    """The whole life of the host is as one call of foreign code, from which there is no return."""
    try:
        vm.part(Performer).perform()
    except HostEnd as end:
        vm.close(finalize=False)
        return end.status
    raise player.departure()
