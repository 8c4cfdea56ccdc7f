"""The launch attribute `shufflePairs`."""

from __future__ import annotations

from dap_server.debuggee.protocol.events import Events
from interp.runtime.layout.hashing import new_seed


def chosen_seed(seed: bool | int, events: Events) -> int | None:
    if seed is True:
        seed = new_seed()
        events.output("console", f'To get this order of pairs again, set "shufflePairs": {seed}\n')
    return None if seed is False else seed
