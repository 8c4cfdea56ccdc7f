"""The command line of `moonstep trace`."""

from __future__ import annotations

import os
from argparse import REMAINDER, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from moonstep import encoding_option, python_debugger, shuffling
from moonstep.hosts import option as exec_option

JSON_FORMATS: Final = ("jsonl", "chrome")
_EXPORTS: Final = ("html", "svg")
_PASSES_SHOWN: Final = 5


def parse(argv: list[str]) -> Namespace:
    parser = _parser()
    options = shuffling.parse_with_option(parser, argv)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if options.replay is not None:
        _check_replay(parser, options, command)
        command = [options.replay]
    exec_option.check(parser, options, command)
    if not command:
        parser.error("name a script to trace")
    options.script, *options.arguments = command
    kind = "host" if options.exec else "script" if options.replay is None else "recording"
    inputs = [(kind, options.script), ("setup file", options.setup)]
    inputs += [("script", word) for word in options.arguments if options.exec and word.endswith(".lua")]
    for what, path in inputs:
        with suppress(OSError):
            if path and os.path.isfile(options.output or "") and os.path.samefile(options.output, path):
                parser.error(f"--output would overwrite the {what}")
    if options.format is None:
        ending = os.path.splitext(options.output or "")[1][1:].lower()
        options.format = ending if ending in _EXPORTS else "pretty"
    is_json = options.format in JSON_FORMATS
    if options.output is None and options.format in _EXPORTS:
        parser.error(f"--format {options.format} needs --output")
    if options.output is None and is_json and options.summary:
        parser.error(f"--summary with --format {options.format} needs --output, since it goes to stderr")
    if options.fold is None:
        options.fold = 0 if is_json else _PASSES_SHOWN
    options.summary |= options.time and not is_json
    return options


def _check_replay(parser: ArgumentParser, options: Namespace, command: list[str]) -> None:
    if command or options.exec:
        parser.error("'--replay' takes the place of a script or a command")
    for name in ("lua", "setup", "debugpy", "shuffle-pairs"):
        if getattr(options, name.replace("-", "_")) is not None:
            parser.error(f"'--replay' does not go with '--{name}': the recording says how its run went")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        "moonstep trace",
        "%(prog)s [options] (script [args] | --exec COMMAND [args] | --replay FILE)",
        "Runs a script, and shows each line, call and change on stderr.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--lua", metavar="V", help="the Lua version: 5.0 to 5.5, or jit")
    add("--setup", metavar="FILE.py", help="call that file's setup(lua) before the script")
    add("--debugpy", metavar="PORT", help=python_debugger.HELP)
    encoding_option.add_to(parser)
    add("--format", choices=("pretty", *JSON_FORMATS, *_EXPORTS), help="the default is pretty")
    add("--output", metavar="FILE", help="write the trace to FILE; .html and .svg choose those formats")
    add("--calls", action="store_true", help="leave out lines and writes")
    add("--depth", type=_from(1), metavar="N", help="leave out what is over N calls deep; the script is 1")
    add("--levels", type=_from(1), metavar="N", help="like --depth, but count only the calls that are shown")
    add("--include", action="append", default=[], metavar="GLOB", help="show only these functions or files")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave out these functions or files")
    add("--builtins", action="store_true", help="also show calls of builtins")
    add("--watch", action="append", default=[], metavar="EXPR", help="show each new value of an expression")
    add("--summary", action="store_true", help="end with each function's calls and each coroutine's fate")
    add("--time", action="store_true", help="measure time, for the summary or for each JSON event")
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--fold",
        type=_from(0),
        metavar="N",
        help=f"fold a loop after N passes ({_PASSES_SHOWN}); 0 never folds",
    )
    add("--last", type=_from(0), metavar="N", help="show only the N events before an uncaught error")
    parser.add_argument("--replay", metavar="FILE", help="in place of the script: trace a recording")
    exec_option.add_to(parser)
    parser.add_argument(
        "command", nargs=REMAINDER, metavar="script", help="a Lua file, or - for stdin, and its arguments"
    )
    return parser


def _from(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"{text!r} is not a number from {least} up")
        return int(text)

    return number
