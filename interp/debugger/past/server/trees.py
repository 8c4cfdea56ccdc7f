"""Code in a shipped window. It travels as text, and its parts as their places in what that text parses to."""

from __future__ import annotations

from typing import Any, TypeAlias

from interp.engine.chunks import Chunk
from interp.engine.operations import Listing, Operation
from interp.engine.prototype import Prototype
from interp.runtime.machine import Machine
from interp.syntax import ast, children, parse

Part: TypeAlias = ast.Node | ast.Variable
Text: TypeAlias = tuple[str, tuple[str, ...]]  # a source, and the outer names with which it was parsed


def text_of(chunk: Chunk) -> Text:
    return chunk.text, tuple([upvalue.variable.name for upvalue in chunk.main.tree.upvalues])


def called_functions(vm: Machine) -> list[Prototype]:
    return [code for code in vm.probes.built() if isinstance(code, Prototype)]


def parts_of(code: Prototype) -> list[Part]:
    """A function's own nodes and variables, in an order that its text decides. Some come twice."""
    tree = code.tree
    nodes: list[ast.Node] = [tree.body]
    for node in nodes:
        if type(node) is not ast.Function:
            nodes += children(node)
        if type(node) is ast.Name and node.env is not None:
            nodes.append(node.env)
        elif isinstance(node, ast.For):
            nodes.append(node.header)
    sites = [site for operation in code.operations for site in (operation.node, operation.site)]
    return [*nodes, *sites, *tree.locals, *[upvalue.variable for upvalue in tree.upvalues]]


def inner_function(code: Prototype, index: int) -> Prototype:
    return code.child(code.tree.children[index])


def operation_at(listing: Listing, index: int) -> Operation:
    return listing.operations[index]


class Shelf:
    """The trees at the receiving end. Nothing changes a tree, so machines can share one."""

    def __init__(self) -> None:
        self._trees: dict[Text, ast.Function] = {}
        self._parts: dict[Prototype, list[Part]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Shelf, ()

    def borrow_from(self, vm: Machine) -> None:
        chunks = {code.chunk for code in called_functions(vm)}
        self._trees.update({text_of(chunk): chunk.main.tree for chunk in chunks})

    def chunk(self, vm: Machine, name: str, text: Text) -> Chunk:
        if text not in self._trees:
            self._trees[text] = parse(text[0], vm.dialect, outer=text[1])
        return Chunk(vm, name, text[0], self._trees[text])

    def part(self, code: Prototype, index: int) -> Part:
        if code not in self._parts:
            self._parts[code] = parts_of(code)
        return self._parts[code][index]
