"""Flattens a function's statements into a list of operations that name their successors.

`break`, `goto` and `return` then need no exceptions, and a probe is one store into the list. Index 0 means
"returned", and a call begins at index 1.
"""

from __future__ import annotations

from typing import Any

from interp.dialects import Dialect
from interp.engine.sites import Closing, Repetition
from interp.runtime.frames import FIRST_LOCAL
from interp.syntax import ast, walk


class Operation:
    """One step of a function.

    `kind` is "local", "function" (a local one), "assign", "global", "call", "return", "branch", "jump",
    "close", "count" and "recount" (the start and each later pass of a numeric `for`), or "iterate" and
    "reiterate" (the same of a generic one). A branch goes to `next` when its condition holds, and a loop when
    it has another pass; otherwise they go to `other`.
    """

    __slots__ = (
        "closes_from", "index", "kind", "line", "listing", "next", "node", "other", "repeats", "scratch",
        "site", "starts_line", "stops", "writes",
    )  # fmt: skip

    def __init__(self, listing: Listing, kind: str, node: ast.Node, site: ast.Node, stops: bool) -> None:
        self.listing = listing
        self.kind = kind
        self.node = node  # the statement, or a branch's condition
        self.site = site  # where a frame is while it waits to run this
        self.line = site.line
        self.stops = stops  # it begins a statement: not so for what stands at an `end`
        self.starts_line = False  # it stops, and is reached from another line, by a jump back, or on entry
        self.repeats: ast.Node | None = None  # on one operation of every cycle: the code that may repeat
        self.index = self.next = self.other = 0
        self.closes_from: int | None = None  # the first frame slot whose pending variable it closes
        self.scratch = 0  # a `for` loop's two frame slots of its own
        self.writes: tuple[ast.Variable, ...] = ()  # the variables whose frame slots it sets

    def allocation(self) -> str | None:
        """Whether a pass of the cycle that this closes allocates: "surely", "perhaps" (it calls) or None."""
        if self.repeats is None:
            return None
        known = self.listing.allocations
        if self.repeats not in known:
            known[self.repeats] = _allocation(self.repeats)
        return known[self.repeats]


def _allocation(cycle: ast.Node) -> str | None:
    found = None
    for node in walk(cycle):
        if type(node) in (ast.Constructor, ast.Function) or getattr(node, "operator", "") == "..":
            return "surely"
        if type(node) is ast.Call:
            found = "perhaps"
    return found


