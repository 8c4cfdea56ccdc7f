"""Line breakpoints: where each one binds, and which operations must report for it.

A breakpoint belongs to a file, loaded or not. It binds to the text on disk at first, and again to the text of
each chunk that is loaded under that file's name.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from interp.debugger.sources import Sources, file_key
from interp.dialects import Dialect, get_dialect
from interp.engine.chunks import Chunk
from interp.engine.operations import Listing, Operation
from interp.engine.prototype import Prototype
from interp.runtime.text import to_text
from interp.sources import EncodingError, source_of
from interp.syntax import LuaSyntaxError, ast, parse


@dataclass(eq=False)
class Breakpoint:
    wanted_line: int
    id: int = 0  # given when it is set
    path: str = ""
    line: int | None = None  # where it is bound
    problem: str | None = None  # why it is not


def statement_lines(tree: ast.Function, dialect: Dialect) -> list[int]:
    """The lines of a chunk that a breakpoint can bind to, in order."""
    lines: set[int] = set()
    pending = [tree]
    while pending:
        function = pending.pop()
        pending += function.children
        lines.update(each.line for each in Listing(function, dialect).operations if each.starts_line)
    return sorted(lines)


class _File:
    def __init__(self, path: str, breakpoints: Sequence[Breakpoint]) -> None:
        self.path, self.breakpoints = path, breakpoints
        self.text: str | None = None  # what they are bound to
        self.by_line: dict[int, list[Breakpoint]] = {}

    def bind_to_disk(self, dialect: Dialect) -> list[Breakpoint]:
        try:
            with open(self.path, "rb") as file:
                text = source_of(file.read())
            return self.bind(text, statement_lines(parse(text, dialect), dialect))
        except OSError as error:
            return self.bind(None, [], f"Cannot read this file: {error.strerror}")
        except EncodingError as error:
            return self.bind(None, [], f"Cannot read this file: {error}")
        except LuaSyntaxError as error:
            return self.bind(None, [], f"Syntax error on line {error.line}: {to_text(error.message)}")

    def bind(
        self, text: str | None, lines: list[int], problem: str = "No statement on or after this line"
    ) -> list[Breakpoint]:
        """Gives those that this has changed."""
        changed = []
        by_line: dict[int, list[Breakpoint]] = {}
        for each in self.breakpoints:
            before = each.line, each.problem
            at = bisect_left(lines, each.wanted_line)
            each.line, each.problem = (lines[at], None) if at < len(lines) else (None, problem)
            if each.line is not None:
                by_line.setdefault(each.line, []).append(each)
            if (each.line, each.problem) != before:
                changed.append(each)
        self.text, self.by_line = text, by_line
        return changed


class Breakpoints:
    """`on_change` hears of a breakpoint that binds anew after it was set."""

    def __init__(self, sources: Sources, on_change: Callable[[Breakpoint], None]) -> None:
        self._sources, self._on_change = sources, on_change
        self._dialect = get_dialect()
        self._files: dict[str | None, _File] = {}
        self._ids = count(1)

    def replace(self, path: str, breakpoints: Sequence[Breakpoint], loaded: Iterable[Chunk]) -> list[Chunk]:
        """Sets a file's whole set. Gives those of the `loaded` chunks whose probes must now be refreshed."""
        key, file = file_key(path), _File(path, breakpoints)
        self._sources.prefer(path)
        chunks = [chunk for chunk in loaded if self._sources.of(chunk).key == key]
        for each in breakpoints:
            each.id, each.path = next(self._ids), path
        if not breakpoints:
            self._files.pop(key, None)
            return chunks
        if chunks:
            file.bind(chunks[-1].text, statement_lines(chunks[-1].main.tree, self._dialect))
        else:
            file.bind_to_disk(self._dialect)
        self._files[key] = file
        return chunks

    def use_dialect(self, dialect: Dialect) -> None:
        if dialect is not self._dialect:
            self._dialect = dialect
            for file in self._files.values():
                self._report(file.bind_to_disk(dialect))

    def notice(self, chunk: Chunk) -> None:
        file = self._files.get(self._sources.of(chunk).key)
        if file is not None and file.text != chunk.text:
            self._report(file.bind(chunk.text, statement_lines(chunk.main.tree, self._dialect)))

    def _report(self, changed: list[Breakpoint]) -> None:
        for each in changed:
            self._on_change(each)

    def operations(self, code: Prototype) -> list[int]:
        file = self._files.get(self._sources.of(code.chunk).key) if self._files else None
        if file is None:
            return []
        return [each.index for each in code.operations if each.starts_line and each.line in file.by_line]

    def at(self, code: Prototype, operation: Operation) -> Sequence[Breakpoint]:
        if not self._files or not operation.starts_line:
            return ()
        file = self._files.get(self._sources.of(code.chunk).key)
        return () if file is None else file.by_line.get(operation.line, ())
