"""Runs the program of a `launch` request in this process, whose folder, environment and streams it takes."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from threading import Event

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.targets.console_input import END_OF_INPUT, EVALUATE, ConsoleInput
from dap_server.debuggee.targets.output_capture import OutputCapture
from dap_server.debuggee.targets.shuffling import chosen_seed
from dap_server.debuggee.targets.syntax_errors import report_syntax_error
from dap_server.debuggee.targets.target import Target
from dap_server.debuggee.targets.termination import end_program
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.launch_options import LaunchOptions
from interp.debugger.debugger import Debugger
from interp.debugger.recordings.saving import save_session
from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.encodings import EncodingHint
from interp.replay.program import recorded_machine
from interp.runtime.machine import Host, Machine
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.stdlib.program import Program
from interp.versions import Choice, choose_version

_NAME = "moonstep"
_TYPING_AHEAD = 0.25  # seconds by which a line may come before the read that wants it

# The step before the script. It gets the `setup` attribute, reports its own failure, and says if all is well.
Prepare = Callable[[Program, str | None], bool]


class Launcher(Target):
    """The thread that calls `run` becomes the program's."""

    _debugger: Debugger
    _events: Events
    _conventions: ClientConventions
    _options: LaunchOptions
    _vm: Machine

    def __init__(
        self, prepare: Prepare, interrupts: Callable[[Machine], AbstractContextManager[object]] | None = None
    ) -> None:
        """With `interrupts`, which handles Ctrl-C, the program has this process's terminal."""
        self._prepare, self._interrupts = prepare, interrupts
        self._started = Event()
        self._capture: OutputCapture | None = None
        self._input = ConsoleInput(self._before_wait)
        self._has_waited = False
        self.terminal_status: int | None = None  # the exit code, once a program in a terminal has ended
        self.detached = False  # it runs on without a client

    def launch(
        self, arguments: Arguments, debugger: Debugger, events: Events, conventions: ClientConventions
    ) -> None:
        options = LaunchOptions(arguments, conventions)
        choice = _enter(options)
        if choice.notice:
            events.output("console", choice.notice + "\n")
        self._debugger, self._events, self._conventions = debugger, events, conventions
        self._options = options
        host = Host()
        if self._interrupts is None:
            self._capture = capture = OutputCapture(options.encoding, events.output)
            host = Host(io.BufferedReader(self._input), capture.stdout, capture.stderr)
            sys.stdout, sys.stderr = (  # so that a setup file's prints show at once, and in their turn
                io.TextIOWrapper(stream, options.encoding, "backslashreplace", "\n", write_through=True)
                for stream in (capture.stdout, capture.stderr)
            )
        make = recorded_machine if options.record and not options.no_debug else new_machine
        self._vm = vm = make(get_dialect(choice.version), host)
        vm.layouts.shuffle(chosen_seed(options.shuffle_pairs, events))
        if arguments.optional("sourceEncoding", str) is None:
            example = '"sourceEncoding": "gbk"'
            vm.probes.add(EncodingHint(example, lambda hint: events.output("console", hint + "\n")))
        if not options.no_debug:
            options.attach(debugger, vm)

    def start(self) -> None:
        self._started.set()

    def flush_output(self) -> None:
        if self._capture is not None:
            self._capture.flush()
        else:
            with suppress(OSError):
                self._vm.host.stdout.flush()

    def save(self, path: str) -> None:
        if not hasattr(self, "_vm"):
            return super().save(path)
        save_session(path, [self._vm], [self._debugger], [self._options.script, *self._options.args])

    def terminate(self) -> None:
        self._input.abandon(end_program(self._vm, self._debugger))
        self.start()

    def disconnect(self, terminate: bool | None) -> None:
        if terminate is False:
            self.detached = True
            self._debugger.detach()
            self._input.abandon()
            self.start()

    def feed(self, line: str) -> bool:
        if self._capture is None:
            return False
        data = b"" if line == END_OF_INPUT else (line + "\n").encode(self._options.encoding, "replace")
        return self._input.feed(data, _TYPING_AHEAD if self._debugger.stop is None else 0)

    def end_read(self) -> None:
        self._input.end_read()

    def _before_wait(self) -> None:
        self.flush_output()
        if not self._has_waited:
            self._has_waited = True
            hint = (
                f"The program waits for input. Type a line in the Debug Console, or {END_OF_INPUT} to end it."
                f" {EVALUATE}before a line runs it as Lua."
            )
            self._events.output("important", hint + "\n")

    def run(self) -> int:
        """Waits for a program, runs it, and tells the client of its end. Gives the exit code."""
        self._started.wait()
        options = self._options
        program = Program(self._vm, [stand_in_path(), options.script, *options.args], 1, _NAME)
        status = 1
        try:
            with nullcontext() if self._interrupts is None else self._interrupts(self._vm):
                status = with_roomy_stack(lambda: program.main(lambda: self._steps(program)))
        except Exception as error:  # our own fault; the client must still hear of the end
            self._events.output("stderr", f"Internal error in Moonstep: {error!r}\n")
        self._debugger.detach()
        if self._capture is not None:
            self._capture.finish()
        else:
            self.terminal_status = status
        report_syntax_error(self._events, self._conventions, program, options.script, options.program)
        self._events.announce_end(status)
        return status

    def _steps(self, program: Program) -> bool:
        program.extend_package_path(self._options.package_path)
        if not (program.initialize() and self._prepare(program, self._options.setup)):
            return False
        if self._options.stop_on_entry:
            self._debugger.pause("entry")
        return program.run_script(self._options.script)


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
