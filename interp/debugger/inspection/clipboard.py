"""A value in full, as Lua source where it has any."""

from __future__ import annotations

from typing import Final

from interp.debugger.inspection.display import Display
from interp.runtime.table import Table
from interp.runtime.values import Value

ROOM: Final = 1_000_000  # characters, roughly
_DEPTH: Final = 100


def source_text(display: Display, value: Value) -> str:
    return _Writer(display).write(value, "")


class _Writer:
    def __init__(self, display: Display) -> None:
        self._display, self._room = display, ROOM
        self._open: list[Table] = []

    def write(self, value: Value, indent: str) -> str:
        if type(value) is Table:
            return self._table(value, indent)
        text = self._display.literal(value, max(self._room, 0))
        if text is None and type(value) is str:
            text = f"{self._display.literal(value[: max(self._room, 0)], ROOM)} --[[cut: {len(value)} bytes]]"
        elif text is None:
            text = f"nil --[[{self._display.atom(value).replace(']]', '] ]')} ]]"
        self._room -= len(text)
        return text

    def _table(self, table: Table, indent: str) -> str:
        if table in self._open or len(self._open) == _DEPTH:
            return "nil --[[cycle]]" if table in self._open else "nil --[[too deep]]"
        self._open.append(table)
        inner, position = indent + "  ", 1
        lines: list[str] = []
        for key, value in self._display.seen(table).items():
            if self._room <= 0:
                lines.append(f"{inner}-- cut\n")
                break
            if type(key) is int and key == position:
                prefix, position = "", position + 1
            elif self._display.is_name(key):
                prefix = f"{key} = "
                self._room -= len(prefix)
            elif type(key) in (Table, str, int, float, bool) and key not in self._open:
                prefix = f"[{self.write(key, inner)}] = "
            else:
                lines.append(f"{inner}-- {self._display.key(key)} = {self._display.atom(value)}\n")
                self._room -= len(lines[-1])
                continue
            self._room -= len(inner) + 4
            lines.append(f"{inner}{prefix}{self.write(value, inner)},\n")
        self._open.pop()
        return "{\n" + "".join(lines) + indent + "}" if lines else "{}"
