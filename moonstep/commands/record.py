"""`moonstep record`: `moonstep run`, and a file from which that run can be replayed."""

from __future__ import annotations

from interp.stdlib.executable import stand_in_path
from moonstep.commands.run import run_as_lua
from moonstep.terminal_program import TerminalProgram


def main(argv: list[str]) -> int:
    return run_as_lua(argv, stand_in_path(), "moonstep", "moonstep record", TerminalProgram, saves=True)
