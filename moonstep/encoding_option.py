"""The `--encoding` option of `trace` and `debug`."""

from __future__ import annotations

import codecs
from argparse import ArgumentParser, ArgumentTypeError
from typing import Final

from interp.recording.encodings import includes_ascii

EXAMPLE: Final = "--encoding gbk"


def add_to(parser: ArgumentParser) -> None:
    """Its value is None unless it is given."""
    parser.add_argument(
        "--encoding",
        type=_checked,
        metavar="NAME",
        help="of the sources and their strings; the default is utf-8",
    )


def _checked(name: str) -> str:
    if not includes_ascii(name):
        raise ArgumentTypeError(f"{name!r} is not an encoding that includes ASCII")
    return codecs.lookup(name).name
