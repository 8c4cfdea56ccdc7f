"""`term.core`: the C part of lua-term."""

from __future__ import annotations

import os

from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Value
from interp.stdlib.modules.open_files import check_stream, descriptor_of
from interp.stdlib.registration import new_module


def open_module(vm: Machine) -> Table:
    def isatty(file: Value = MISSING, *_: Value) -> bool:
        stream = check_stream(vm, file, 1)
        return vm.outside.ask("terminal", lambda: os.isatty(descriptor_of(stream)))

    return new_module(vm, "term", {"isatty": isatty})
