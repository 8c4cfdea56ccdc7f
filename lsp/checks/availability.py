"""Finds uses of standard names that the file's version lacks.

Only a use that would fail counts. To test a name or to keep it in a variable is none, and neither is a use
of a name that the file supplies, or one under a test of the version.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from interp.syntax import ast, children
from lsp import library
from lsp.analysis.parsed_file import string_of
from lsp.analysis.semantic_model import SemanticModel, entry_at
from lsp.checks.guards import Guards
from lsp.checks.problem import Fix, Problem
from lsp.library import Entry, title
from lsp.messages import localize

_MOST_PROBLEMS = 200
_PROVIDED = re.compile(r"-+\s*moonstep:\s*provided\b(.*)")
_TAKE_NIL = ("type", "pcall", "xpcall", "assert", "rawequal", "print", "tostring", "rawset", "select")
_OFTEN_SUPPLIED = ("bit",)  # LuaBitOp and many hosts set this global in other versions too
_TESTING_OPERATORS = ("and", "or", "not", "==", "~=")


def missing_names(model: SemanticModel, language: str) -> list[Problem]:
    return list(islice(_Search(model, language).problems(), _MOST_PROBLEMS))


class _Search:
    def __init__(self, model: SemanticModel, language: str) -> None:
        self.model, self.parsed, self.language = model, model.parsed, language
        self.version = model.parsed.version
        self.guards = Guards(model)

    def problems(self) -> Iterator[Problem]:
        provided = self._provided()
        for node in self.parsed.nodes:
            if type(node) is ast.Call and node.arguments and not node.method:
                if self._loads_compatibility(node):
                    return
                yield from self._bad_option(node)
            entry = self._missing(node)
            needed = entry and entry.name not in provided and self._is_use(node)
            if entry and needed and not self.guards.protect(self._path_to(node)):
                yield self._problem(node, entry)

    def _provided(self) -> set[str]:
        """The names that the file assigns, or that may be supplied from outside."""
        parsed = self.parsed
        names = {".".join(fields) for root, fields in self.model.definitions if root is None}
        names.update(_OFTEN_SUPPLIED)
        for start, end in parsed.comments:
            if found := _PROVIDED.match(parsed.source, start, end):
                names.update(re.findall(r"[\w.]+", found[1]))
        return names

    def _loads_compatibility(self, call: ast.Call) -> bool:
        """Modules such as compat53 fill the gaps."""
        is_compat = "compat" in (string_of(call.arguments[0]) or "")
        return is_compat and self.model.is_standard(call.callee, "require")

    def _missing(self, node: ast.Node) -> Entry | None:
        if type(node) is ast.Call and node.method:
            method = self.model.method(node)
            entry = method.entry if method and method.certain else None
        elif type(node) is ast.Name:
            entry = self.model.entry(node)
        elif type(node) is ast.Index:
            entry = self.model.entry(node)
            owner = entry and self.model.entry(node.table)
            if owner and not owner.is_defined(self.version):  # the library itself is reported
                return None
        else:
            return None
        return entry if entry and entry.preset and not entry.is_defined(self.version) else None

    def _path_to(self, node: ast.Node) -> list[ast.Node]:
        path = [node]
        while path[-1] in self._parents:
            path.append(self._parents[path[-1]])
        return path[::-1]

    @cached_property
    def _parents(self) -> dict[ast.Node, ast.Node]:
        return {child: node for node in self.parsed.nodes for child in children(node)}

    def _is_use(self, node: ast.Node) -> bool:
        if isinstance(node, ast.Call):
            return True
        parent = self._parents[node]
        while isinstance(parent, ast.Paren):
            parent = self._parents[parent]
        if isinstance(parent, ast.Binary | ast.Unary):
            return parent.operator not in _TESTING_OPERATORS
        if isinstance(parent, ast.Call) and node.start >= parent.opens_at:
            callee = None if parent.method else self.model.entry(parent.callee)
            return callee is not None and callee.name not in _TAKE_NIL
        return isinstance(parent, ast.Call | ast.Index | ast.For)

    def _problem(self, node: ast.Node, entry: Entry) -> Problem:
        shown = node.method if isinstance(node, ast.Call) and node.method else node
        message = self._lacks(entry.name, entry)
        return Problem(shown.start, shown.end, "version-name", message, self._replacement(node, entry))

    def _lacks(self, what: str, entry: Entry) -> str:
        return localize(
            self.language, "lacks", version=title(self.version), what=what, versions=title(*entry.versions)
        )

    def _replacement(self, node: ast.Node, entry: Entry) -> Fix | None:
        """Offered only if the new name would mean the standard one at this place."""
        name = entry.replacement(self.version)
        if name is None or isinstance(node, ast.Call):
            return None
        fields = tuple(name.split("."))
        visible = self.parsed.visible(node.start)
        local = visible.get(fields[0]) or visible.get("_ENV")
        if local and self.model.place_of_local(local) != (None, fields[:1] * (local.name != "_ENV")):
            return None
        target = entry_at((None, fields))
        if not target or not target.is_defined(self.version) or self.model.definition((None, fields)):
            return None
        return Fix(localize(self.language, "replace", text=name), node.start, node.end, name)

    def _bad_option(self, call: ast.Call) -> Iterator[Problem]:
        argument = call.arguments[0]
        text = string_of(argument)
        if text is None or not text.isalpha() or not self.model.is_standard(call.callee, "collectgarbage"):
            return
        entry = library.option("collectgarbage", text)
        if (entry and self.version in entry.versions) or self.guards.protect(self._path_to(call)):
            return
        lower, fix = library.option("collectgarbage", text.lower()), None
        if lower and self.version in lower.versions:
            quoted = f'"{text.lower()}"'
            fix = Fix(localize(self.language, "replace", text=quoted), argument.start, argument.end, quoted)
        unknown = localize(self.language, "no_option", what=f'"{text}"')
        message = self._lacks(f'collectgarbage("{text}")', entry) if entry else unknown
        yield Problem(argument.start, argument.end, "option", message, fix)
