"""Works out what an expression stands for: a standard name, or something that the file defines.

Nothing runs and no types are checked. A local is followed to its value only if it is never assigned again.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple, TypeAlias

from interp.syntax import ast
from lsp import library
from lsp.analysis.parsed_file import ParsedFile, string_of
from lsp.library import Entry

GLOBALS = "_G"
_LONGEST_CHAIN = 40  # of aliases and fields that is followed
_RESULT = re.compile(r"\) *(?:->|→|:) *(?:\w+: *)?(string|file|buffer)\b")
_STANDARD_FILES = ("io.stdin", "io.stdout", "io.stderr")

# A local, or None for the globals, and the fields that lead from there.
Place: TypeAlias = tuple[ast.Variable | None, tuple[str, ...]]


class Definition(NamedTuple):
    """An assignment to a global or a field. `name` spans the last name of its target."""

    name: ast.Node
    value: ast.Expression | None
    statement: ast.Node


class Method(NamedTuple):
    entry: Entry
    certain: bool  # otherwise the receiver may be a value of another type


class SemanticModel:
    def __init__(self, parsed: ParsedFile) -> None:
        self.parsed = parsed
        self._values: dict[ast.Variable, ast.Expression | None] = {}

    def initial_value(self, variable: ast.Variable) -> ast.Expression | None:
        if variable not in self._values:
            node = self.parsed.declaration(variable)
            value = node.function if isinstance(node, ast.LocalFunction) else None
            given = dict(zip(node.variables, node.values, strict=False)) if type(node) is ast.Local else {}
            self._values[variable] = given.get(variable, value)
        return self._values[variable]

    def constant_value(self, variable: ast.Variable) -> ast.Expression | None:
        return None if variable.assigned else self.initial_value(variable)

    # Places

    def place(self, node: ast.Node | None, depth_left: int = _LONGEST_CHAIN) -> Place | None:
        """Where a value is read from, with aliases followed: after `local s = string`, `s.rep` is global."""
        if not depth_left:
            return None
        if isinstance(node, ast.Name):
            if node.variable:
                return self.place_of_local(node.variable, depth_left, node.start)
            return _extended(self.place(node.env, depth_left - 1) if node.env else (None, ()), node.name)
        if isinstance(node, ast.Index):
            key = string_of(node.key)
            return _extended(self.place(node.table, depth_left - 1), key) if key else None
        if isinstance(node, ast.Paren):
            return self.place(node.inner, depth_left - 1)
        if isinstance(node, ast.Binary) and node.operator == "or":
            return self._either(node, depth_left - 1)
        if isinstance(node, ast.Call) and node.arguments:
            return self._required(node.callee, node.arguments[0], depth_left - 1)
        return None

    def _required(self, function: ast.Node, name: ast.Node, depth_left: int) -> Place | None:
        """The standard module that `function(name)` gives, if the function is `require`."""
        if self.place(function, depth_left) != (None, ("require",)):
            return None
        entry = library.find(string_of(name) or "")
        if entry and (entry.kind == "library" or entry.is_module) and entry.is_defined(self.parsed.version):
            return None, tuple(entry.name.split("."))
        return None

    def _required_safely(self, variable: ast.Variable, depth_left: int) -> Place | None:
        """The module in `local ok, ffi = pcall(require, "ffi")`."""
        if variable.assigned or not depth_left or self.initial_value(variable):
            return None
        match self.parsed.declaration(variable):
            case ast.Local(variables=[_, second, *_], values=[ast.Call(arguments=[function, name]) as call]):
                if second is variable and self.place(call.callee, depth_left - 1) == (None, ("pcall",)):
                    return self._required(function, name, depth_left - 1)
        return None

    def requires(self, name: str) -> bool:
        """Whether the file loads that standard module, with or without `pcall`."""
        wanted = (None, tuple(name.split(".")))
        calls = (node for node in self.parsed.nodes if isinstance(node, ast.Call) and node.arguments)
        return any(
            self._required([call.callee, *call.arguments][-2], call.arguments[-1], _LONGEST_CHAIN) == wanted
            for call in calls
        )

    def place_of_local(self, variable: ast.Variable, depth_left: int = _LONGEST_CHAIN, at: int = 0) -> Place:
        if variable.name == "_ENV" and variable.declared_at < 0:
            return (variable, ()) if variable.assigned and at >= self._env_replaced_at else (None, ())
        place = self.place(self.constant_value(variable), depth_left - 1)
        return place or self._required_safely(variable, depth_left) or (variable, ())

    def _either(self, node: ast.Binary, depth_left: int) -> Place | None:
        """In `unpack or table.unpack`, the one that this version has."""
        left = node.left
        if isinstance(left, ast.Binary) and left.operator == "and":  # bit32 and bit32.band or ...
            left = left.right
        place = self.place(left, depth_left)
        entry = entry_at(place)
        if entry is None:
            return None
        return place if entry.is_defined(self.parsed.version) else self.place(node.right, depth_left)

    @cached_property
    def _env_replaced_at(self) -> int:
        ends = (
            node.end
            for node in self.parsed.statements
            if type(node) is ast.Assign
            for target in node.targets
            if type(target) is ast.Name and target.name == "_ENV"
            if target.variable and target.variable.declared_at < 0
        )
        return min(ends, default=0)

    # What the file defines

    @cached_property
    def definitions(self) -> dict[Place, Definition]:
        """The first assignment to each global and named field."""
        found: dict[Place, Definition] = {}
        for node in self.parsed.statements:
            if type(node) is ast.Local:
                for variable, initial in zip(node.variables, node.values, strict=False):
                    _define_fields(found, (variable, ()), initial)
            elif type(node) is ast.Assign or type(node) is ast.Global:
                for index, target in enumerate(node.targets if isinstance(node, ast.Assign) else node.names):
                    value = node.values[index] if index < len(node.values) else None
                    is_local = type(target) is ast.Name and target.variable
                    only_declares = not node.values
                    if not is_local and not only_declares and (place := self.place(target)):
                        name = target.key if isinstance(target, ast.Index) else target
                        found.setdefault(place, Definition(name, value, node))
                        _define_fields(found, place, value)
        return found

    def members(self, place: Place) -> dict[str, Definition]:
        root, fields = place
        return {
            names[-1]: definition
            for (owner, names), definition in self.definitions.items()
            if owner is root and names and names[:-1] == fields
        }

    def definition(self, place: Place | None) -> Definition | None:
        return self.definitions.get(place) if place else None

    def value_at(self, place: Place | None) -> ast.Expression | None:
        if place and place[0] and not place[1]:
            return self.constant_value(place[0])
        definition = self.definition(place)
        return definition.value if definition else None

    def method_place(self, call: ast.Call) -> Place | None:
        return _extended(self.place(call.callee), string_of(call.method) or "")

    # Standard names

    def entry(self, node: ast.Node | None) -> Entry | None:
        return entry_at(self.place(node))

    def is_standard(self, node: ast.Node, name: str) -> bool:
        place = self.place(node)
        return place == (None, tuple(name.split("."))) and place not in self.definitions

    def type_of(self, node: ast.Node | None, depth_left: int = _LONGEST_CHAIN) -> str | None:
        """ "string", "file", "buffer" or "other" where the source makes it plain."""
        if not depth_left:
            return None
        if isinstance(node, ast.Constant):
            return "string" if isinstance(node.value, str) else "other"
        if isinstance(node, ast.Constructor | ast.Function):
            return "other"
        if isinstance(node, ast.Paren):
            return self.type_of(node.inner, depth_left - 1)
        if isinstance(node, ast.Binary) and node.operator == "..":
            return "string"
        if isinstance(node, ast.Call):
            return self._result_type(node, depth_left - 1)
        if entry := self.entry(node):
            return "file" if entry.name in _STANDARD_FILES else "other" if entry.kind == "library" else None
        if isinstance(node, ast.Name) and node.variable:
            if node.name == "self":
                return "other"
            return self.type_of(self.constant_value(node.variable), depth_left - 1)
        return None

    def _result_type(self, call: ast.Call, depth_left: int) -> str | None:
        if call.method:
            method = self.method(call, depth_left)
            entry = method.entry if method and method.certain else None
        else:
            entry = self.entry(call.callee)
        if entry is None:
            return None
        if entry.name in ("assert", "setmetatable") and call.arguments:
            return self.type_of(call.arguments[0], depth_left)
        result = _RESULT.search(entry.signature(self.parsed.version).label)
        return result[1] if result else None

    def method_prefixes(self, receiver_type: str | None) -> list[str]:
        """How the names of the standard methods of such a value begin."""
        if receiver_type == "buffer":  # never a guess: too many objects have a `get` or a `set`
            return ["buffer:"]
        prefixes = {"file": "file:"}
        if self.parsed.dialect.strings.has_metatable:
            prefixes["string"] = "string."
        return [prefix for kind, prefix in prefixes.items() if receiver_type in (kind, None)]

    def method(self, call: ast.Call, depth_left: int = _LONGEST_CHAIN) -> Method | None:
        name = string_of(call.method)
        receiver_type = self.type_of(call.callee, depth_left)
        if not name or (receiver_type is None and name in self._own_fields):
            return None
        entries = (library.find(prefix + name) for prefix in self.method_prefixes(receiver_type))
        return next((Method(entry, receiver_type is not None) for entry in entries if entry), None)

    @cached_property
    def _own_fields(self) -> set[str]:
        return {names[-1] for root, names in self.definitions if len(names) > (root is None)}


def entry_at(place: Place | None) -> Entry | None:
    """The documentation of a standard global or library member, whichever versions have it."""
    if place is None or place[0] is not None or not all(name.isidentifier() for name in place[1]):
        return None
    entry = library.find(".".join(place[1]) or GLOBALS)
    is_global = entry and any(map(entry.is_defined, entry.versions))
    return entry if is_global else None


def _extended(place: Place | None, name: str) -> Place | None:
    if place is None:
        return None
    return place if place == (None, ()) and name == GLOBALS else (place[0], (*place[1], name))


def _define_fields(found: dict[Place, Definition], place: Place, value: ast.Expression | None) -> None:
    if isinstance(value, ast.Constructor):
        for field in value.fields:
            if field.key and (name := string_of(field.key)):
                inner = (place[0], (*place[1], name))
                found.setdefault(inner, Definition(field.key, field.value, field))
                _define_fields(found, inner, field.value)
