"""Tells whether code runs only after the program has asked what its Lua can do."""

from __future__ import annotations

import re
from itertools import pairwise

from interp.syntax import ast, walk
from lsp.analysis.parsed_file import string_of
from lsp.analysis.semantic_model import SemanticModel

_SPEAKS_OF_VERSIONS = re.compile(r"_VERSION|(?i:lua_?v|lua_?5|jit|(?<!\d)5_?[0-5]$)")


class Guards:
    def __init__(self, model: SemanticModel) -> None:
        self.model = model
        self._probing: dict[ast.Node, bool] = {}
        self._first_exits: dict[ast.Block, int] = {}

    def protect(self, path: list[ast.Node]) -> bool:
        """Whether the last node of the path is under such a test."""
        for node, child in pairwise(path):
            tests: list[ast.Expression] = []
            if isinstance(node, ast.If):
                tests = [each.condition for each in node.clauses if each.condition.end <= path[-1].start]
            elif isinstance(node, ast.Binary) and node.operator in ("and", "or") and child is node.right:
                tests = [node.left]
            elif isinstance(node, ast.Block) and self._first_exit(node) <= child.start:
                return True
            if any(map(self._probes, tests)):
                return True
        return False

    def _first_exit(self, block: ast.Block) -> int:
        """The offset after the first statement that leaves the block in the wrong version."""
        if block not in self._first_exits:
            exits = (statement.end for statement in block.statements if self._exits_on_probe(statement))
            self._first_exits[block] = next(exits, block.end)
        return self._first_exits[block]

    def _exits_on_probe(self, statement: ast.Statement) -> bool:
        if isinstance(statement, ast.If):
            return any(self._leaves(each.body) and self._probes(each.condition) for each in statement.clauses)
        call = self._call_of(statement, "assert")
        return bool(call and call.arguments and self._probes(call.arguments[0]))

    def _leaves(self, block: ast.Block) -> bool:
        return any(
            isinstance(last, ast.Return | ast.Break | ast.Goto) or self._call_of(last, "error", "os.exit")
            for last in block.statements[-1:]
        )

    def _call_of(self, statement: ast.Statement, *names: str) -> ast.Call | None:
        call = statement.call if isinstance(statement, ast.CallStatement) else None
        if isinstance(call, ast.Call) and any(self.model.is_standard(call.callee, each) for each in names):
            return call
        return None

    def _probes(self, test: ast.Node) -> bool:
        """Whether a condition, or a local that it reads, looks at the version or at a name that may lack."""
        if test not in self._probing:
            self._probing[test] = self._search(test)
        return self._probing[test]

    def _search(self, test: ast.Node) -> bool:
        pending, followed = [test], set()
        while pending:
            used: set[ast.Node] = set()  # a name that is called is not being tested
            for node in walk(pending.pop()):
                if isinstance(node, ast.Call):
                    used.add(node.callee)
                if self._is_probe(node, node in used):
                    return True
                if isinstance(node, ast.Name) and node.variable and node not in used:
                    value = self.model.initial_value(node.variable)
                    if (
                        value
                        and value not in followed
                        and not isinstance(value, ast.Function | ast.Constructor)
                    ):
                        followed.add(value)
                        pending.append(value)
        return False

    def _is_probe(self, node: ast.Node, called: bool) -> bool:
        if _SPEAKS_OF_VERSIONS.search(node.name if isinstance(node, ast.Name) else string_of(node) or ""):
            return True
        if isinstance(node, ast.Call) and self.model.is_standard(node.callee, "rawget"):
            return bool(node.arguments) and self.model.entry(node.arguments[0]) is not None
        entry = None if called else self.model.entry(node)
        return bool(entry and entry.preset and entry.missing_from())
