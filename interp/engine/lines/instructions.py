"""The model of a function's instructions, and the means to add to it."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from interp.dialects import Dialect
from interp.engine.operations import Operation
from interp.syntax import ast
from interp.syntax.lexer import Tokens

_LONGEST_JUMP_CHAIN: Final = 100


class Instruction:
    """A test and the jump after it are one instruction here, since no hook runs between them."""

    __slots__ = (
        "carries_value", "closes", "is_jump", "is_silent", "jumps", "jumps_if", "line", "owner", "shortens",
        "skips_hook", "target", "waits",
    )  # fmt: skip

    def __init__(self, line: int, owner: ast.Node | None) -> None:
        self.line = line
        self.owner = owner  # the node of its operation; None for a jump or a close between statements
        self.target = -1
        self.jumps: bool | None = False  # None where only running can tell what comes next
        self.jumps_if = True  # the truth of the tested node that makes it jump
        self.waits = False  # it may run other code, or fail
        self.is_jump = False  # and nothing else, so that a jump to it may go straight to its target
        self.shortens = False  # it takes such short cuts
        self.carries_value = False  # a test that also gives the value of an `and` or an `or`
        self.closes = False  # variables
        self.is_silent = False  # only data for the instruction before it
        self.skips_hook = False  # it runs its target as a part of itself


class Model:
    def __init__(self, function: ast.Function) -> None:
        self.function = function
        self.instructions: list[Instruction] = []
        # Indexes of instructions.
        self.entries: dict[ast.Node, int] = {}  # the first of each owner
        self.actions: dict[ast.Node, int] = {}  # what performs a node; a method's name stands for its lookup
        self.tests: dict[ast.Node, int] = {}  # what jumps on a node's truth
        self.loops: dict[ast.Node, tuple[int, int]] = {}  # what decides on the first pass, and on later ones
        self.conditions: dict[ast.Node, tuple[bool, list[int]]] = {}  # a truth, and the jumps that mean it
        self.lines: dict[ast.Node, set[int]] = {function: set()}  # by owner

    def owner_of(self, operation: Operation) -> ast.Node:
        is_ending = operation.kind == "return" and not operation.stops
        return self.function if is_ending else operation.node

    def entry_of(self, operation: Operation) -> int | None:
        if operation.kind in ("recount", "reiterate"):
            return self.loops[operation.node][1]
        return self.entries.get(self.owner_of(operation))


class Emitter:
    """An instruction gets the line of the last token that Lua's one-pass compiler would have read."""

    def __init__(self, function: ast.Function, dialect: Dialect) -> None:
        self.function, self.dialect, self.traits = function, dialect, dialect.debug
        self.model = Model(function)
        self.code = self.model.instructions
        self.owner: ast.Node | None = None
        self.line = 1
        self.last_label = -1  # the latest index that a jump may lead to
        self._landing: list[int] = []  # the jumps to the next instruction
        tokens = Tokens(function.source[function.start : function.end], dialect)
        lines = tokens.lines[:-1]
        shift = function.end_line - lines[-1] if lines else 0
        self.kinds, self._ends = tokens.kinds, tokens.ends[:-1]
        self.token_lines = [line + shift for line in lines]

    def token_before(self, offset: int) -> int:
        return bisect_right(self._ends, offset - self.function.start) - 1

    def read_to(self, offset: int, more: int = 0) -> None:
        """Lua has read the source up to the offset, and some more tokens."""
        token = self.token_before(offset) + more
        self.line = self.token_lines[token] if token >= 0 else 1

    def emit(self, line: int = 0) -> Instruction:
        self.aim(self._landing, len(self.code))
        self._landing = []
        self.code.append(Instruction(line or self.line, self.owner))
        return self.code[-1]

    @property
    def latest(self) -> int:
        return len(self.code) - 1

    def act(self, node: ast.Node, line: int = 0) -> Instruction:
        instruction = self.emit(line)
        instruction.waits = True
        self.model.actions[node] = self.latest
        return instruction

    def decide(self, line: int = 0) -> Instruction:
        instruction = self.emit(line)
        instruction.waits, instruction.jumps = True, None
        return instruction

    def jump(self) -> list[int]:
        """Gives the jumps that are to be aimed: this one, and perhaps those that led to it."""
        joined: list[int] = []
        if not self.traits.shortens_all_jumps:
            joined, self._landing = self._landing, []
        instruction = self.emit()
        instruction.jumps = instruction.is_jump = instruction.shortens = True
        return [self.latest, *joined]

    def label(self) -> int:
        self.last_label = len(self.code)
        return self.last_label

    def aim(self, jumps: list[int], target: int) -> None:
        for index in jumps:
            self.code[index].target = target

    def land(self, jumps: list[int]) -> None:
        self.label()
        self._landing += jumps

    def finish(self) -> Model:
        code, model = self.code, self.model
        for index, instruction in enumerate(code):
            model.lines.setdefault(instruction.owner or self.function, set()).add(instruction.line)
            if instruction.owner is not None:
                model.entries.setdefault(instruction.owner, index)
            if instruction.shortens and self.traits.shortens_all_jumps:
                for _ in range(_LONGEST_JUMP_CHAIN):
                    if not code[instruction.target].is_jump:
                        break
                    instruction.target = code[instruction.target].target
        return model
