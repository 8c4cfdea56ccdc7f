"""The instructions that end scopes, and those of `break`, `goto` and labels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from interp.dialects import Dialect
from interp.engine.lines.expressions import Expressions
from interp.syntax import ast


@dataclass
class Exit:
    """A `goto`, or with no label a `break`."""

    label: ast.Label | None
    jumps: list[int]
    level: int
    closes: bool = False  # it leaves the scope of a variable that must be closed


@dataclass
class Scope:
    level: int  # outside it
    is_loop: bool
    closes: bool = False  # as far as Lua has read
    exits: list[Exit] = field(default_factory=list)
    labels: dict[ast.Label | None, int] = field(default_factory=dict)  # the level at each


class Blocks(Expressions):
    def __init__(self, function: ast.Function, dialect: Dialect) -> None:
        super().__init__(function, dialect)
        self.scopes = [Scope(0, False)]
        self._homes: dict[ast.Variable, Scope] = {}
        self._labels: dict[ast.Label, tuple[int, int]] = {}  # the index and the level of each so far

    def declare(self, variables: Iterable[ast.Variable]) -> None:
        for variable in variables:
            self._homes[variable] = self.scopes[-1]
            self.level += variable.constant is None
        self.free = self.level

    def capture(self, variable: ast.Variable) -> None:
        if variable in self._homes:
            self._homes[variable].closes = True

    def enter(self, is_loop: bool = False) -> None:
        self.scopes.append(Scope(self.level, is_loop))

    def _close(self) -> None:
        if self.traits.closing == "by jump":
            self.land(self.jump())
        else:
            self.emit().closes = True

    def leave(self) -> None:
        scope, style = self.scopes.pop(), self.traits.closing
        self.owner = None
        breaks = [each for each in scope.exits if each.label is None and scope.is_loop]
        if scope.is_loop:
            scope.labels[None] = scope.level
        is_closed = style == "at label" and scope.is_loop and self._arrive(breaks)
        if scope.closes and self.scopes and not is_closed:
            self._close()
        if scope.is_loop and style != "at label":
            self._arrive(breaks)
        for each in scope.exits:
            each.closes |= scope.closes and each.level > scope.labels.get(each.label, scope.level)
            if each.label not in scope.labels:
                each.level = scope.level
                self.scopes[-1].exits.append(each)
            elif each.closes and style == "at exit":
                self.code[each.jumps[0]].is_jump, self.code[each.jumps[0]].closes = False, True
        self.free = self.level = scope.level

    def _arrive(self, exits: list[Exit]) -> bool:
        """Tells whether that took an instruction to close variables."""
        self.land([index for each in exits for index in each.jumps])
        closes = self.traits.closing == "at label" and any(each.closes for each in exits)
        if closes:
            self._close()
        return closes

    def exit(self, node: ast.Break | ast.Goto, jumps: list[int] | None = None) -> None:
        """`jumps` are those of a condition that does the statement's work."""
        label, style = node.label if type(node) is ast.Goto else None, self.traits.closing
        behind = self._labels.get(label) if label else None
        if jumps is None:
            self.read_to(node.start if style == "by jump" else node.end)
            if style == "before break":
                loop = max(at for at, scope in enumerate(self.scopes) if scope.is_loop)
                if any(scope.closes for scope in self.scopes[loop:]):
                    self._close()
            elif style == "at label" and behind and self.level > behind[1]:
                self._close()
            jumps = self.jump()
        if behind:
            self.aim(jumps, behind[0])
        self.scopes[-1].exits.append(Exit(label, jumps, self.level))

    def place(self, label: ast.Label) -> None:
        scope, token = self.scopes[-1], self.token_before(label.end)
        while self.kinds[token + 1] in (";", "::"):
            token += 1 if self.kinds[token + 1] == ";" else 3
        self.line = self.token_lines[token]
        is_last = self.kinds[token + 1] in ("end", "else", "elseif", "<eof>")
        scope.labels[label] = scope.level if is_last else self.level
        self._labels[label] = self.label(), scope.labels[label]
        self._arrive([each for each in scope.exits if each.label is label])
