"""Closures for branches. They choose the next operation themselves, with no boolean in between."""

from __future__ import annotations

from typing import TYPE_CHECKING

from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.expressions import Expressions
    from interp.engine.statement_nodes import Step


def branch(build: Expressions, node: ast.Expression, yes: int, no: int) -> Step:
    if type(node) is ast.Paren:
        return branch(build, node.inner, yes, no)
    if type(node) is ast.Unary and node.operator == "not":
        return branch(build, node.operand, no, yes)
    if type(node) is ast.Binary:
        if node.operator in ("and", "or"):
            return _on_either(build, node, yes, no)
        if node.operator in ("==", "~=") and type(node.right) is ast.Constant:
            known = node.right.value
            # A cdata may equal either, and Python holds 0 and 1 equal to the booleans.
            if (known is None or type(known) is str) and not build.dialect.grammar.has_cdata_literals:
                same, other = (yes, no) if node.operator == "==" else (no, yes)
                return _on_constant(build, node.left, known, same, other)
    return _on_truth(build, node, yes, no)


def _on_truth(build: Expressions, node: ast.Expression, yes: int, no: int) -> Step:
    value, slot = build.value(node), build.slot(node)
    return lambda f: no if (a := f[slot] if slot else value(f)) is None or a is False else yes


def _on_constant(build: Expressions, node: ast.Expression, known: str | None, yes: int, no: int) -> Step:
    value, slot = build.value(node), build.slot(node)
    if known is None:
        return lambda f: yes if (f[slot] if slot else value(f)) is None else no
    return lambda f: yes if (f[slot] if slot else value(f)) == known else no


def _on_either(build: Expressions, node: ast.Binary, yes: int, no: int) -> Step:
    left, right = branch(build, node.left, 1, 0), branch(build, node.right, yes, no)
    if node.operator == "and":
        return lambda f: right(f) if left(f) else no
    return lambda f: yes if left(f) else right(f)
