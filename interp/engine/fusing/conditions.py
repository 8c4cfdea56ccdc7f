"""Writes conditions, `and` and `or`. Each way out of a test keeps what was found on the way to it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from interp.engine.fusing.operands import NIL, Fact, Operand
from interp.engine.fusing.state import State, joined
from interp.engine.fusing.writer import Branch, Writer
from interp.engine.sites import constant_of
from interp.runtime.values import is_true
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter


class Test(NamedTuple):
    text: str  # a Python expression of type bool
    yes: State  # for what it knows of values where the test holds
    no: State

    def negated(self) -> Test:
        return Test(f"(not {self.text})", self.no, self.yes)

    def branches(
        self, out: Writer, yes: Callable[[], object], no: Callable[[], object]
    ) -> tuple[Branch, Branch]:
        return out.branch(yes, known=self.yes), out.branch(no, known=self.no)


def truth(operand: Operand) -> str:
    if operand.kind is None:
        return f"({operand} is not None and {operand} is not False)"
    return operand.text if operand.kind is bool else str(operand.kind is not NIL)


def _bare(node: ast.Expression) -> ast.Expression:
    while type(node) is ast.Paren:
        node = node.inner
    return node


def condition(w: ExpressionWriter, node: ast.Expression) -> Test:
    out, node = w.out, _bare(node)
    if type(node) is ast.Unary and node.operator == "not":
        return condition(w, node.operand).negated()
    if type(node) is ast.Binary and node.operator in ("and", "or"):
        return _compound(w, node)
    mark = len(out.held)
    operand = w.value(node, is_tested=True)
    del out.held[mark:]
    yes = no = out.state.copy()
    if operand.implies is not None:
        no = yes.copy()
        yes.facts.update(operand.implies[0])
        no.facts.update(operand.implies[1])
    return Test(truth(operand), yes, no)


def _compound(w: ExpressionWriter, node: ast.Binary) -> Test:
    out, is_and, tests = w.out, node.operator == "and", []
    left = condition(w, node.left)
    rest = out.branch(lambda: tests.append(condition(w, node.right)), known=left.yes if is_and else left.no)
    right = tests[0]
    if not rest.lines:
        text = f"({left.text} {node.operator} {right.text})"
        text = text if len(text) < 200 else out.let(text).text
    else:
        text = out.fresh()
        more = out.branch(lambda: out.emit(f"{text} = {right.text}"), rest.state)
        short = out.branch(lambda: out.emit(f"{text} = {not is_and}"))
        rest = more._replace(lines=rest.lines + more.lines)
        out.choose(left.text, *((rest, short) if is_and else (short, rest)))
    if is_and:
        return Test(text, right.yes, joined([left.no, right.no]))
    return Test(text, joined([left.yes, right.yes]), right.no)


def alternative(w: ExpressionWriter, node: ast.Binary) -> Operand:
    """`and` or `or`, for its value."""
    out, left = w.out, _bare(node.left)
    facts: list[Fact] = []

    def keep(operand: Operand) -> None:
        out.emit(f"{result} = {operand}")
        facts.append(operand.fact)

    if node.operator == "or" and type(left) is ast.Binary and left.operator == "and" and _is_true(left.right):
        choice, result, chosen = condition(w, left.left), out.fresh(), left.right
        ways = choice.branches(out, lambda: keep(w.value(chosen)), lambda: keep(w.value(node.right)))
        out.choose(choice.text, *ways)
    else:
        a = out.named(w.value(left, is_tested=True))
        test, result = truth(a), out.fresh()
        if test in ("True", "False"):
            return w.value(node.right) if (test == "True") == (node.operator == "and") else a
        right, short = out.branch(lambda: keep(w.value(node.right))), out.branch(lambda: keep(a))
        out.choose(test, *((right, short) if node.operator == "and" else (short, right)))
    return Operand(result, *facts[0].join(facts[1]))


def _is_true(node: ast.Expression) -> bool:
    constant = constant_of(node)
    return constant is not None and is_true(constant.value)