class Listing:
    """The operations of one function."""

    def __init__(self, function: ast.Function, dialect: Dialect) -> None:
        self.function = function
        self.model: Any = None  # of real Lua's instructions, once `lines.model_of` has made it
        self.allocations: dict[ast.Node, str | None] = {}  # of the cycles that have been asked about
        self._dialect = dialect
        self._labels: dict[ast.Label, int] = {}
        self._gotos: list[tuple[Operation, ast.Label]] = []
        self._closable: list[ast.Variable] = []
        self._loops: list[tuple[list[Operation], int]] = []  # the breaks so far, and len(_closable) outside
        self._scratch = FIRST_LOCAL + function.slot_count + function.is_vararg
        self.varargs_slot = FIRST_LOCAL + function.slot_count
        self.frame_size = self._scratch
        self._all = [Operation(self, "end", function, function, False)]

        self._statements(function.body)
        ending = ast.Return(function.end_line, function.end - 1, function.end, [])
        self._return(ending, stops=False)
        for operation, label in self._gotos:
            operation.next = self._labels[label]
        self.operations = self._numbered()
        self.loops = [each for each in self.operations if each.repeats]
        self._mark_lines()

    def _emit(self, kind: str, node: ast.Node, site: ast.Node | None = None, stops: bool = True) -> Operation:
        operation = Operation(self, kind, node, site or node, stops)
        operation.index = len(self._all)
        operation.next = operation.index + 1
        self._all.append(operation)
        return operation

    def _skip(self, node: ast.Node) -> Operation:
        """A jump that the numbering folds into whatever leads to it."""
        return self._emit("skip", node, stops=False)

    def _statements(self, block: ast.Block) -> None:
        for statement in block.statements:
            self._statement(statement)

    def _block(self, block: ast.Block) -> None:
        outside = len(self._closable)
        self._statements(block)
        self._close(outside, block.line, block.end - 1)
        del self._closable[outside:]

    def _close(self, outside: int, line: int, at: int) -> None:
        if len(self._closable) > outside:
            self._emit("close", Closing(line, at, at), stops=False).closes_from = self._first_slot(outside)

    def _first_slot(self, outside: int) -> int | None:
        return FIRST_LOCAL + self._closable[outside].slot if len(self._closable) > outside else None

    def _statement(self, node: ast.Statement) -> None:
        if type(node) is ast.Local:
            self._emit("local", node).writes = tuple(v for v in node.variables if v.constant is None)
            self._closable += [variable for variable in node.variables if variable.attribute == "close"]
        elif type(node) is ast.Assign:
            self._emit("assign", node).writes = tuple(
                target.variable
                for target in node.targets
                if type(target) is ast.Name and target.variable and target.upvalue < 0
                if not target.variable.captured
            )
        elif type(node) is ast.CallStatement:
            self._emit("call", node)
        elif type(node) is ast.If:
            self._if(node)
        elif type(node) is ast.Return:
            self._return(node, stops=True)
        elif type(node) is ast.LocalFunction:
            self._emit("function", node).writes = (node.variable,)
        elif isinstance(node, ast.For | ast.While | ast.Repeat):
            self._loop(node)
        elif type(node) is ast.Do:
            self._block(node.body)
        elif type(node) is ast.Break:
            breaks, outside = self._loops[-1]
            breaks.append(self._emit("jump", node))
            breaks[-1].closes_from = self._first_slot(outside)
        elif type(node) is ast.Goto:
            self._goto(node)
        elif type(node) is ast.Label:
            self._labels[node] = len(self._all)
        elif type(node) is ast.Global and node.values:
            self._emit("global", node)

    def _return(self, node: ast.Return, stops: bool) -> None:
        operation = self._emit("return", node, stops=stops)
        operation.next, operation.closes_from = 0, self._first_slot(0)

    def _goto(self, node: ast.Goto) -> None:
        label = node.label
        assert label is not None
        operation = self._emit("jump", node)
        operation.repeats = self.function.body if label in self._labels else None
        kept = sum(variable.start <= label.start < variable.end for variable in self._closable)
        operation.closes_from = self._first_slot(kept)
        self._gotos.append((operation, label))

    def _if(self, node: ast.If) -> None:
        ends = []
        for clause in node.clauses:
            branch = self._emit("branch", clause.condition, clause)
            self._block(clause.body)
            ends.append(self._skip(node))
            branch.other = len(self._all)
        if node.otherwise is not None:
            self._block(node.otherwise)
        for end in ends:
            end.next = len(self._all)

    def _loop(self, node: ast.For | ast.While | ast.Repeat) -> None:
        breaks: list[Operation] = []
        self._loops.append((breaks, len(self._closable)))
        if isinstance(node, ast.For):
            self._for(node)
        elif isinstance(node, ast.While):
            branch = self._emit("branch", node.condition, node)
            branch.repeats = node
            self._block(node.body)
            self._skip(node).next = branch.index
            branch.other = len(self._all)
        else:
            self._repeat(node)
        self._loops.pop()
        for operation in breaks:
            operation.next = len(self._all)

    def _repeat(self, node: ast.Repeat) -> None:
        top, outside = len(self._all), len(self._closable)
        self._statements(node.body)
        branch = self._emit("branch", node.condition, node.until)
        branch.repeats, branch.other = node, len(self._all)
        self._close(outside, node.until.line, node.until.start)
        self._skip(node).next = top
        branch.next = len(self._all)
        self._close(outside, node.until.line, node.until.start)
        del self._closable[outside:]

    def _for(self, node: ast.For) -> None:
        generic = isinstance(node, ast.GenericFor)
        closes = generic and self._dialect.loops_close_a_value
        start = self._emit("iterate" if generic else "count", node)
        start.writes = (*node.state, *node.variables)
        start.scratch = self._scratch
        self._scratch += 2
        self.frame_size = max(self.frame_size, self._scratch)
        if closes:
            self._closable.append(node.state[-1])
        self._block(node.body)
        again = self._emit("re" + start.kind, node, Repetition(node))
        again.writes, again.scratch, again.repeats = tuple(node.variables), start.scratch, node
        again.writes = (
            (*node.state[2:3], *again.writes) if generic else again.writes
        )  # with the control value
        again.next = start.next
        start.other = again.other = len(self._all)
        self._scratch -= 2
        if closes:
            start.closes_from = again.closes_from = FIRST_LOCAL + self._closable.pop().slot

    def _numbered(self) -> list[Operation]:
        everything = self._all
        kept = [operation for operation in everything if operation.kind != "skip"]
        for index, operation in enumerate(kept):
            operation.index = index

        def final(index: int) -> int:
            while everything[index].kind == "skip":
                index = everything[index].next
            return everything[index].index

        for operation in kept:
            operation.next, operation.other = final(operation.next), final(operation.other)
        return kept

    def _mark_lines(self) -> None:
        operations = self.operations
        operations[1].starts_line = operations[1].stops
        for source in operations:
            if not source.stops:
                continue
            for index in (source.next, source.other):
                target = operations[index]
                while target.kind == "close":
                    target = operations[target.next]
                if target.stops and (target.line != source.line or target.index <= source.index):
                    target.starts_line = True
