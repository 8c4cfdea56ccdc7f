"""Where a breakpoint on a line stops.

If statements start on the line, it stops at those, and likewise at a function's closing `end`. Otherwise it
moves, within its function: up to the start of the statement that the line is part of, or from between two
statements down to the next. At the end of a block there is no next, and it moves to what runs then: the
loop's test, or the function's `end`; in a branch, up to the last statement.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from typing import Final, NamedTuple, TypeAlias

from interp.debugger.sources.source import Source
from interp.debugger.sources.texts import LineIndex
from interp.dialects import Dialect
from interp.engine.operations import Listing, Operation
from interp.runtime.text import to_text
from interp.sources import EncodingError, source_of
from interp.syntax import LuaSyntaxError, ast, parse

OperationKey: TypeAlias = tuple[int, int, int]  # the same in every chunk with one text

_NO_STATEMENT: Final = "No statement on or after this line"
_NOT_CODE: Final = re.compile(r"\s*($|//|/\*|\*|--|#|;)")  # blank, or a comment in most languages


def key_of(operation: Operation) -> OperationKey:
    function = operation.listing.function
    return function.line, function.start, operation.index


class Binding(NamedTuple):
    """Without operations it has a `problem`."""

    line: int
    operations: Sequence[Operation] = ()
    problem: str | None = None


class Locations:
    """Those of a Lua text. With a `problem` there are none."""

    def __init__(self, text: str, dialect: Dialect, tree: ast.Function | None = None) -> None:
        self._text, self._lines = text, LineIndex(text)
        self.problem: str | None = None
        self.listings: list[Listing] = []  # each before those inside it
        self._starts: dict[int, list[Operation]] = {}
        try:
            pending = [tree or parse(text, dialect)]
        except LuaSyntaxError as error:
            pending, self.problem = [], f"Syntax error on line {error.line}: {to_text(error.message)}"
        while pending:
            function = pending.pop()
            pending += function.children
            self.listings.append(listing := Listing(function, dialect))
            starts = [each for each in listing.operations if each.starts_line]
            for each in starts + [listing.operations[-1]] * _ending_starts_line(listing):
                self._starts.setdefault(each.line, []).append(each)

    def columns(self) -> dict[int, str]:
        """For each line with a stop, the text before the first."""
        offsets = {line: min(map(self._offset, each)) for line, each in sorted(self._starts.items())}
        return {line: self._lines.text_before(offset) for line, offset in offsets.items()}

    def _offset(self, operation: Operation) -> int:
        return operation.site.start if operation.stops else operation.site.end - len("end")

    def bind(self, line: int) -> Binding:
        if not self.listings:
            return Binding(line, problem=self.problem)
        around = [each for each in self.listings[1:] if each.function.line < line <= each.function.end_line]
        listing = max(around, key=lambda each: each.function.start, default=self.listings[0])
        search = _Search(listing, self._text, self._lines, line)
        found = search.in_block(listing.function.body)
        if starts := self._starts.get(line):
            # The line may begin with the rest of a statement, after which those on the line need not run.
            if found is None or found in starts or not search.continues:
                return Binding(line, starts)
            following = {listing.operations[index] for index in (found.next, found.other or found.next)}
            if any(each.listing is listing for each in starts) and not following <= set(starts):
                return Binding(line, [*starts, found])
            return Binding(line, starts)
        if found is None and listing.function.line == 0:
            return Binding(line, problem=_NO_STATEMENT)
        if found is None:
            found, last = listing.operations[-1], listing.function.body.statements[-1:]
            if last and type(last[0]) is ast.Return:
                found = listing.operations[-2]
            elif not _predecessors(listing):
                return Binding(line, problem="The function never gets to its end")
        same = [each for each in self._starts.get(found.line, ()) if each.listing is listing]
        again = [each for each in listing.loops if each.node is found.node and each is not found]
        return Binding(found.line, same if found in same else [found, *again])


def _predecessors(listing: Listing) -> list[Operation]:
    """The statements after which the function comes to its `end`. Item 0 stands for the entry."""
    operations, found = listing.operations, []
    for source in (operations[0], *[each for each in operations if each.stops]):
        for index in (source.next, source.other) if source.index else (1,):
            while operations[index].kind == "close":
                index = operations[index].next
            if index == len(operations) - 1:
                found.append(source)
    return found


def _ending_starts_line(listing: Listing) -> bool:
    function = listing.function  # a chunk has no `end`
    before = _predecessors(listing) if function.line else []
    return any(each.index == 0 or each.line != function.end_line for each in before)


class _Search:
    """Goes down through one function's statements, to the operation that stands for a line."""

    def __init__(self, listing: Listing, text: str, lines: LineIndex, line: int) -> None:
        self._text, self._lines, self._line, self._start = text, lines, line, lines.start_of(line)
        statements = [each for each in listing.operations if each.stops]
        self._operations = sorted(statements, key=lambda each: each.site.start)
        self.continues = False  # the line begins in the middle of what was found

    def _first(self, node: ast.Node) -> Operation | None:
        at = bisect_left(self._operations, node.start, key=lambda each: each.site.start)
        return next((each for each in self._operations[at : at + 1] if each.site.start < node.end), None)

    def _last(self, block: ast.Block) -> Operation | None:
        return next(filter(None, map(self._first, reversed(block.statements))), None)

    def _line_of_opening(self, keyword: str, block: ast.Block) -> int:
        return self._lines.line_of(self._text.rfind(keyword, 0, block.start))

    def in_block(self, block: ast.Block) -> Operation | None:
        for statement in block.statements:
            if statement.end > self._start:
                is_inside = statement.start < self._start
                if found := self._inside(statement) if is_inside else self._first(statement):
                    return found
        return None

    def _inside(self, node: ast.Statement) -> Operation | None:
        if type(node) is ast.If:
            return self._in_if(node)
        if type(node) is ast.Do:
            return self.in_block(node.body) or self._last(node.body)
        if type(node) is ast.Repeat:
            self.continues = node.until.start < self._start
            return self.in_block(node.body) or self._first(node.until)
        if isinstance(node, ast.For | ast.While) and self._line > self._line_of_opening("do", node.body):
            return self.in_block(node.body) or self._first(node)
        self.continues = True
        return self._first(node)

    def _in_if(self, node: ast.If) -> Operation | None:
        clause = [each for each in node.clauses if each.start < self._start][-1]
        if self._line <= clause.then_line:
            self.continues = True
            return self._first(clause)
        found, block = self.in_block(clause.body), clause.body
        is_last = clause is node.clauses[-1]
        if (
            not found
            and is_last
            and node.otherwise
            and self._line >= self._line_of_opening("else", node.otherwise)
        ):
            found, block = self.in_block(node.otherwise), node.otherwise
        if not found and self._line == self._lines.line_of(node.end - 1):
            return self._first(node)
        return found or self._last(block) or self._first(clause)


