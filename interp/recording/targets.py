"""Names what a write changes, in the words of the statement that is running."""

from __future__ import annotations

from typing import Final

from interp.engine.sites import Iteration, global_field
from interp.recording.previews import Previews
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, SITE, Frame
from interp.runtime.table import Table
from interp.runtime.values import Cell, Value
from interp.syntax import ast

_LONGEST_PATH: Final = 6
_UNKNOWN: Final = ("", None)


def is_declaration(frame: Frame, variable: ast.Variable) -> bool:
    site = frame[SITE]
    return not variable.assigned or type(site) is Iteration or getattr(site, "start", -1) < variable.start


def cell_name(frame: Frame, cell: Cell) -> tuple[str, str]:
    """The scope and the name. The debug library can write a cell that the frame has no name for."""
    function = frame[FUNCTION]
    for held, upvalue in zip(function.upvalues, function.code.tree.upvalues, strict=False):
        if held is cell:
            return "upvalue", upvalue.variable.name
    for variable in function.code.visible_locals(frame):
        if variable.captured and frame[FIRST_LOCAL + variable.slot] is cell:
            return "local", variable.name
    return "upvalue", "?"


def owner_name(frame: Frame, owner: Value, previews: Previews) -> str:
    """The path by which an assignment or a builtin's call reaches a value, or else its label.

    A path counts only if it leads to that very value now, which is not so after a __newindex table.
    """
    site = frame[SITE]
    if isinstance(site, ast.Index):
        candidates = [site.table]
    else:
        candidates = site.arguments[:_LONGEST_PATH] if type(site) is ast.Call else []
    for node in candidates:
        path, value = _follow(frame, node, previews, _LONGEST_PATH)
        if value is owner:
            return path
    return previews.brief(owner)


def _follow(frame: Frame, node: ast.Expression, previews: Previews, hops: int) -> tuple[str, Value]:
    """Evaluates variables, constants and raw fields."""
    function = frame[FUNCTION]
    if type(node) is ast.Constant:
        return "", node.value
    if type(node) is ast.Name:
        if node.variable is None:
            return node.name, _follow(frame, global_field(node, function.code.tree), previews, 1)[1]
        if node.upvalue >= 0:
            return node.name, function.upvalues[node.upvalue].value
        return node.name, function.code.read(frame, node.variable)
    if type(node) is ast.Index and hops:
        path, table = _follow(frame, node.table, previews, hops - 1)
        key = _follow(frame, node.key, previews, hops - 1)[1]
        if type(table) is Table and key is not None:
            return path + previews.subscript(key), table.get(key)
    return _UNKNOWN
