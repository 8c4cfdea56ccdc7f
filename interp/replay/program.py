"""Drives the replay of a run that began as `lua` begins one."""

from __future__ import annotations

from interp.dialects import Dialect
from interp.replay.player import Player
from interp.replay.recorder import record
from interp.runtime.machine import Host, Machine
from interp.stdlib import open_libraries
from interp.stdlib.program import Program


def recorded_machine(dialect: Dialect, host: Host | None = None) -> Machine:
    """As `new_machine`, for a `Program`."""
    vm = Machine(dialect, host)
    record(vm, "program")
    open_libraries(vm)
    return vm


def drive(vm: Machine, player: Player) -> int:
    open_libraries(vm)
    argv, script, name, seed = player.take("program")
    vm.layouts.shuffle(seed)
    program = Program(vm, argv, script, name)

    def steps() -> bool:
        program.initialize()
        while player.next_kind() == "script":
            program.run_script(*player.take("script"))
        return bool(player.take("done")[0])

    return program.main(steps)
