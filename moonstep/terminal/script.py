"""Runs a script under the terminal debugger."""

from __future__ import annotations

import os
import sys
from argparse import Namespace

from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.encodings import UTF8, message_text
from interp.recording.spelling import printable
from interp.replay.program import recorded_machine
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Host
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.stdlib.program import Program
from interp.versions import choose_version
from moonstep import python_debugger, shuffling
from moonstep.process import prepare_process, release_output
from moonstep.terminal.screen import Screen
from moonstep.terminal.session import Session
from moonstep.terminal.sigint import pause_on_sigint


class _Program(Program):
    encoding = UTF8

    def complain(self, message: str) -> None:
        """Lua's report of an error, with its control characters shown as text."""
        lines = [line.split("\t") for line in message_text(message, self.encoding).split("\n")]
        shown = "\n".join("\t".join(map(printable, line)) for line in lines)
        super().complain(shown.encode(self.encoding, "replace").decode("latin-1"))


def debug_script(options: Namespace) -> int:
    try:
        choice = choose_version(options.lua, options.script)
    except UnknownVersionError as error:
        print(f"moonstep: {printable(str(error))}", file=sys.stderr)
        return 1
    if choice.notice:
        print(f"moonstep: {printable(choice.notice)}", file=sys.stderr)
    os.environ["MOONSTEP_LUA"] = choice.version  # for children that the script starts
    if options.debugpy is not None and (status := python_debugger.wait_for_debugpy(options.debugpy)):
        return status

    encoding = options.encoding or UTF8
    screen = Screen.standard(encoding)
    make = new_machine if options.record == "off" else recorded_machine
    vm = make(get_dialect(choice.version), screen.share_with(Host()))
    shuffling.shuffle(vm, options.shuffle_pairs)
    session = Session(screen, os.path.dirname(os.path.abspath(options.script)))
    session.attach(vm, options.record, options.encoding)
    program = _Program(vm, [stand_in_path(), options.script, *options.arguments], 1, "moonstep")
    program.encoding = encoding

    def steps() -> bool:
        if not program.initialize():
            return False
        if options.setup is not None:
            from moonstep.setup_file import run_setup

            if not run_setup(program, options.setup):
                return False
        session.debugger.pause("entry")
        return program.run_script(options.script)

    prepare_process()
    try:
        with pause_on_sigint(session.debugger, screen, session.status):
            status = with_roomy_stack(lambda: program.main(steps))
    except ProgramExit as exit:
        status = exit.status
    session.debugger.detach()
    if session.status.stops and not session.status.has_quit:
        screen.say(("dim", f"The program ended with exit code {status}."))
    release_output()
    return status
