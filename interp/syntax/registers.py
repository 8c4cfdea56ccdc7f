"""Finds a statement for which Lua's compiler would run out of registers.

Locals take the first registers. Above them wait a callee and its arguments, the values of a list, the
operands of `..` and a constructor's latest items. Other short-lived registers are not counted, so what Lua
accepts is never refused. A register takes about two characters of source, so most statements are too short to
look into.
"""

from __future__ import annotations

from bisect import bisect_left

from interp.syntax import ast
from interp.syntax.cursor import Cursor, describe_function


def check_registers(cursor: Cursor, chunk: ast.Function) -> None:
    """Reports the first overflow of a chunk that is otherwise sound."""
    if len(cursor.kinds) < cursor.grammar.register_limit // 4:  # no token takes as many as four
        return
    counter = _Counter(cursor)
    functions = [chunk]
    while functions:
        function = functions.pop()
        functions += function.children
        counter.count(function)
    if counter.overflows:
        cursor.at, message = min(counter.overflows)
        cursor.report(message)


class _Counter:
    def __init__(self, cursor: Cursor) -> None:
        self._starts, self._grammar = cursor.starts, cursor.grammar
        self._limit = cursor.grammar.register_limit
        self._function_line = 0
        self._pending: list[tuple[ast.Node, int]] = []  # each with the registers in use before it
        self.overflows: list[tuple[int, str]] = []  # the token at which Lua notices, and its message

    def count(self, function: ast.Function) -> None:
        self._function_line = function.line
        self._enter(function.body, len(function.parameters) + (function.vararg_table is not None))
        while self._pending:
            node, used = self._pending.pop()
            if isinstance(node, ast.Expression):
                self._expression(node, used)
            else:
                self._statement(node, used)

    def _enter(self, node: ast.Node, used: int) -> None:
        if used + (node.end - node.start) // 2 >= self._limit:
            self._pending.append((node, used))

    def _overflow(self, message: str, offset: int, tokens_later: int) -> None:
        message = message.format(function=describe_function(self._function_line))
        self.overflows.append((bisect_left(self._starts, offset) + tokens_later, message))

    def _hold(self, node: ast.Expression, used: int, tokens_later: int) -> None:
        """The value goes to the next register, once Lua has read this many tokens beyond it."""
        if used <= self._limit:
            self._enter(node, used)
        if used == self._limit:
            self._overflow(self._grammar.too_many_registers, node.end, tokens_later)

    def _hold_all(self, nodes: list[ast.Expression], used: int, is_bracketed: bool = False) -> None:
        for index, node in enumerate(nodes):
            self._hold(node, used + index, is_bracketed or node is not nodes[-1])

    def _block(self, block: ast.Block, used: int) -> int:
        for statement in block.statements:
            self._enter(statement, used)
            if type(statement) is ast.Local:
                used += len(statement.variables) - (statement.variables[-1].constant is not None)
            elif type(statement) is ast.LocalFunction:
                used += 1
        return used

    def _statement(self, node: ast.Node, used: int) -> None:
        if isinstance(node, ast.Block):
            self._block(node, used)
        elif isinstance(node, ast.CallStatement):
            self._enter(node.call, used)
        elif isinstance(node, ast.Return):
            self._hold_all(node.values, used)
            is_full = len(node.values) == self._limit and not isinstance(
                node.values[-1], ast.Call | ast.Vararg
            )
            if is_full and self._grammar.too_many_returns:
                self._overflow(self._grammar.too_many_returns, node.end, 0)
        elif isinstance(node, ast.Local | ast.Assign | ast.Global | ast.For):
            for index, value in enumerate(node.values[:-1]):
                self._hold(value, used + index, 1)
            for value in node.values[-1:]:  # which may need no register
                self._enter(value, used + len(node.values) - 1)
            if isinstance(node, ast.For):
                self._enter(node.body, used + len(node.state) + len(node.variables))
        elif isinstance(node, ast.If):
            for part in (*node.clauses, *filter(None, [node.otherwise])):
                self._enter(part, used)
        elif isinstance(node, ast.Clause | ast.While | ast.Repeat):
            self._enter(node.condition, used)
            self._enter(node.body, used)
        elif isinstance(node, ast.Do):
            self._enter(node.body, used)

    def _expression(self, node: ast.Expression, used: int) -> None:
        if isinstance(node, ast.Call):
            self._hold(node.callee, used, 0)
            used += self._grammar.callee_registers
            if node.method is not None:
                self._hold(node.method, used, 0)
            is_bracketed = bool(node.arguments) and node.arguments[-1].end < node.end
            self._hold_all(node.arguments, used + (node.method is not None), is_bracketed)
        elif isinstance(node, ast.Constructor):
            self._constructor(node, used + 1)
        elif isinstance(node, ast.Binary):
            if node.operator == "..":
                self._hold_all([node.left, node.right], used)
            else:
                self._enter(node.left, used)
                self._enter(node.right, used)
        elif isinstance(node, ast.Index):
            self._enter(node.table, used)
            self._enter(node.key, used)
        elif isinstance(node, ast.Paren):
            self._enter(node.inner, used)
        elif isinstance(node, ast.Unary):
            self._enter(node.operand, used)

    def _constructor(self, node: ast.Constructor, used: int) -> None:
        batch, spare = self._grammar.constructor_batch, self._limit - used
        if batch is None:
            batch = spare // 5 if spare >= 160 else 10 if spare >= 80 else 1
        items = 0
        for field in node.fields:
            if field.key is None:
                self._hold(field.value, used + items % batch, 1)
                items += 1
            else:
                self._enter(field.value, used + items % batch)
