"""What each name means in a frame."""

from __future__ import annotations

from interp.engine.prototype import Prototype
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, Frame, stack
from interp.runtime.machine import Machine
from interp.runtime.values import Cell, Function, Value
from interp.syntax import ast


def named_locals(frame: Frame) -> list[ast.Variable]:
    """In order of declaration, with the shadowed ones but not the hidden state of loops."""
    code: Prototype = frame[FUNCTION].code
    return [variable for variable in code.visible_locals(frame) if not variable.name.startswith("(")]


def lexical_scope(frame: Frame) -> dict[str, ast.Variable]:
    """Each variable that a statement here could name, whether or not the function has captured it."""
    code: Prototype = frame[FUNCTION].code
    layers = [named_locals(frame)]
    while code.parent is not None:
        inside, code = code.tree.end - 1, code.parent
        layers.append([each for each in code.tree.locals if each.start <= inside < each.end])
    layers.append([upvalue.variable for upvalue in code.tree.upvalues])
    return {variable.name: variable for layer in reversed(layers) for variable in layer}


def _upvalue_cell(function: Function, variable: ast.Variable) -> Cell | None:
    assert isinstance(function.code, Prototype)
    pairs = zip(function.code.tree.upvalues, function.upvalues, strict=False)
    return next((cell for upvalue, cell in pairs if upvalue.variable is variable), None)


def cell_of(vm: Machine, frame: Frame, variable: ast.Variable) -> Cell | None:
    """The variable's own cell, or a copy where it has none. None for an outer local that is out of reach."""
    code: Prototype = frame[FUNCTION].code
    if variable.constant is not None:
        return vm.new_cell(variable.constant.value)
    if variable in code.tree.locals:
        held = frame[FIRST_LOCAL + variable.slot]
        return held if isinstance(held, Cell) else vm.new_cell(held)
    cell = _upvalue_cell(frame[FUNCTION], variable)
    if cell is None and variable.name == "_ENV" and variable.declared_at < 0:
        # A function that names no global has no _ENV. A caller from the same chunk has the one it would have.
        callers = (each[FUNCTION] for each in stack(frame) if type(each[FUNCTION]) is Function)
        cells = (_upvalue_cell(function, variable) for function in callers)
        return next(filter(None, cells), None) or vm.new_cell(vm.globals)
    return cell


def environment(vm: Machine, frame: Frame) -> Value:
    """Where a Lua frame's globals are. None if that is an outer `local _ENV` that is out of reach."""
    if vm.dialect.has_function_environments:
        return frame[FUNCTION].upvalues[-1].value
    variable = lexical_scope(frame).get("_ENV")
    cell = None if variable is None else cell_of(vm, frame, variable)
    return None if cell is None else cell.value
