"""The commands that list source."""

from __future__ import annotations

import re
from typing import Final

from interp.debugger.errors import DebuggerError
from moonstep.terminal.commands.arguments import parse_number
from moonstep.terminal.selection import Selection
from moonstep.terminal.source_view import SourceView
from moonstep.terminal.stop_view import StopView

_LISTED: Final = 11


class SourceCommands:
    def __init__(self, source: SourceView, view: StopView) -> None:
        self._source, self._view = source, view

    def list_source(self, selection: Selection, text: str) -> None:
        if (place := self._view.place_to_list(selection)) is None:
            return
        bounds = (
            []
            if text in ("", ".")
            else [parse_number(each) for each in re.split(r"\s*[, ]\s*", text, maxsplit=1)]
        )
        if not text and selection.last_listed is not None:
            first = selection.last_listed + 1
        else:
            first = bounds[0] if len(bounds) == 2 else max((bounds or [place.line])[0] - _LISTED // 2, 1)
        last = first + _LISTED - 1
        if len(bounds) == 2:  # as in pdb, a second number below the first is a count
            last = bounds[1] if bounds[1] >= first else first + bounds[1]
        if (length := self._source.length(place)) < first:
            raise DebuggerError(f"The source ends at line {length}")
        self._view.show_source(place, first, last)
        selection.last_listed = last

    def list_function(self, selection: Selection, _: str) -> None:
        if place := self._view.place_to_list(selection):
            self._view.show_source(place, *self._view.lines_of_function(selection.lua_frame()[1], place))
