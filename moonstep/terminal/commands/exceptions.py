"""The commands that choose which errors stop the program."""

from __future__ import annotations

import re

from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.exceptions import FILTERS
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection


class ExceptionCommands:
    def __init__(self, debugger: Debugger, screen: Screen) -> None:
        self._debugger, self._screen = debugger, screen

    def catch(self, selection: Selection, text: str) -> None:
        exceptions = self._debugger.breakpoints.exceptions
        if text:
            listed, *rest = re.split(r"\s+if(?:\s+|$)", text, maxsplit=1)
            if rest == [""]:
                raise DebuggerError("The condition is missing")
            condition = "".join(rest)
            Trigger(condition).compile(self._debugger.vm.dialect)
            exceptions.filters = {**exceptions.filters, **dict.fromkeys(_filters(listed), condition)}
        for name in FILTERS:
            wanted = exceptions.filters.get(name)
            state = ("dim", "off") if wanted is None else ("", f"stops if {wanted}" if wanted else "stops")
            self._screen.say(f"{name:<11}", state)

    def uncatch(self, selection: Selection, text: str) -> None:
        exceptions, dropped = self._debugger.breakpoints.exceptions, _filters(text)
        exceptions.filters = {name: each for name, each in exceptions.filters.items() if name not in dropped}
        self.catch(selection, "")


def _filters(text: str) -> list[str]:
    names = text.replace(",", " ").split()
    for name in names or [text]:
        if name not in (*FILTERS, "all"):
            raise DebuggerError(f"'{name}' is not one of {', '.join(FILTERS)} and all")
    return list(FILTERS) if "all" in names else names
