"""`moonstep debug`: runs a script, a host or a recording under the terminal debugger."""

from __future__ import annotations

from argparse import REMAINDER, ArgumentParser, Namespace

from moonstep import encoding_option, python_debugger, shuffling
from moonstep.hosts import option as exec_option


def main(argv: list[str]) -> int:
    options = _parse(argv)
    if options.replay is not None:
        from moonstep.terminal.replay import debug_recording

        return debug_recording(options)
    if options.exec:
        return exec_option.start(options, "moonstep.hosts.debug:enter")
    from moonstep.terminal.script import debug_script  # a host imports the debugger for itself

    return debug_script(options)


def _parse(argv: list[str]) -> Namespace:
    parser = ArgumentParser(
        "moonstep debug",
        "%(prog)s [options] (script | --exec COMMAND) [args]\n       %(prog)s [options] --replay FILE",
        "Runs a script under a debugger in the terminal. At its prompt, h lists the commands.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--lua", metavar="V", help="the Lua version: 5.0 to 5.5, or jit")
    add("--setup", metavar="FILE.py", help="call that file's setup(lua) before the script")
    add("--debugpy", metavar="PORT", help=python_debugger.HELP)
    encoding_option.add_to(parser)
    add(
        "--record",
        choices=("on", "off", "auto"),
        default="auto",
        help="the past: auto, the default, runs at full speed and replays to go back; on also journals every "
        "statement, which is slow but needs no replay; off keeps none",
    )
    add("--replay", metavar="FILE", help="in place of the script: debug a recording from `moonstep record`")
    exec_option.add_to(parser)
    add("command", nargs=REMAINDER, metavar="script", help="a Lua file, and its arguments")
    options = shuffling.parse_with_option(parser, argv)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if options.replay is not None:
        others = options.lua, options.setup, options.debugpy, options.shuffle_pairs
        if command or options.exec or any(each is not None for each in others):
            parser.error("'--replay' goes only with '--record' and '--encoding': the recording says what ran")
        return options
    exec_option.check(parser, options, command)
    if not command:
        parser.error("name a script to debug")
    if command[0] == "-":
        parser.error("the script must be a file, since the commands come from stdin")
    options.script, *options.arguments = command
    return options
