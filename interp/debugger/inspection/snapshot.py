"""What a watch wrote, kept after its writes have been rolled back."""

from __future__ import annotations

from dataclasses import dataclass, field

from interp.runtime.table import Table
from interp.runtime.values import Cell, Value


@dataclass(eq=False)
class Snapshot:
    """Tables and cells as an evaluation left them, before they were put back.

    Its results are shown through this, or a table that it has built would look empty.
    """

    tables: dict[Table, Table] = field(default_factory=dict)
    cells: dict[Cell, Value] = field(default_factory=dict)
