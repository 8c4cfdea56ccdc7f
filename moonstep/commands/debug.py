"""`moonstep debug`: runs a script under the terminal debugger."""

from __future__ import annotations

import json
import os
import sys
from argparse import REMAINDER, ArgumentParser, Namespace
from contextlib import suppress
from typing import IO, Final, Literal, cast

from interp.dialects import UnknownVersionError, get_dialect
from interp.recording.encodings import UTF8, EncodingHint, message_text
from interp.recording.spelling import printable
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Host
from interp.runtime.python_stack import with_roomy_stack
from interp.stdlib import new_machine
from interp.stdlib.executable import stand_in_path
from interp.stdlib.program import Program
from interp.versions import choose_version
from moonstep import encoding_option, python_debugger, shuffling
from moonstep.process import prepare_process, release_output
from moonstep.standard_streams import same_destination
from moonstep.terminal.screen import Screen, SharedStream
from moonstep.terminal.session import Session
from moonstep.terminal.sigint import pause_on_sigint

_RECORDING: Final[dict[str, bool | Literal["auto"]]] = {"on": True, "off": False, "auto": "auto"}


class _Program(Program):
    encoding = UTF8

    def complain(self, message: str) -> None:
        """Lua's report of an error, with its control characters shown as text."""
        lines = [line.split("\t") for line in message_text(message, self.encoding).split("\n")]
        shown = "\n".join("\t".join(map(printable, line)) for line in lines)
        super().complain(shown.encode(self.encoding, "replace").decode("latin-1"))


def main(argv: list[str]) -> int:
    options = _parse(argv)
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

    # With the program's output redirected, the dialogue stays on the terminal.
    aside = sys.stdout is None or (os.isatty(0) and os.isatty(2) and not os.isatty(1))
    encoding = options.encoding or UTF8
    screen = Screen(sys.stderr if aside else sys.stdout, encoding)
    vm = new_machine(get_dialect(choice.version), _host(screen))
    shuffling.shuffle(vm, options.shuffle_pairs)
    session = Session(screen, options.script)
    session.debugger.sources.read_json = json.loads
    session.debugger.past.set_mode(_RECORDING[options.record])
    session.debugger.attach(vm, encoding)
    if options.encoding is None:
        vm.probes.add(EncodingHint(encoding_option.EXAMPLE, lambda hint: session.on_message(hint, False)))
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


def _host(screen: Screen) -> Host:
    host = Host()
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        with suppress(OSError):
            if same_destination(descriptor, screen.file.fileno()):
                setattr(host, name, cast(IO[bytes], SharedStream(getattr(host, name), screen)))
    return host


def _parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(
        "moonstep debug",
        "%(prog)s [options] script [args]",
        "Runs a script under a debugger in the terminal. At its prompt, h lists the commands.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--lua", metavar="V", help="the Lua version, 5.0 to 5.5")
    add("--setup", metavar="FILE.py", help="call that file's setup(lua) before the script")
    add("--debugpy", metavar="PORT", help=python_debugger.HELP)
    encoding_option.add_to(parser)
    add(
        "--record",
        choices=tuple(_RECORDING),
        default="auto",
        help="keep a past to step back through; auto, the default, gives it up during long runs",
    )
    add("command", nargs=REMAINDER, metavar="script", help="a Lua file, and its arguments")
    options = shuffling.parse_with_option(parser, argv)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        parser.error("name a script to debug")
    if command[0] == "-":
        parser.error("the script must be a file, since the commands come from stdin")
    options.script, *options.arguments = command
    return options
