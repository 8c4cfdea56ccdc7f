"""The instructions of expressions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Final

from interp.engine.lines.operands import Operand, Operands
from interp.engine.operator_nodes import COMPARISONS
from interp.engine.sites import global_field
from interp.syntax import ast
from interp.syntax.folding import fold
from interp.syntax.lexer import NAME

_BITWISE: Final = ("&", "|", "~")
_LONGEST_SHORT_STRING: Final = 40


class Expressions(Operands, ABC):
    @abstractmethod
    def capture(self, variable: ast.Variable) -> None:
        """An inner function uses this local."""

    def expression(self, node: ast.Expression) -> Operand:
        """Afterwards Lua has read the node's last token, and no more."""
        if type(node) is ast.Binary:
            return self._binary(node)
        if type(node) is ast.Unary:
            return self._unary(node)
        if type(node) is ast.Call:
            return self._call(node)
        if type(node) is ast.Index:
            return self._index(node)
        if type(node) is ast.Constructor:
            return self._constructor(node)
        if type(node) is ast.Paren:
            inner = self.expression(node.inner)
            self.read_to(node.end)
            self.fetch(inner)
            return inner
        if type(node) is ast.Vararg:
            self.read_to(node.start)
            self.emit()
        self.read_to(node.end)
        if type(node) is ast.Name:
            return self._name(node)
        if type(node) is ast.Function:
            return self._closure(node)
        return (
            Operand("constant", node, value=node.value)
            if type(node) is ast.Constant
            else Operand("open", node)
        )

    def all_but_last(self, nodes: list[ast.Expression]) -> Operand:
        """Pushes a list of values, and gives the last one, which is still to be placed."""
        for node in nodes[:-1]:
            operand = self.expression(node)
            self.read_to(node.end, 1)
            self.push(operand)
        return self.expression(nodes[-1])

    def _name(self, node: ast.Name) -> Operand:
        variable = node.variable
        if variable is None and node.env is None:
            self.fits(node.name)
            return Operand("field", node)
        if variable is None:
            field = global_field(node, self.function)
            assert type(field.table) is ast.Name
            return self._field(node, self._name(field.table), Operand("constant", node, value=node.name))
        if variable.constant is not None:
            return Operand("constant", node, value=variable.constant.value)
        return Operand("upvalue", node) if node.upvalue >= 0 else Operand("register", node, variable.slot)

    def _closure(self, node: ast.Function) -> Operand:
        self.emit()
        for upvalue in node.upvalues:
            if upvalue.in_parent:
                self.capture(upvalue.variable)
            if self.traits.lists_upvalues_in_code:
                self.emit().is_silent = True
        closure = Operand("result", node)
        if not self.traits.lists_upvalues_in_code:
            self.push(closure)
        return closure

    def _index(self, node: ast.Index) -> Operand:
        table = self.expression(node.table)
        if table.kind != "upvalue" or table.has_jumps or not self.traits.indexes_upvalues:
            self.in_register(table)
        key = self.expression(node.key)
        self.settle(key)
        self.read_to(node.end)
        return self._field(node, table, key)

    def _field(self, node: ast.Node, table: Operand, key: Operand) -> Operand:
        if not self.traits.has_immediate_operands:
            self.in_register_or_constant(key)
        elif not (
            key.is_constant(str) and self.fits(key.value) and len(str(key.value)) <= _LONGEST_SHORT_STRING
        ):
            self.in_register(table)
            if not key.is_within(0, 255, int):
                self.in_register(key)
        return Operand("field", node, self.holds(table) + self.holds(key))

    def _call(self, node: ast.Call) -> Operand:
        callee = self.expression(node.callee)
        if node.method is None:
            self.push(callee)
        else:
            name = self.expression(node.method)
            self.in_register(callee)
            self.release(callee)
            callee.number = self.free
            self.free += 2
            self.in_register_or_constant(name)
            self.act(node.method)
            self.release(name)
        if node.arguments:
            last = self.all_but_last(node.arguments)
            self.read_to(node.end)
            self.push(last)
        self.read_to(node.end)
        self.act(node, node.line)
        self.free = callee.number + 1
        return Operand("open", node, callee.number)

    def _constructor(self, node: ast.Constructor) -> Operand:
        self.read_to(node.start)
        self.emit()
        table = Operand("result", node)
        self.push(table)
        item, waiting = None, 0  # the last positional value, and how many are not yet stored
        for field in node.fields:
            self.read_to(field.start)
            if item is not None:
                self.push(item)
                item = None
                if waiting == self.traits.items_stored_at_once:
                    self.emit()
                    self.free, waiting = table.number + 1, 0
            if field.key is not None:
                self._keyed(table, field.key, field.value)
                continue
            first = self.token_before(field.start) + 1
            if self.kinds[first] == NAME:  # in looking for a "=", Lua's count of lines has run ahead
                self.token_lines[first] = self.token_lines[first + 1]
            item, waiting = self.expression(field.value), waiting + 1
        self.read_to(node.end)
        if item is not None:
            self.push(item)
        if waiting:
            self.emit()
        self.free = table.number + 1
        return table

    def _keyed(self, table: Operand, key_node: ast.Expression, value: ast.Expression) -> None:
        free, key = self.free, self.expression(key_node)
        self.settle(key)
        self.read_to(value.start)
        self.store(self._field(key_node, table, key), self.expression(value))
        self.free = free

    def store(self, target: Operand, value: Operand) -> None:
        if target.kind == "register":
            self.fetch(value)
            self.release(value)
            self.put(value, target.number)
            return
        is_global = type(target.node) is ast.Name and self.dialect.has_function_environments
        if target.kind == "upvalue" or is_global:
            self.in_register(value)
        else:
            self.in_register_or_constant(value)
        self.emit()
        self.release(value)

    def _unary(self, node: ast.Unary) -> Operand:
        operand = self.expression(node.operand)
        if node.operator == "not":
            return self._not(operand)
        if node.operator != "#" and (folded := self._folded(node, operand)):
            return folded
        self.in_register(operand)
        self.release(operand)
        self.act(node, node.line)
        return Operand("result", node)

    def _not(self, operand: Operand) -> Operand:
        self.fetch(operand)
        if operand.kind == "constant":
            operand.value = not operand.is_true
        elif operand.kind == "comparison":
            self.code[operand.number].jumps_if ^= True
        else:
            self.load_anywhere(operand)
            self.release(operand)
            self.emit()
            operand.kind, operand.made_by, operand.is_negated = "result", "not", not operand.is_negated
        operand.if_true, operand.if_false = operand.if_false, operand.if_true
        for index in operand.if_true + operand.if_false:
            self.code[index].carries_value = False
        return operand

    def _folded(self, node: ast.Unary | ast.Binary, *operands: Operand) -> Operand | None:
        if not all(operand.is_constant(int, float) for operand in operands):
            return None
        left, *right = [ast.Constant(0, 0, 0, operand.value) for operand in operands]
        if right and not self.traits.folds_arithmetic:
            return None
        symbol = node.operator
        known = fold(
            ast.Binary(0, 0, 0, symbol, left, right[0]) if right else ast.Unary(0, 0, 0, symbol, left)
        )
        if known is not None:
            return Operand("constant", node, value=known.value)
        divides_by_zero = symbol in ("/", "%") and not right[0].value
        return (
            Operand("constant", node, value=0.0)
            if self.traits.folds_to_zero and not divides_by_zero
            else None
        )

    def _binary(self, node: ast.Binary) -> Operand:
        symbol, left = node.operator, self.expression(node.left)
        self.read_to(node.left.end, 1)
        if symbol in ("and", "or"):
            self.leave_if(left, symbol == "or")
            right = self.expression(node.right)
            self.fetch(right)
            right.if_true += left.if_true
            right.if_false += left.if_false
            return right
        if symbol == "..":
            return self._concatenation(node, left)
        self._left_operand(symbol, left)
        right = self.expression(node.right)
        if symbol not in COMPARISONS and (folded := self._folded(node, left, right)):
            return folded
        self._both_operands(symbol, left, right)
        self.release(left, right)
        if symbol not in COMPARISONS:
            self.act(node, node.line)
            return Operand("result", node)
        self.decide().shortens = True
        self.model.tests[node] = self.latest
        return Operand("comparison", node, self.latest)

    def _left_operand(self, symbol: str, left: Operand) -> None:
        """A number may wait for the right operand, with which it may be folded."""
        is_number = left.is_constant(int, float)
        if not self.traits.has_immediate_operands:
            if not is_number or symbol in COMPARISONS:
                self.in_register_or_constant(left)
        elif symbol in ("==", "~="):
            if not is_number:
                self.in_register_or_constant(left)
        elif not (left.is_within(-127, 128, int, float) if symbol in COMPARISONS else is_number):
            self.in_register(left)

    def _both_operands(self, symbol: str, left: Operand, right: Operand) -> None:
        if not self.traits.has_immediate_operands:
            self.in_register_or_constant(right)
            self.in_register_or_constant(left)
            return
        self.fetch(right)
        commutes = symbol in ("+", "*", "<<", *_BITWISE, *COMPARISONS)
        if commutes and self._is_immediate(symbol, left):
            left, right = right, left
        if not self._is_immediate(symbol, right):
            self.in_register(right)
        self.in_register(left)

    def _is_immediate(self, symbol: str, operand: Operand) -> bool:
        """Whether the operator has an instruction that holds this operand."""
        if symbol in ("<<", ">>"):
            return operand.is_within(-127, 128, int)
        if symbol in ("==", "~="):
            is_small = operand.is_within(-127, 128, int, float)
            return is_small or (
                operand.is_constant(int, float, str, bool, type(None)) and self.fits(operand.value)
            )
        if symbol in COMPARISONS:
            return operand.is_within(-127, 128, int, float)
        if symbol in ("+", "-") and operand.is_within(-127, 127, int):
            return True
        return operand.is_constant(int, int if symbol in _BITWISE else float) and self.fits(operand.value)

    def _concatenation(self, node: ast.Binary, left: Operand) -> Operand:
        self.push(left)
        right = self.expression(node.right)
        self.settle(right)
        is_latest = self.model.actions.get(right.node) == self.latest >= self.last_label
        if right.made_by == ".." and is_latest:  # one instruction joins the whole run
            self.model.actions[node] = self.model.actions.pop(right.node)
        else:
            self.push(right)
            self.act(node, node.line)
        self.release(right)
        if self.traits.concatenates_in_place:
            joined = Operand("register", node, left.number)
        else:
            self.release(left)
            joined = Operand("result", node)
        joined.made_by = ".."
        return joined
