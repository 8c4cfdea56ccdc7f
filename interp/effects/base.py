"""What the groups of effects share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.runtime.machine import Machine
from interp.runtime.values import Results

UNNAMED: Final = "C function"


class Base:
    """An effect takes Lua values. It gives one result bare, and any other number of them as a tuple."""

    # Whoever runs foreign code, or stands in for it, sets these.
    run_hook: Callable[[int, str, float | None], object]  # its address, the event and the line
    run_warning_function: Callable[[str], object]
    run_function: Callable[..., Results]  # only in a replay, where all foreign functions are alike
    stack_stand_in: Any = None  # only in a replay, for a thread's `c_state`

    def __init__(self, vm: Machine) -> None:
        self.vm = vm
