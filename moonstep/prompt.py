"""Where the lines of `lua`'s interactive prompt come from."""

from __future__ import annotations

import sys
from contextlib import suppress

from interp.runtime.machine import Machine
from interp.runtime.text import from_bytes, from_system, to_system
from interp.stdlib.base.printing import write_output
from moonstep.interrupts import Interrupts


class LineReader:
    def __init__(self, vm: Machine, interrupts: Interrupts) -> None:
        self._vm, self._interrupts = vm, interrupts
        self._edits_lines = vm.host.stdin.isatty() and vm.host.stdout.isatty()
        if self._edits_lines:
            with suppress(ImportError):  # Windows has none, and its console edits lines itself
                import readline  # noqa: F401 - gives `input` its editing and history
            sys.stdin.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]
            sys.stdout.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]

    def __call__(self, prompt: str) -> str:
        """Raises EOFError or KeyboardInterrupt."""
        self._interrupts.leave_to_python()
        try:
            write_output(self._vm, "" if self._edits_lines else prompt, True)
            if self._edits_lines:
                return from_system(input(to_system(prompt)))
            line = self._vm.host.stdin.readline()
        finally:
            self._interrupts.arm()
        if not line:
            raise EOFError
        return from_bytes(line).removesuffix("\n")
