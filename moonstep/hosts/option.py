"""The `--exec` option of `trace` and `debug`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from moonstep import shuffling


def add_to(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--exec",
        action="store_true",
        help="last, with COMMAND [args] in place of the script: run a C host's Lua on Moonstep",
    )


def check(parser: ArgumentParser, options: Namespace, command: Sequence[str]) -> None:
    if options.exec and not command:
        parser.error("'--exec' needs a command")
    if options.exec and (options.setup is not None or options.debugpy is not None):
        parser.error("'--exec' does not go with '--setup' or '--debugpy'")


def start(options: Namespace, entry: str) -> int:
    """The entry gets the options as a dict, with the `seed` of `pairs` and the user's `roots`."""
    from moonstep.hosts.starting import start_host

    settings: dict[str, Any] = vars(options) | {
        "seed": shuffling.chosen(options.shuffle_pairs),
        "roots": [os.getcwd(), *_folders_named(options.arguments)],
    }
    return start_host([options.script, *options.arguments], options.lua, entry, settings)


def _folders_named(arguments: Sequence[str]) -> list[str]:
    """As in `love game` and `mpv --script=scripts/osd.lua`."""
    paths = [os.path.abspath(word.rpartition("=")[2]) for word in arguments]
    folders = [os.path.dirname(path) for path in paths if path.endswith(".lua") and os.path.isfile(path)]
    return folders + [path for path in paths if os.path.isfile(os.path.join(path, "main.lua"))]
