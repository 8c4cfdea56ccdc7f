"""What an object's `__pairs` gives, in the order that it gives it."""

from __future__ import annotations

from interp.debugger.inspection.display import Display
from interp.debugger.inspection.rows import Contents, Folder, Row, Variable, in_folders
from interp.runtime.values import Value


class PairsContents(Contents):
    """Runs Lua each time that it is opened, and never before."""

    def __init__(self, display: Display, value: Value) -> None:
        self._display, self._value = display, value

    def named(self) -> list[Row]:
        display, value = self._display, self._value
        assert display.metamethods is not None
        method = display.metafield(value, "__pairs")
        entries, snapshot, cut = display.metamethods.pairs(value, method, display.snapshot)
        display = display.styled(snapshot)

        def read(start: int, end: int) -> list[Row]:
            page = entries[start:end]
            names = display.row_names([key for key, _ in page])
            return [
                Variable(name, item, snapshot=snapshot, key=key)
                for name, (key, item) in zip(names, page, strict=True)
            ]

        def label(start: int, end: int) -> str:
            return display.key_range(entries[start][0], entries[end - 1][0])

        rows = in_folders(read, 0, len(entries), label)
        return rows if cut is None else [*rows, Folder("(stopped)", Contents(), display.line(cut))]