class OriginalLocations:
    """Those of one of the originals of a generated text. Its language is unknown, so only the map guides."""

    def __init__(self, generated: Source, original: Source, lua: Locations) -> None:
        self._generated, self._original, self._lua = generated, original, lua
        self._number = generated.originals.index(original)
        self._starts: dict[int, list[Operation]] = {}
        for listing in lua.listings:
            for index in sorted(generated.original_line_starts(listing)):
                if line := self._line_of(listing.operations[index]):
                    self._starts.setdefault(line, []).append(listing.operations[index])

    def _line_of(self, operation: Operation) -> int | None:
        origin = self._generated.origin_of(operation)
        return origin.line if origin and origin.original == self._number else None

    def columns(self) -> dict[int, str]:
        texts = {line: self._original.lines.text_of(line) for line in sorted(self._starts)}
        return {line: text[: len(text) - len(text.lstrip())] for line, text in texts.items()}

    def bind(self, line: int) -> Binding:
        """It moves down only over blanks and comments, and so never over the end of a function."""
        at, last, map = line, max(self._starts, default=0), self._generated.map
        while at < last and at not in self._starts and _NOT_CODE.match(self._original.lines.text_of(at)):
            at += 1
        if at in self._starts:
            return Binding(at, self._starts[at])
        generated = map.generated_line(self._number, line) if map else None
        for operation in self._lua.bind(generated).operations if generated else ():
            if start := self._line_of(operation):
                same = [each for each in self._starts.get(start, ()) if each.listing is operation.listing]
                return Binding(start, same or [operation])
        return Binding(line, problem="No statement was generated from this line")


def locations_on_disk(path: str, dialect: Dialect) -> Locations:
    try:
        with open(path, "rb") as file:
            return Locations(source_of(file.read()), dialect)
    except (OSError, EncodingError) as error:
        none = Locations("", dialect)
        none.listings, none.problem = [], f"Cannot read this file: {getattr(error, 'strerror', error)}"
        return none
