"""The names that error messages and the debug library give to values, read off the syntax."""

from __future__ import annotations

from typing import Final

from interp.dialects import Dialect
from interp.engine.sites import Closing, Iteration, MethodLookup, Store, constant_of
from interp.runtime.values import is_true
from interp.syntax import ast

BINARY_EVENTS: Final = {
    "+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod", "^": "pow", "//": "idiv",
    "&": "band", "|": "bor", "~": "bxor", "<<": "shl", ">>": "shr", "..": "concat",
    "==": "eq", "~=": "eq", "<": "lt", ">": "lt", "<=": "le", ">=": "le",
}  # fmt: skip
UNARY_EVENTS: Final = {"-": "unm", "~": "bnot", "#": "len"}

Name = tuple[str, str]


def value_name(node: ast.Expression, dialect: Dialect) -> Name | None:
    constant = constant_of(node)
    if constant is not None:
        return (
            ("constant", constant.value) if type(constant.value) is str and dialect.names_constants else None
        )
    while type(node) is ast.Paren:
        node = node.inner
    if type(node) is ast.Binary and node.operator in ("and", "or") and dialect.names_any_last_operand:
        return value_name(node.right, dialect)
    if type(node) is ast.Binary and node.operator == "or" and dialect.names_last_alternative:
        choice = node.left
        if type(choice) is ast.Binary and choice.operator == "and" and (value := constant_of(choice.right)):
            return value_name(node.right, dialect) if is_true(value.value) else None
    if type(node) is ast.Name:
        if node.variable is None:
            return "global", node.name
        if node.upvalue < 0:
            return "local", node.name
        return ("upvalue", node.name) if dialect.names_upvalues else None
    if isinstance(node, ast.Index):
        constant = constant_of(node.key)
        key = constant and constant.value
        if type(key) is int and 0 <= key <= 255 and dialect.names_integer_keys:
            return "field", "integer index"
        if type(key) is not str and not dialect.names_unknown_keys:
            return None
        in_environment = type(node.table) is ast.Name and node.table.name == "_ENV"
        return "global" if in_environment else "field", key if type(key) is str else "?"
    return None


def operand_name(site: object, index: int, dialect: Dialect) -> Name | None:
    if isinstance(site, ast.Index):
        return value_name(site.table, dialect)
    if type(site) is ast.Unary:
        return value_name(site.operand, dialect)
    if type(site) is ast.Binary:
        name = value_name(site.right if index else site.left, dialect)
        if name is not None and name[0] == "constant" and not dialect.names_constant_operands:
            return None
        return name
    return None


def callee_name(site: object, dialect: Dialect) -> Name | None:
    if type(site) is ast.Call:
        if site.method is not None:
            return "method", str(site.method.value)
        return value_name(site.callee, dialect)
    if type(site) is Iteration:
        return dialect.iterator_name
    event = _event(site)
    if event is None or dialect.names_metamethods is None:
        return None
    return "metamethod", dialect.names_metamethods.format(event)


def _event(site: object) -> str | None:
    if type(site) is Store:
        return "newindex"
    if type(site) is ast.Index or type(site) is MethodLookup:
        return "index"
    if type(site) is ast.Binary:
        return BINARY_EVENTS.get(site.operator)
    if type(site) is ast.Unary:
        return UNARY_EVENTS.get(site.operator)
    return "close" if type(site) is Closing else None
