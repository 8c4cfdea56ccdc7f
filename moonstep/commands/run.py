"""`moonstep run` and `moonstep-lua`: a stand-in for the `lua` command."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

from moonstep.process import prepare_process, release_output, starting_up

with starting_up():
    from interp.dialects import UnknownVersionError, get_dialect
    from interp.runtime.machine import Host
    from interp.runtime.python_stack import with_roomy_stack
    from interp.stdlib import new_machine
    from interp.stdlib.executable import stand_in_path
    from interp.stdlib.program import Program
    from interp.versions import choose_version
    from moonstep import shuffling
    from moonstep.interrupts import Interrupts
    from moonstep.lua_options import LuaOptions, usage
    from moonstep.terminal_program import TerminalProgram


def main(argv: list[str]) -> int:
    return run_as_lua(argv, stand_in_path(), "moonstep", "moonstep run", TerminalProgram)


def stand_in(argv: Sequence[str]) -> int:
    return run_as_lua(argv[1:], argv[0], os.path.basename(argv[0]), "moonstep-lua", Program)


def run_as_lua(
    arguments: Sequence[str],
    executable: str,
    name: str,
    command: str,
    kind: type[Program],
    saves: bool = False,
) -> int:
    """One that `saves` is `moonstep record`."""
    options = LuaOptions(arguments, saves)
    try:
        choice = choose_version(options.long.get("--lua"), options.path)
    except UnknownVersionError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    dialect = get_dialect(choice.version)
    if fault := options.fault(dialect) or (saves and _fault_in_output(options)):
        print(f"{name}: {fault}\n{usage(command, dialect, saves)}", end="", file=sys.stderr)
        return 1
    if "--help" in options.long:
        print(usage(command, dialect, saves), end="")
        return 0
    if options.host:
        return _start_host(options, name, saves)
    if choice.notice:
        print(f"{name}: {choice.notice}", file=sys.stderr)
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the script starts
    if "--debugpy" in options.long:
        from moonstep.python_debugger import wait_for_debugpy

        if status := wait_for_debugpy(options.long["--debugpy"], name):
            return status

    host = Host(ignore_environment=options.has("E"))
    if saves or "--listen" in options.long:
        with starting_up():
            from interp.replay.program import recorded_machine

        vm = recorded_machine(dialect, host)
    else:
        vm = new_machine(dialect, host)
    shuffling.shuffle(vm, options.long.get(shuffling.OPTION), name)
    script = 0 if options.script is None else options.script + 1
    program = kind(vm, [executable, *options.words], script, name)
    prepare_process()

    def run_steps(second_handler: Any) -> int:
        with Interrupts(vm, second_handler) as interrupts:
            return with_roomy_stack(lambda: program.main(lambda: _steps(program, options, interrupts)))

    def run() -> int:
        if not saves:
            return run_steps(signal.SIG_DFL)
        from moonstep.recordings.script import has_a_run, run_saved

        return run_saved(vm, options, run_steps) if has_a_run(options) else run_steps(signal.SIG_DFL)

    if "--listen" in options.long:
        from moonstep.attachable import run_attachable

        status = run_attachable(vm, run, options.long["--listen"], "--wait" in options.long, name)
    else:
        status = run()
    release_output()
    return status


def _fault_in_output(options: LuaOptions) -> str | None:
    from moonstep.recordings import naming

    return naming.fault(options)


def _start_host(options: LuaOptions, name: str, saves: bool) -> int:
    from moonstep.hosts.starting import start_host

    settings: dict[str, Any] = {
        "seed": shuffling.chosen(options.long.get(shuffling.OPTION), name),
        "listen": options.long.get("--listen"),
        "wait": "--wait" in options.long,
    }
    if saves:
        from interp.replay.saved.details import describe_run
        from moonstep.recordings import naming

        path = os.path.abspath(naming.output_path(options))  # a wrapper may move
        settings |= {"output": path, "stamp": naming.stamp(path), "run": describe_run(options.host)}
    entry = f"moonstep.hosts.{'record' if saves else 'run'}:enter"
    return start_host(options.host, options.long.get("--lua"), entry, settings)


def _steps(program: Program, options: LuaOptions, interrupts: Interrupts) -> bool:
    vm = program.vm
    if options.has("v") or (options.has("i") and vm.dialect.standalone.prompt_shows_version):
        _show_version(program)
    if not program.initialize():
        return False
    if "--setup" in options.long:
        from moonstep.setup_file import run_setup

        if not run_setup(program, options.long["--setup"]):
            return False
    for letter, value in options.short:
        if letter == "W":
            program.turn_warnings_on()
        if letter == "e" and not program.run_string(value, "=(command line)"):
            return False
        if letter in "jO" and not program.control_compiler(letter, value):
            return False
        if letter == "l" and not program.require(value):
            return False
    if options.script is not None and not program.run_script(options.path):
        return False
    if not options.has("i"):
        if options.script is not None or options.has("e") or options.has("v"):
            return True
        if not vm.host.stdin.isatty():
            program.run_file(None)  # as in `lua`, a failure here leaves the exit code at 0
            return True
        _show_version(program)
    from moonstep.prompt import LineReader

    program.prompt(LineReader(vm, interrupts))
    return True


def _show_version(program: Program) -> None:
    from moonstep.release import version

    vm = program.vm
    line = f"{vm.dialect.title.split()[0]} {vm.dialect.release}  (Moonstep {version()})\n"
    program.show("stderr" if vm.dialect.standalone.version_goes_to_stderr else "stdout", line)
