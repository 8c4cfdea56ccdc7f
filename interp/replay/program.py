"""Drives the replay of a run that began as `lua` begins one."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from interp.dialects import Dialect
from interp.engine.operations import Operation
from interp.replay.errors import EndOfLog
from interp.replay.foreign.performer import Performer
from interp.replay.player import Player
from interp.replay.points import point_before
from interp.replay.recorder import Recorder, record
from interp.runtime.frames import Frame
from interp.runtime.machine import Host, Machine
from interp.stdlib import open_libraries
from interp.stdlib.program import Program
from interp.stdlib.system.streams import KILLED_BY_SIGPIPE


def recorded_machine(dialect: Dialect, host: Host | None = None) -> Machine:
    """As `new_machine`, for a `Program`."""
    vm = Machine(dialect, host)
    record(vm, "program")
    open_libraries(vm)
    return vm


def log_interrupt(vm: Machine, frame: Frame, operation: Operation) -> None:
    """Ctrl-C is about to raise its error in place of this operation."""
    if isinstance(vm.outside, Recorder):
        vm.outside.happen(point_before(vm.clock.now, vm.thread, frame, operation), "interrupt")


class Driving:
    """How a replay's program is driven. Change `replay.vm.part(Driving)` before the replay runs."""

    def __init__(self, vm: Machine) -> None:
        self.make_program: Callable[[Machine, Sequence[str], int, str], Program] = Program
        self.before_script: list[Callable[[], None]] = []
        # By kind, for the records between steps that are not `Program`'s own. Each takes its record.
        self.actions: dict[str, Callable[[Program, Player], object]] = {}


def drive(vm: Machine, player: Player) -> int:
    driving = vm.part(Driving)

    def interrupt() -> None:
        raise vm.error("interrupted!")

    def steps() -> bool:
        while (kind := player.next_kind()) != "done":
            if kind in driving.actions:
                driving.actions[kind](program, player)
                continue
            if kind == "exit":  # from outside, between two steps
                raise player.ending(EndOfLog("The recording ends here, where the program was ended."))
            facts = player.take(kind)
            for hear in driving.before_script if kind == "script" else ():
                hear()
            program.take_step(kind, *facts)
        return bool(player.take("done")[0])

    player.events["interrupt"] = interrupt
    vm.part(Performer)
    open_libraries(vm)
    argv, script, name, seed = player.take("program")
    vm.layouts.shuffle(seed)
    program = driving.make_program(vm, (), script, "")
    program.argv, program.name = list(argv), name
    status = program.main(steps)
    if status == KILLED_BY_SIGPIPE and not player.is_next("exit"):  # nobody reads the replay's own output
        return status
    return int(player.take("exit")[0])
