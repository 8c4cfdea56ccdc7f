"""Closures that tell a frame's cursor what they have done. For statements with line events within them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from interp.engine import call_nodes
from interp.engine.expressions import Expressions, Node
from interp.engine.lines import model_of
from interp.engine.lines.cursor import Cursor
from interp.engine.operations import Operation
from interp.engine.statement_nodes import Step, build_step, is_tail_call
from interp.runtime.calls import tail_call
from interp.runtime.frames import RESULT, Frame
from interp.runtime.values import Builtin, Value, Values
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype


class Reporting(Expressions):
    inlines_variables = False

    def __init__(self, prototype: Prototype, cursor_of: Callable[[Frame], Cursor | None]) -> None:
        super().__init__(prototype)
        self._model, self._cursor_of = model_of(prototype.listing, self.dialect), cursor_of

    def step(self, operation: Operation) -> Step:
        node = operation.node
        if type(node) is ast.Return and is_tail_call(operation):
            assert type(node.values[0]) is ast.Call
            return self._tail_call(node.values[0])
        step = build_step(self, operation)
        if not isinstance(node, ast.For):
            return step
        index, cursor_of = self._model.loops[node][operation.repeats is not None], self._cursor_of

        comes_back = type(node) is ast.GenericFor and self.dialect.debug.lines_repeat_after_calls

        def loop(f: Frame) -> int:
            following = step(f)
            if cursor := cursor_of(f):
                if comes_back:
                    cursor.came_back(f, index)
                cursor.decided(index, following == operation.next)
            return following

        return loop

    def value(self, node: ast.Expression) -> Node:
        run = self._call(node, single=True) if type(node) is ast.Call else super().value(node)
        run, index, cursor_of = self._performing(node, run), self._model.tests.get(node), self._cursor_of
        if index is None:
            return run

        def tested(f: Frame) -> Value:
            value = run(f)
            if cursor := cursor_of(f):
                cursor.tested(f, index, value is not None and value is not False)
            return value

        return tested

    def results(self, node: ast.Expression) -> Node:
        if type(node) is ast.Call:
            return self._performing(node, self._call(node, single=False))
        return super().results(node)

    def condition(self, node: ast.Expression) -> Node:
        value = self.value(node)
        return lambda f: (a := value(f)) is not None and a is not False

    def _performing(self, node: ast.Node, run: Node) -> Node:
        index, cursor_of = self._model.actions.get(node), self._cursor_of
        if index is None:
            return run

        def performing(f: Frame) -> Value:
            value = run(f)
            if cursor := cursor_of(f):
                cursor.performed(f, index)
            return value

        return performing

    def _prepared(self, node: ast.Call) -> call_nodes.Prepare:
        arguments = self.values(node.arguments)
        if node.method is None:
            return call_nodes.callee_and_arguments(self, node, arguments)
        looked_up = self._performing(node.method, lambda f: None)

        def after_lookup(f: Frame) -> Values:
            looked_up(f)
            return arguments(f)

        return call_nodes.callee_and_arguments(self, node, after_lookup)

    def _call(self, node: ast.Call, single: bool) -> Node:
        return call_nodes.general_call(node, self._prepared(node), single)

    def _tail_call(self, node: ast.Call) -> Step:
        prepare, returned = self._prepared(node), self._performing(node, lambda f: None)
        comes_back = self.dialect.debug.returns_after_builtin_tail_call

        def replace(f: Frame) -> int:
            function, arguments = prepare(f)
            results = tail_call(f, node, function, arguments)
            if comes_back and type(function) is Builtin:
                returned(f)
            f[RESULT] = results
            return 0

        return replace
