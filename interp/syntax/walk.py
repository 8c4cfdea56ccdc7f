"""Visits the nodes of a tree in source order, without recursion."""

from __future__ import annotations

from collections.abc import Iterator

from interp.syntax import ast

# For each class, the attributes that hold a node, a list of nodes or None.
_CHILD_FIELDS: dict[type[ast.Node], tuple[str, ...]] = {
    ast.Index: ("table", "key"),
    ast.Call: ("callee", "method", "arguments"),
    ast.Binary: ("left", "right"),
    ast.Unary: ("operand",),
    ast.Paren: ("inner",),
    ast.Field: ("key", "value"),
    ast.Constructor: ("fields",),
    ast.Function: ("body",),
    ast.Block: ("statements",),
    ast.Local: ("values",),
    ast.LocalFunction: ("function",),
    ast.Assign: ("targets", "values"),
    ast.Global: ("names", "values"),
    ast.CallStatement: ("call",),
    ast.Do: ("body",),
    ast.Clause: ("condition", "body"),
    ast.If: ("clauses", "otherwise"),
    ast.While: ("condition", "body"),
    ast.Repeat: ("body", "condition"),
    ast.NumericFor: ("values", "body"),
    ast.GenericFor: ("values", "body"),
    ast.Return: ("values",),
}


def children(node: ast.Node) -> list[ast.Node]:
    """The nodes directly beneath. `Name.env`, `For.header` and `Repeat.until` are not among them."""
    found: list[ast.Node] = []
    for field in _CHILD_FIELDS.get(type(node), ()):
        child = getattr(node, field)
        if type(child) is list:
            found += child
        elif child is not None:
            found.append(child)
    return found


def walk(node: ast.Node) -> Iterator[ast.Node]:
    """The node and all beneath it, inner functions included, each before its children."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        if type(node) in _CHILD_FIELDS:
            stack += reversed(children(node))
