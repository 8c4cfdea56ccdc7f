"""Values in colour, on one line or several. Its size is bounded."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.proxies import PairsContents
from interp.debugger.inspection.variables import Contents, Folder, Row, Variable, contents_of
from interp.runtime.cdata import CData
from interp.runtime.table import Table
from interp.runtime.values import Userdata, Value
from moonstep.terminal.screen import Screen
from moonstep.tracing.canvas import Span, width_of

_DEEPEST: Final = 6
_ROWS: Final = 500
_LONGEST_STRING: Final = 20_000


def styled(display: Display, value: Value, room: int = 200) -> Span:
    plain = value is None or type(value) in (bool, int, float)
    return "green" if type(value) is str else "cyan" if plain else "", display.readable().value(value, room)


def comma_separated(values: list[Span]) -> Iterator[Span]:
    """With commas between them, and an ellipsis for all after the twentieth."""
    for number, value in enumerate(values[:21]):
        yield "", ", " if number else ""
        yield value if number < 20 else ("dim", "…")


class PrettyPrinter:
    """It opens every object, with what its `__tostring` says as a comment."""

    def __init__(self, screen: Screen, display: Display) -> None:
        self._screen, self._display = screen, display
        self._rows_left = _ROWS

    def show(self, value: Value) -> None:
        self._show(Variable("", value), "", (), "")

    def _show(self, row: Variable, label: str, within: tuple[Value, ...], end: str) -> None:
        screen, indent, value = self._screen, 2 * len(within), row.value
        display = self._display.styled(row.snapshot)
        self._rows_left -= 1
        if any(value is each for each in within):
            screen.say(label, ("dim", "<cycle>"), end, indent=indent)
            return
        opens = isinstance(value, Userdata) or (
            type(value) is Table and not self._is_whole(display, value, label, indent)
        )
        if type(value) is CData:  # only the pointer that was asked for is followed
            opens = not within or value.ctype.kind != "pointer"
        contents = contents_of(display, value) if opens and len(within) < _DEEPEST else None
        if contents is None:
            screen.say(label, styled(display, value, 200 if within else _LONGEST_STRING), end, indent=indent)
            return
        title = display.readable().described(value) or (type(value) is not Table and display.atom(value))
        screen.say(label, "{", ("dim", f" -- {title}" if title else ""), indent=indent)
        items, within = contents.items(0, min(contents.length, _ROWS + 1)), (*within, value)
        if not (self._rows(items, within, False) and self._rows(contents.named(), within)):
            screen.say(("dim", "…"), indent=indent + 2)
        screen.say("}", end, indent=indent)

    def _is_whole(self, display: Display, table: Table, label: str, indent: int) -> bool:
        """Whether its preview leaves nothing out, and fits."""
        text, seen = display.value(table), display.seen(table)
        if seen.meta is not None or "…" in text or "function" in text or Table in map(type, seen.hash):
            return False
        return indent + width_of(label + text) < self._screen.canvas.width

    def _rows(self, rows: list[Row], within: tuple[Value, ...], labelled: bool = True) -> bool:
        """Says whether there was room for all."""
        for row in rows:
            if self._rows_left <= 0:
                return False
            if isinstance(row, Folder):
                if isinstance(row.contents, PairsContents):
                    self._comment("by __pairs:", within)
                elif type(row.contents) is Contents:
                    self._comment(row.summary, within)
                if not self._rows(row.contents.rows(), within):
                    return False
            elif row.name == "(metatable)":
                self._comment(f"metatable: {self._display.styled(row.snapshot).value(row.value)}", within)
            elif type(row.key) is Table:
                self._show(Variable("", row.key, snapshot=row.snapshot), "[", within, "] =")
                self._show(row, "  ", within, ",")
            else:
                self._show(row, f"{row.name} = " if labelled else "", within, ",")
        return True

    def _comment(self, text: str, within: tuple[Value, ...]) -> None:
        self._screen.say(("dim", f"-- {text}"), indent=2 * len(within))
