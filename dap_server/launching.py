"""Runs the program of a `launch` request in this process, whose folder, environment and streams it takes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from threading import Event

from dap_server.capture import Capture
from dap_server.handlers import Arguments, RequestError
from dap_server.launch_options import LaunchOptions
from dap_server.session import Session
from dap_server.target import Target
from interp.dialects import UnknownVersionError, get_dialect
from interp.runtime.machine import Host, Machine
from interp.runtime.python_stack import with_roomy_stack
from interp.runtime.table import Table
from interp.runtime.text import from_system
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.stdlib.program import Program
from interp.versions import Choice, choose_version

_NAME = "moonstep"


class Launcher(Target):
    """The thread that calls `run` becomes the program's."""

    _session: Session
    _options: LaunchOptions
    _capture: Capture
    _vm: Machine

    def __init__(self) -> None:
        self._started = Event()

    def launch(self, session: Session, arguments: Arguments) -> None:
        options = LaunchOptions(arguments, session.client)
        choice = _enter(options)
        if choice.notice:
            session.output("console", choice.notice + "\n")
        self._session, self._options = session, options
        self._capture = capture = Capture(options.encoding, session.output)
        self._vm = vm = new_machine(get_dialect(choice.version), Host(None, capture.stdout, capture.stderr))
        _extend_package_path(vm, options.package_path)
        if not options.no_debug:
            session.debugger.sources.skip(options.skip_files)
            session.debugger.attach(vm, options.encoding)

    def start(self) -> None:
        self._started.set()

    def flush_output(self) -> None:
        self._capture.flush()

    def run(self) -> None:
        """Waits for a program, runs it, and tells the client of its end."""
        self._started.wait()
        session, options = self._session, self._options
        program = Program(self._vm, [stand_in_path(), options.program, *options.args], 1, _NAME)
        status = 1
        try:
            status = with_roomy_stack(lambda: program.main(lambda: self._steps(program)))
        except Exception as error:  # our own fault; the client must still hear of the end
            session.output("stderr", f"Internal error in Moonstep: {error!r}\n")
        session.debugger.detach()
        self._capture.finish()
        session.event("exited", {"exitCode": status})
        session.event("terminated")

    def _steps(self, program: Program) -> bool:
        if not program.initialize():
            return False
        if self._options.stop_on_entry:
            self._session.debugger.pause("entry")
        return program.run_script(self._options.program)


def _enter(options: LaunchOptions) -> Choice:
    """Takes on the program's environment and folder, or refuses and leaves both as they were."""
    before = {name: os.environ.get(name) for name in options.env}
    _set_environment(options.env)
    try:
        choice = choose_version(options.lua_version, options.program)
        os.chdir(options.cwd)
    except (UnknownVersionError, OSError) as error:
        _set_environment(before)
        raise RequestError(str(error)) from None
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the program starts
    return choice


def _set_environment(variables: dict[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def _extend_package_path(vm: Machine, templates: Sequence[str]) -> None:
    if not templates:
        return
    first, package = from_system(";".join(templates)), vm.globals.get("package")
    if type(package) is Table:
        package.set("path", f"{first};{package.get('path')}")
    else:  # without that library, `require` reads a global
        vm.globals.set("LUA_PATH", f"{first};{from_system(os.environ.get('LUA_PATH', '?;?.lua'))}")
