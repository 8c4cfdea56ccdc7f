"""Syntax nodes that the engine makes for itself, so that every operation has a site."""

from __future__ import annotations

from interp.runtime.frames import FIRST_LOCAL
from interp.syntax import ast


class Store(ast.Index):
    """A field as the target of an assignment."""

    __slots__ = ()


class MethodLookup(ast.Index):
    __slots__ = ()


class Iteration(ast.Node):
    """The call of a generic `for` loop's iterator. The loop's `variables` are out of scope there."""

    __slots__ = ("variables",)

    def __init__(self, line: int, loop: ast.For) -> None:
        super().__init__(line, loop.body.start, loop.body.start)
        self.variables = loop.variables


class Repetition(ast.Node):
    """A `for` line between two passes. The loop's hidden `state` is alive there, though not in scope."""

    __slots__ = ("state",)

    def __init__(self, loop: ast.For) -> None:
        super().__init__(loop.line, loop.start, loop.header.end)
        self.state = loop.state


class Closing(ast.Node):
    """The end of a scope that has to-be-closed variables."""

    __slots__ = ()


def global_field(name: ast.Name, function: ast.Function) -> ast.Index:
    """A global, as a field of the environment. Where there is no _ENV, that is a last, hidden upvalue."""
    env = name.env
    if env is None:
        env = ast.Name(name.line, name.start, name.end, "_ENV")
        env.variable = ast.Variable("_ENV", 0, -1)
        env.upvalue = len(function.upvalues)
    key = ast.Constant(name.line, name.start, name.end, name.name)
    return ast.Index(name.line, name.start, name.end, env, key, True)


def target_of(target: ast.Expression, function: ast.Function) -> ast.Name | Store:
    """A variable, or a field."""
    if type(target) is ast.Name:
        if target.variable is not None:
            return target
        target = global_field(target, function)
    assert isinstance(target, ast.Index)
    return Store(target.line, target.start, target.end, target.table, target.key, target.dotted)


def method_lookup(call: ast.Call) -> MethodLookup:
    assert call.method is not None
    return MethodLookup(call.method.line, call.start, call.end, call.callee, call.method, True)


def constant_of(node: ast.Expression) -> ast.Constant | None:
    """The node's value, if it is known without running it."""
    if type(node) is ast.Constant:
        return node
    if type(node) is ast.Name:
        return None if node.variable is None else node.variable.constant
    if type(node) is ast.Paren:
        return constant_of(node.inner)
    if type(node) is ast.Unary and node.operator == "-" and type(node.operand) is ast.Constant:
        value = node.operand.value
        if (type(value) is int and value >= 0) or (type(value) is float and value != 0):
            return ast.Constant(node.line, node.start, node.end, -value)
    return None


def plain_slot(node: ast.Expression) -> int:
    """The frame index that holds the node's value itself, or 0."""
    variable = node.variable if type(node) is ast.Name and node.upvalue < 0 else None
    if variable is None or variable.captured or variable.constant is not None:
        return 0
    return FIRST_LOCAL + variable.slot


def is_open(node: ast.Expression) -> bool:
    """Whether it gives any number of values at the end of a list."""
    return type(node) is ast.Call or type(node) is ast.Vararg


def is_local(node: ast.Expression) -> bool:
    """Real Lua reads such an operand in place, so only after it has evaluated the other operands."""
    while type(node) is ast.Paren:
        node = node.inner
    return type(node) is ast.Name and node.variable is not None and node.upvalue < 0
