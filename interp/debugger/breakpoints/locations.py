"""The lines of a source at which the program can stop."""

from __future__ import annotations

from interp.dialects import Dialect
from interp.engine.operations import Listing
from interp.runtime.text import to_text
from interp.sources import EncodingError, source_of
from interp.syntax import LuaSyntaxError, ast, parse


class Locations:
    """With a `problem` there are none, and no `text`."""

    def __init__(self, text: str | None, offsets: dict[int, int], problem: str | None = None) -> None:
        self.text, self.problem = text, problem
        self._offsets = offsets  # of the first statement of each line
        self.lines = sorted(offsets)

    @classmethod
    def of(cls, text: str, dialect: Dialect, tree: ast.Function | None = None) -> Locations:
        try:
            pending = [tree or parse(text, dialect)]
        except LuaSyntaxError as error:
            return cls(None, {}, f"Syntax error on line {error.line}: {to_text(error.message)}")
        offsets: dict[int, int] = {}
        while pending:
            function = pending.pop()
            pending += function.children
            for each in Listing(function, dialect).operations:
                if each.starts_line:
                    offsets[each.line] = min(each.site.start, offsets.get(each.line, each.site.start))
        return cls(text, offsets)

    def text_before(self, line: int) -> str:
        """From the start of one of `lines` to its first statement, as a Lua string."""
        text, offset = self.text or "", self._offsets[line]
        return text[text.rfind("\n", 0, offset) + 1 : offset].rpartition("\r")[2]


def locations_on_disk(path: str, dialect: Dialect) -> Locations:
    try:
        with open(path, "rb") as file:
            return Locations.of(source_of(file.read()), dialect)
    except OSError as error:
        return Locations(None, {}, f"Cannot read this file: {error.strerror}")
    except EncodingError as error:
        return Locations(None, {}, f"Cannot read this file: {error}")
