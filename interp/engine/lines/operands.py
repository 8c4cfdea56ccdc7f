"""Values on their way into registers.

Lua spends an instruction on a constant, a variable or a field only once it knows what the value is for, and
by then it may have read on to a later line. An `Operand` is such a value, with what it has not yet cost.
"""

from __future__ import annotations

from typing import Final, Literal

from interp.dialects import Dialect
from interp.engine.lines.instructions import Emitter, Instruction
from interp.syntax import ast

# A "result" is that of the latest instruction, which can put it in any register. "open" is a call or `...`.
Kind = Literal["constant", "register", "upvalue", "field", "result", "open", "comparison"]

_LAST_SHORT_CONSTANT: Final = 255  # later ones do not fit in an instruction


class Operand:
    __slots__ = ("if_false", "if_true", "is_negated", "kind", "made_by", "node", "number", "value")

    def __init__(self, kind: Kind, node: ast.Node, number: int = 0, value: ast.Literal = None) -> None:
        self.kind, self.node = kind, node
        self.number = number  # a register; a comparison's index; how many registers a field holds
        self.value = value
        self.made_by = ""  # the operator of a result
        self.is_negated = False  # its truth is the opposite of its node's
        self.if_true: list[int] = []  # the jumps that leave an `or` early
        self.if_false: list[int] = []

    @property
    def has_jumps(self) -> bool:
        return bool(self.if_true or self.if_false)

    @property
    def is_true(self) -> bool:
        return self.value is not None and self.value is not False

    def is_constant(self, *types: type) -> bool:
        return self.kind == "constant" and type(self.value) in types and not self.has_jumps

    def is_within(self, least: int, most: int, *types: type) -> bool:
        return self.is_constant(*types) and _is_whole(self.value, least, most)


def _is_whole(value: ast.Literal, least: int, most: int) -> bool:
    """`in range` would search for anything but an integer."""
    return isinstance(value, int | float) and least <= value <= most and value % 1 == 0


class Operands(Emitter):
    def __init__(self, function: ast.Function, dialect: Dialect) -> None:
        super().__init__(function, dialect)
        self.level = 0  # the registers that locals hold
        self.free = 0  # the first that nothing holds
        self._constants: dict[tuple[type, ast.Literal], int] = {}
        self._nils: tuple[Instruction, int, int] | None = None  # the last run of registers set to nil

    def fits(self, value: ast.Literal) -> bool:
        """Enters a constant in the function's list, and tells whether an instruction can name it."""
        return self._constants.setdefault((type(value), value), len(self._constants)) <= _LAST_SHORT_CONSTANT

    def set_nil(self, first: int, count: int) -> None:
        last = first + count - 1
        if len(self.code) > self.last_label:
            if not self.code and first >= self.level and self.traits.first_locals_start_as_nil:
                return
            if self._nils and self._nils[0] is self.code[-1]:
                previous, low, high = self._nils
                if low <= first <= high + 1 or (
                    first <= low <= last + 1 and self.traits.joins_nils_downwards
                ):
                    self._nils = previous, min(low, first), max(high, last)
                    return
        self._nils = self.emit(), first, last

    def holds(self, operand: Operand) -> bool:
        return operand.kind == "register" and operand.number >= self.level

    def release(self, *operands: Operand) -> None:
        self.free -= sum(map(self.holds, operands))

    def fetch(self, operand: Operand) -> None:
        """Reads a variable or a field, and cuts a list of values to one."""
        if operand.kind == "upvalue":
            self.emit()
        elif operand.kind == "field":
            self.free -= operand.number
            self.act(operand.node)
        elif operand.kind != "open":
            return
        is_call = type(operand.node) is ast.Call
        operand.kind = "register" if is_call else "result"

    def _load(self, operand: Operand, register: int) -> None:
        self.fetch(operand)
        if operand.kind == "comparison":
            return
        if operand.kind == "constant" and operand.value is None:
            self.set_nil(register, 1)
        elif operand.kind == "constant":
            is_immediate = self.traits.has_immediate_operands and _is_whole(operand.value, -65535, 65536)
            if type(operand.value) is not bool and not is_immediate:
                self.fits(operand.value)
            self.emit()
        elif operand.kind == "register" and operand.number != register:
            self.emit()
        operand.kind, operand.number = "register", register

    def load_anywhere(self, operand: Operand) -> None:
        """Leaves its jumps open."""
        if operand.kind != "register":
            self.free += 1
            self._load(operand, self.free - 1)

    def put(self, operand: Operand, register: int) -> None:
        self._load(operand, register)
        is_comparison = operand.kind == "comparison"
        if is_comparison:
            operand.if_true.append(operand.number)
        if operand.has_jumps:
            jumps = operand.if_true + operand.if_false
            if not all(self.code[index].carries_value for index in jumps):  # they need a `false` and a `true`
                around = [] if is_comparison else self.jump()
                self.aim(operand.if_false, self.label())
                false = self.emit()
                self.aim(operand.if_true, self.label())
                self.emit()
                false.jumps, false.target = True, len(self.code)
                self.land(around)
            self.aim([index for index in jumps if self.code[index].carries_value], self.label())
        operand.if_true, operand.if_false = [], []
        operand.kind, operand.number = "register", register

    def push(self, operand: Operand) -> None:
        """Into the first free register."""
        self.fetch(operand)
        self.release(operand)
        self.free += 1
        self.put(operand, self.free - 1)

    def in_register(self, operand: Operand) -> None:
        self.fetch(operand)
        if operand.kind != "register" or operand.has_jumps:
            self.push(operand)

    def settle(self, operand: Operand) -> None:
        if operand.has_jumps:
            self.in_register(operand)
        else:
            self.fetch(operand)

    def in_register_or_constant(self, operand: Operand) -> None:
        self.settle(operand)
        is_loaded = type(operand.value) is bool and not self.traits.booleans_are_operands
        if operand.kind != "constant" or is_loaded or not self.fits(operand.value):
            self.in_register(operand)

    def leave_if(self, operand: Operand, truth: bool) -> None:
        """Adds a jump for when the operand has this truth. The code that follows is for the other case."""
        self.fetch(operand)
        leaving, staying = (
            (operand.if_true, operand.if_false) if truth else (operand.if_false, operand.if_true)
        )
        if operand.kind == "comparison":
            self.code[operand.number].jumps_if ^= not truth
            leaving.append(operand.number)
        elif operand.kind != "constant" or operand.is_true == truth:
            leaving.append(self._test(operand, truth))
        self.land(staying)
        staying.clear()

    def _test(self, operand: Operand, truth: bool) -> int:
        is_known, is_not = operand.kind == "constant", operand.kind == "result" and operand.made_by == "not"
        if is_not:  # the test does its work
            self.code.pop()
        else:
            self.load_anywhere(operand)
            self.release(operand)
        if is_known:
            test = self.emit()
            test.jumps = True
        else:
            test = self.decide()
            test.jumps_if = truth != operand.is_negated
            self.model.tests[operand.node] = self.latest
        test.shortens, test.carries_value = True, not is_not
        return self.latest
