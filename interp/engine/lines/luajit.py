"""Where LuaJIT's choice of instructions gives other lines than that of Lua 5.1."""

from __future__ import annotations

from interp.engine.lines.operands import Operand
from interp.engine.lines.statements import Statements
from interp.engine.templates import folded, is_in_template
from interp.runtime.values import MISSING
from interp.syntax import ast
from interp.syntax.lexer import NAME


class LuaJitStatements(Statements):
    def last_line(self) -> int:
        """There is no such `return` right after another."""
        is_reached = not self.code or self.last_label >= len(self.code)
        if not is_reached and type(self.code[-1].owner) is ast.Return:
            return self.code[-1].line
        return super().last_line()

    def begin_pass(self, body: ast.Block) -> None:
        """An instruction marks each loop, for the compiler to count."""
        self.owner = None
        self.read_to(body.start)
        self.emit()

    def exit(self, node: ast.Break | ast.Goto, jumps: list[int] | None = None) -> None:
        if type(node) is ast.Goto and node.label in self.scopes[-1].labels:
            self.read_to(node.end)
            self.emit()  # it marks a loop too
        super().exit(node, jumps)

    def expression(self, node: ast.Expression) -> Operand:
        if type(node) is not ast.CdataLiteral:
            return super().expression(node)
        self.read_to(node.end)
        return Operand("upvalue", node)  # which is loaded as late, and is as little known

    def _closure(self, node: ast.Function) -> Operand:
        self.emit()
        for upvalue in node.upvalues:
            if upvalue.in_parent:
                self.capture(upvalue.variable)
        return Operand("result", node)

    def _field(self, node: ast.Node, table: Operand, key: Operand) -> Operand:
        if not (key.is_within(0, 255, float) or (key.is_constant(str) and self.fits(key.value))):
            self.in_register(key)
        return Operand("field", node, self.holds(table) + self.holds(key))

    def _constructor(self, node: ast.Constructor) -> Operand:
        """Each field is stored at once, unless the template has it."""
        self.read_to(node.start)
        self.emit()
        table = Operand("result", node)
        self.push(table)
        for field in node.fields:
            first = self.token_before(field.start) + 1
            if field.key is None and self.kinds[first] == NAME:  # it has looked ahead for a "="
                self.token_lines[first] = self.token_lines[first + 1]
            self.read_to(field.start)
            if is_in_template(field):
                continue
            if field.key is not None:
                self.settle(key := self.expression(field.key))
                self.read_to(field.key.end, 1)
                if key.kind != "constant":
                    self.in_register(key)
            self.read_to(field.value.start)
            self.in_register(self.expression(field.value))
            self.emit()
            self.free = table.number + 1
        self.read_to(node.end)
        return table

    def _folded(self, node: ast.Unary | ast.Binary, *operands: Operand) -> Operand | None:
        if not all(operand.is_constant(float) for operand in operands):
            return None
        if len(operands) == 1:
            value = folded("*", -1.0, operands[0].value) if operands[0].value else MISSING
        else:
            value = folded(node.operator, operands[0].value, operands[1].value)
        return None if value is MISSING else Operand("constant", node, value=value)

    def _left_operand(self, symbol: str, left: Operand) -> None:
        waits = (
            left.kind == "constant" and not left.has_jumps
            if symbol in ("==", "~=")
            else left.is_constant(float)
        )
        if not waits:
            self.in_register(left)

    def _test(self, operand: Operand, truth: bool) -> int:
        """A `not` becomes the test, and keeps its line."""
        line = self.code[-1].line if operand.kind == "result" and operand.made_by == "not" else self.line
        index = super()._test(operand, truth)
        self.code[index].line = line
        self.model.lines[self.function].add(self.line)  # that of the jump
        return index
