"""Values in colour, on one line or several. It runs no Lua, and its size is bounded."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.variables import Folder, Row, TableContents, Variable
from interp.runtime.table import Table
from interp.runtime.values import Value
from moonstep.terminal.screen import Screen
from moonstep.tracing.canvas import Span, width_of

_DEEPEST: Final = 6
_ROWS: Final = 500
_LONGEST_STRING: Final = 20_000


def styled(display: Display, value: Value, room: int = 200) -> Span:
    plain = value is None or type(value) in (bool, int, float)
    return "green" if type(value) is str else "cyan" if plain else "", display.value(value, room)


def comma_separated(values: list[Span]) -> Iterator[Span]:
    """With commas between them, and an ellipsis for all after the twentieth."""
    for number, value in enumerate(values[:21]):
        yield "", ", " if number else ""
        yield value if number < 20 else ("dim", "…")


class PrettyPrinter:
    def __init__(self, screen: Screen, display: Display) -> None:
        self._screen, self._display = screen, display
        self._rows_left = _ROWS

    def show(self, value: Value, label: str = "", within: tuple[Table, ...] = ()) -> None:
        screen, indent, comma = self._screen, 2 * len(within), "," if within else ""
        self._rows_left -= 1
        if any(value is each for each in within):
            screen.say(label, ("dim", "<cycle>"), comma, indent=indent)
            return
        span = styled(self._display, value, 200 if within else _LONGEST_STRING)
        if type(value) is not Table or len(within) == _DEEPEST or self._is_whole(value, label, indent):
            screen.say(label, span, comma, indent=indent)
            return
        screen.say(label, "{", indent=indent)
        contents = TableContents(self._display, value)
        items = contents.items(0, min(contents.length, _ROWS + 1))
        if not (
            self._rows(items, (*within, value), False) and self._rows(contents.named(), (*within, value))
        ):
            screen.say(("dim", "…"), indent=indent + 2)
        screen.say("}", comma, indent=indent)

    def _is_whole(self, table: Table, label: str, indent: int) -> bool:
        """Whether its preview leaves nothing out, and fits."""
        text, seen = self._display.value(table), self._display.seen(table)
        if seen.meta is not None or "…" in text or "function" in text:
            return False
        return indent + width_of(label + text) < self._screen.canvas.width

    def _rows(self, rows: list[Row], within: tuple[Table, ...], labelled: bool = True) -> bool:
        """Says whether there was room for all."""
        for row in rows:
            if self._rows_left <= 0:
                return False
            if isinstance(row, Folder):
                if not self._rows(row.contents.rows(), within):
                    return False
            elif row.name == "(metatable)":
                self._metatable(row, len(within))
            else:
                self.show(row.value, f"{row.name} = " if labelled else "", within)
        return True

    def _metatable(self, row: Variable, depth: int) -> None:
        self._screen.say(("dim", f"-- metatable: {self._display.value(row.value)}"), indent=2 * depth)
