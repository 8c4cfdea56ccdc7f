"""Describes each function once, and finds names for those that were written without one."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from interp.engine.chunks import Chunk
from interp.engine.prototype import Prototype
from interp.recording.events import FunctionInfo, Source
from interp.recording.loops import loops_of
from interp.recording.spelling import is_name, printable
from interp.runtime.text import to_message, to_text
from interp.syntax import ast
from interp.syntax.walk import walk


class FunctionInfoCache:
    """It forgets a chunk when the program does."""

    def __init__(self) -> None:
        self._functions: WeakKeyDictionary[Prototype, FunctionInfo] = WeakKeyDictionary()
        self._chunks: WeakKeyDictionary[Chunk, tuple[Source, dict[ast.Node, str]]] = WeakKeyDictionary()

    def of(self, code: Prototype) -> FunctionInfo:
        function_info = self._functions.get(code)
        if function_info is None:
            tree, source = code.tree, self._chunk(code.chunk)[0]
            name = self.given_name(code) or (f"function@{tree.line}" if tree.line else "main chunk")
            parameters = tuple(parameter.name for parameter in tree.parameters)
            operations = code.operations
            function_info = FunctionInfo(
                name, source, tree.line, operations[1].line, parameters, loops_of(operations)
            )
            self._functions[code] = function_info
        return function_info

    def given_name(self, code: Prototype) -> str | None:
        name = code.tree.name or self._chunk(code.chunk)[1].get(code.tree)
        return name and printable(to_text(name))

    def _chunk(self, chunk: Chunk) -> tuple[Source, dict[ast.Node, str]]:
        known = self._chunks.get(chunk)
        if known is None:
            name = chunk.name[1:] if chunk.name.startswith("@") else chunk.short_name
            source = Source(printable(to_message(name)), chunk.text)
            known = self._chunks[chunk] = source, dict(_assigned_names(chunk.main.tree))
        return known


def _assigned_names(tree: ast.Function) -> Iterator[tuple[ast.Node, str]]:
    """The functions that go straight into a variable or a field, with its name."""
    for node in walk(tree):
        if type(node) is ast.Local:
            pairs = list(zip(node.values, [variable.name for variable in node.variables], strict=False))
        elif type(node) is ast.Assign:
            pairs = list(zip(node.values, map(_last_name, node.targets), strict=False))
        elif type(node) is ast.Field and type(node.key) is ast.Constant:
            pairs = [(node.value, _last_name(node.key))]
        else:
            continue
        yield from ((value, name) for value, name in pairs if name and type(value) is ast.Function)


def _last_name(node: ast.Expression) -> str:
    if type(node) is ast.Name:
        return node.name
    key = node.key if type(node) is ast.Index else node
    return str(key.value) if type(key) is ast.Constant and is_name(key.value) else ""
