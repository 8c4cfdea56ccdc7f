"""`system.core`: the clocks of LuaSystem."""

from __future__ import annotations

import time
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Value
from interp.stdlib.registration import Functions, new_module
from interp.stdlib.system.streams import flush_output

_LONGEST_SLEEP: Final = 2**31 - 1


def _sleep(vm: Machine, seconds: float) -> None:
    flush_output(vm)
    with vm.host.waiting:
        time.sleep(min(seconds, _LONGEST_SLEEP))


def open_module(vm: Machine) -> Table:
    def sleep(seconds: Value = MISSING, *_: Value) -> bool:
        seconds = vm.check.number(seconds, 1)
        if seconds > 0:
            vm.outside.ask("sleep", _sleep, vm, seconds)
        return True

    functions: Functions = {
        "gettime": lambda *_: vm.outside.ask("exact time", time.time),
        "monotime": lambda *_: vm.outside.ask("monotonic time", time.monotonic),
        "sleep": sleep,
    }
    return new_module(vm, "system", functions)
