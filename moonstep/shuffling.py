"""`--shuffle-pairs[=SEED]`: another order of `pairs`, as another run of real Lua might give."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Final

from interp.runtime.layout.hashing import new_seed

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace

    from interp.runtime.machine import Machine

OPTION: Final = "--shuffle-pairs"
HELP: Final = "give pairs another of the orders that real Lua might"


def fault(seed: str) -> str | None:
    is_number = seed.isascii() and seed.isdigit() and len(seed) < 19
    return None if is_number or not seed else f"the seed of '{OPTION}' must be a whole number, not {seed!a}"


def chosen(seed: str | None, name: str = "moonstep") -> int | None:
    """None stands for no option, and "" for one without a seed."""
    if seed == "":
        seed = str(new_seed())
        print(f"{name}: to get this order again, use {OPTION}={seed}", file=sys.stderr, flush=True)
    return None if seed is None else int(seed)


def shuffle(vm: Machine, seed: str | None, name: str = "moonstep") -> None:
    vm.layouts.shuffle(chosen(seed, name))


def parse_with_option(parser: ArgumentParser, argv: list[str]) -> Namespace:
    """For a parser that gathers the script and its arguments as `command`. A seed can only follow `=`."""
    parser.add_argument(OPTION, metavar="=SEED", nargs="?", help=HELP)
    options = parser.parse_args([f"{OPTION}=" if word == OPTION else word for word in argv])
    options.command = argv[len(argv) - len(options.command) :]
    if problem := fault(options.shuffle_pairs or ""):
        parser.error(problem)
    return options
