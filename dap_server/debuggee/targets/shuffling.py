"""The launch attribute `shufflePairs`."""

from __future__ import annotations

from dap_server.debuggee.protocol.events import Events
from interp.runtime.layout.hashing import new_seed
from interp.runtime.machine import Machine


def shuffle_pairs(vm: Machine, seed: bool | int, events: Events) -> None:
    if seed is True:
        seed = new_seed()
        events.output("console", f'To get this order of pairs again, set "shufflePairs": {seed}\n')
    if seed is not False:
        vm.layouts.shuffle(seed)
