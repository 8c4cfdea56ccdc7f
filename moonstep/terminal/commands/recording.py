"""The commands that use the whole recorded run: logpoints in hindsight, and saving it."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from interp.debugger.debugger import Debugger
from moonstep.terminal.commands.breakpoints import BreakpointCommands
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection

_SUFFIX: Final = ".moonrec"


class RecordingCommands:
    def __init__(
        self, debugger: Debugger, screen: Screen, breakpoints: BreakpointCommands, save: Callable[[str], None]
    ) -> None:
        self._debugger, self._screen, self._breakpoints, self._save = debugger, screen, breakpoints, save

    def log_again(self, selection: Selection, text: str) -> None:
        if text:
            self._breakpoints.set_logpoint(selection, text)
        count = self._debugger.past.log_again()
        lines = "nothing" if not count else "1 line" if count == 1 else f"{count:,} lines"
        self._screen.say(("dim", f"The logpoints would have printed {lines} over the whole run."))

    def save(self, selection: Selection, text: str) -> None:
        """The suffix keeps a slip from replacing a script."""
        path = os.path.expanduser(text.strip("\"'") or "session")
        path += "" if path.endswith(_SUFFIX) else _SUFFIX
        self._save(path)
        self._screen.say(
            f"Saved the run up to the present in {path}. ",
            ("dim", "It holds all that the program has read, secrets too."),
        )
