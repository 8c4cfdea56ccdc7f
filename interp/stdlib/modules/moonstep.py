"""`moonstep`: what a program can ask of a debugger. Without one, it does nothing."""

from __future__ import annotations

from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Value, Values
from interp.stdlib.registration import new_module


class DebuggerProbe(Probe):
    """A machine has a debugger for as long as it has such a probe."""

    def on_breakpoint_call(self) -> None:
        pass


def open_module(vm: Machine) -> Table:
    def breakpoint(*_: Value) -> Values:
        for probe in vm.probes.active():
            if isinstance(probe, DebuggerProbe):
                probe.on_breakpoint_call()
        return ()

    def attached(*_: Value) -> bool:
        return vm.outside.ask(
            "attached", lambda: any(isinstance(each, DebuggerProbe) for each in vm.probes.all)
        )

    return new_module(vm, "moonstep", {"breakpoint": breakpoint, "attached": attached})
