"""Names a function expression after the variable or field that it is written into.

The name is for people: breakpoints, stacks and traces. Lua's own messages name a function by its call.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Final

from interp.syntax import ast

_WORD: Final = r"[^\W\d]\w*"
_PLAIN_TEXT: Final = r"[ !#-\[\]-~]{1,40}"  # ASCII that needs no escape
_SUBSCRIPT: Final = rf'\[(?:\d+|"{_PLAIN_TEXT}")\]'
_NAME: Final = rf"(?:{_WORD}|{_SUBSCRIPT})(?:[.:]{_WORD}|{_SUBSCRIPT})*"
_MAY_HOLD_FUNCTIONS: Final = (ast.Function, ast.Constructor, ast.Paren, ast.Binary)


def is_function_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def name_assigned(targets: Iterable[ast.Expression | ast.Variable], values: list[ast.Expression]) -> None:
    for target, value in zip(targets, values, strict=False):
        if type(value) in _MAY_HOLD_FUNCTIONS and (name := _path(target)):
            name_functions(value, name)


def name_functions(value: ast.Expression, name: str) -> None:
    """A constructor with no name of its own, "", gives its functions just their keys."""
    pending = [(value, name)]
    while pending:
        node, name = pending.pop()
        if type(node) is ast.Function:
            node.name = name
        elif type(node) is ast.Paren:
            pending.append((node.inner, name))
        elif type(node) is ast.Binary and node.operator in ("and", "or"):
            pending += (node.left, name), (node.right, name)
        elif type(node) is ast.Constructor:
            for field in node.fields:
                if type(field.value) in _MAY_HOLD_FUNCTIONS and (step := _step(field.key)):
                    pending.append((field.value, (name + step).removeprefix(".")))


def _path(target: ast.Expression | ast.Variable) -> str:
    """As much of its end as is spelt out: `M.save`, but `save` for `modules[i].save`."""
    path = ""
    while type(target) is ast.Index and (step := _step(target.key)):
        path, target = step + path, target.table
    return target.name + path if isinstance(target, ast.Name | ast.Variable) else path.removeprefix(".")


def _step(key: ast.Expression | None) -> str:
    if type(key) is not ast.Constant:
        return ""
    value = key.value
    if type(value) is str:
        if value.isascii() and value.isidentifier():
            return "." + value
        return f'["{value}"]' if re.fullmatch(_PLAIN_TEXT, value) else ""
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 0 and value % 1 == 0:
        return f"[{int(value)}]"
    return ""
