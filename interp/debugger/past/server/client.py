"""The debugger's side."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from interp.replay.log import Tape
    from interp.replay.points import Point
    from interp.runtime.machine import Machine


class ReplayServer:
    def __init__(self, log: Tape, live_vm: Machine) -> None:
        self._log, self._vm = log, live_vm

    def reached(self, tick: int) -> None:
        """The log is whole up to this tick."""

    def window(
        self, start: int, end: Point, on_progress: Callable[[float], None], size: int | None = None
    ) -> Any:
        return None

    def close(self) -> None:
        pass
