"""What a benchmark gives, and how it is shown."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rich.console import Console
from rich.table import Table
from rich.text import Text


@dataclass(frozen=True)
class Row:
    what: str
    value: float
    unit: str  # such as "x real Lua" or "ms"
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)


def show(title: str, rows: Iterable[Row]) -> None:
    table = Table("what", "measured", "target", "", title=title, title_justify="left")
    for row in rows:
        target = f"<= {row.at_most:,g}" if row.at_most is not None else ""
        target += f">= {row.at_least:,g}" if row.at_least is not None else ""
        value = f"{row.value:,.0f}" if abs(row.value) >= 100 else f"{row.value:.3g}"
        verdict = Text(target + " MISSED", "bold red") if row.missed else Text(target, "green")
        table.add_row(Text(row.what), f"{value} {row.unit}", verdict, Text(row.note))
    Console().print(table)
