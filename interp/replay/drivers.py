"""What stands in for the outside at the bottom of a replay's stack, by the name in its header."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Final, TypeAlias

from interp.replay.player import Player
from interp.runtime.machine import Machine

Driver: TypeAlias = Callable[[Machine, Player], int]  # gives the exit code

_MODULES: Final = {"program": "interp.replay.program", "host": "interp.replay.foreign.host"}


def driver_named(name: str) -> Driver:
    """Raises KeyError."""
    drive: Driver = import_module(_MODULES[name]).drive
    return drive
