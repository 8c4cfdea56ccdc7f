"""Records a program in this process, and replays it. Text is Latin-1, as in the interpreter."""

import io
from dataclasses import dataclass

from msgpack import Unpacker

from interp.dialects import get_dialect
from interp.replay.program import recorded_machine
from interp.replay.replay import Replay
from interp.runtime.machine import Host, Machine
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib.program import Program


def quiet_host(stdin=b""):
    return Host(io.BytesIO(stdin), io.BytesIO(), io.BytesIO())


@dataclass
class Run:
    """One that has ended, live or replayed."""

    vm: Machine
    status: int

    @property
    def stdout(self):
        return self.vm.host.stdout.getvalue().decode("latin-1")

    @property
    def stderr(self):
        return self.vm.host.stderr.getvalue().decode("latin-1")

    @property
    def outcome(self):
        return self.status, self.stdout, self.stderr

    @property
    def log(self):
        return self.vm.outside.log

    @property
    def records(self):
        unpacker, offset = Unpacker(use_list=False, strict_map_key=False), 0
        while data := self.log.read(offset):
            unpacker.feed(data)
            offset += len(data)
        return list(unpacker)


def record_steps(steps, version="5.4", stdin=b"", argv=("lua",), prepare=None, host=None):
    """`steps` gets the `Program`. `prepare` gets the machine, before anything has run."""
    vm = recorded_machine(get_dialect(version), host or quiet_host(stdin))
    if prepare is not None:
        prepare(vm)
    program = Program(vm, argv, min(1, len(argv) - 1), "lua")
    status = with_roomy_stack(lambda: program.main(lambda: steps(program)))
    vm.outside.log.is_growing = False
    return Run(vm, status)


def record_source(source, version="5.4", chunk_name="=test", **options):
    return record_steps(lambda program: program.take_step("string", source, chunk_name), version, **options)


def record_file(path, *arguments, version="5.4", **options):
    def steps(program):
        return program.initialize() and program.run_script(str(path))

    return record_steps(steps, version, argv=("lua", str(path), *arguments), **options)


def replay_of(run, fusing=None):
    """A `Replay` that has not begun."""
    replay = Replay(run.log, quiet_host())
    if fusing is not None:
        replay.vm.fusing = fusing
    return replay


def replayed(run, fusing=None):
    replay = replay_of(run, fusing)
    return Run(replay.vm, replay.run())


def assert_replays(run):
    """Gives what it has printed."""
    again = replayed(run)
    assert again.outcome == run.outcome
    assert again.vm.outside.records == run.vm.outside.records
    return run.stdout
