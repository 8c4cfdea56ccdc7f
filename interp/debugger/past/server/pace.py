"""When the helper's processes start, and how much they may take."""

from __future__ import annotations

import os
from typing import NamedTuple


class Pace(NamedTuple):
    """Times are the processor's, in seconds."""

    delay: float = 0.3  # of the live run, before any process starts
    spacing: float = 0.75  # of replay, between new checkpoints
    turn: float = 0.1  # for which a runner goes on before it hears its next order
    checkpoints: int = 32
    memory: int = 2_000_000_000  # bytes for them all, if that is under an eighth of the computer's
    # A window is shipped only where that spares more replay than it takes.
    shipping: float = 0.15
    shipping_per_block: float = 0.6e-6  # for each of Python's allocations that the program holds
    forks: bool = hasattr(os, "fork")
