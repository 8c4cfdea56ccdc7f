"""Finds the tables that hold an object's methods, by the usual ways of writing a class in Lua."""

from __future__ import annotations

from typing import Final

from interp.syntax import ast, children
from lsp.analysis.parsed_file import string_of
from lsp.analysis.semantic_model import Place, SemanticModel

_MAKERS: Final = ("new", "New", "create", "Create", "extend", "subclass")
_MOST_STEPS: Final = 200


def classes_of(model: SemanticModel, node: ast.Node) -> list[Place]:
    """Its class, then those that it inherits from. One may be defined in another file."""
    search, found = _Search(model), []
    place = search.class_of(node)
    while place is not None and place not in found:
        found.append(place)
        place = search.class_at(place)
    return found


class _Search:
    def __init__(self, model: SemanticModel) -> None:
        self._model, self._steps_left = model, _MOST_STEPS

    def class_of(self, node: ast.Node | None) -> Place | None:
        self._steps_left -= 1
        if node is None or self._steps_left < 0:
            return None
        if isinstance(node, ast.Paren):
            return self.class_of(node.inner)
        if isinstance(node, ast.Call):
            return self._class_of_result(node)
        place = self._model.place(node)
        return None if place is None else self.class_at(place)

    def class_at(self, place: Place) -> Place | None:
        model, (variable, fields) = self._model, place
        if variable is not None and not fields and variable.name == "self":
            for (root, names), definition in model.definitions.items():
                if isinstance(definition.value, ast.Function) and variable in definition.value.parameters[:1]:
                    return (root, names[:-1]) if root is not None or len(names) > 1 else None
        for statement in model.parsed.statements:
            call = statement.call if isinstance(statement, ast.CallStatement) else None
            if (
                type(call) is ast.Call
                and self._sets_metatable(call)
                and model.place(call.arguments[0]) == place
            ):
                return self._index_of(call.arguments[1])
        return self.class_of(model.value_at(place))

    def _sets_metatable(self, call: ast.Call) -> bool:
        return len(call.arguments) == 2 and self._model.is_standard(call.callee, "setmetatable")

    def _class_of_result(self, call: ast.Call) -> Place | None:
        model = self._model
        if self._sets_metatable(call):
            return self._index_of(call.arguments[1])
        callee = model.method_place(call) if call.method else model.place(call.callee)
        if callee is None:
            return None
        root, names = callee
        is_maker = len(names) > (root is None) and names[-1] in _MAKERS
        if is_maker and call.method:  # an inherited `new` makes an object of its receiver
            return root, names[:-1]
        function = model.value_at(callee)
        if isinstance(function, ast.Function):
            for result in _results(function):
                if (found := self.class_of(result)) is not None:
                    return found
        elif model.members(callee):  # a class that is called
            return callee
        return (root, names[:-1]) if is_maker and model.entry(call.callee) is None else None

    def _index_of(self, metatable: ast.Expression) -> Place | None:
        model = self._model
        if isinstance(metatable, ast.Constructor):
            indexes = [f.value for f in metatable.fields if f.key and string_of(f.key) == "__index"]
            return model.place(indexes[0]) if indexes else None
        place = model.place(metatable)
        if place is None:
            return None
        return model.place(model.value_at((place[0], (*place[1], "__index")))) or place


def _results(function: ast.Function) -> list[ast.Expression]:
    """The first value of each of its own `return` statements."""
    found: list[ast.Expression] = []
    pending: list[ast.Node] = [function.body]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Return):
            found += node.values[:1]
        elif not isinstance(node, ast.Expression):
            pending += children(node)
    return found
