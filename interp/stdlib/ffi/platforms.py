"""What `ffi` takes from the platform. A replay has that of the recorded run."""

from __future__ import annotations

import sys
from struct import calcsize

from interp.runtime.machine import Machine
from interp.stdlib.luajit.jit import processor_name, system_name


def _this_platform() -> tuple[str, str, str, int, bool]:
    system, processor = system_name(), processor_name()
    return system, processor, sys.byteorder, calcsize("l"), system == "Linux" and processor != "x64"


class Platform:
    """A part of a machine."""

    def __init__(self, vm: Machine) -> None:
        facts = vm.outside.ask("c platform", _this_platform)
        self.system, self.processor, self.byte_order, self.long_size, self.char_is_unsigned = facts

    def has(self, trait: str) -> bool:
        """As `ffi.abi` asks."""
        if trait == "win":
            return self.system == "Windows"
        return trait in ("64bit", "fpu", "hardfp", "gc64", f"{self.byte_order[0]}e")
