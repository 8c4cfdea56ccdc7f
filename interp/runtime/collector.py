from __future__ import annotations

from typing import Any


class Collector:
    def __init__(self, vm: Any) -> None:
        self.vm = vm

    def notice(self, value: Any) -> None:
        pass

    def close(self) -> None:
        pass
