"""What the user types, compiled as if it stood at one place of the program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.bindings import cell_of, environment, lexical_scope
from interp.debugger.sources.registry import EVALUATION_CHUNK
from interp.engine.loader import load_in_scope
from interp.engine.prototype import Prototype
from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Function, Value, Values
from interp.syntax import ast, walk


class Snippet:
    """Serves every frame that is at the same place. With no frame there are only the globals.

    Raises LoadError. `extra` names hide the frame's.
    """

    def __init__(self, vm: Machine, source: str, frame: Frame | None, extra: Iterable[str] = ()) -> None:
        self._vm, self.source = vm, source
        scope: dict[str, ast.Variable | None] = {} if frame is None else {**lexical_scope(frame)}
        if frame is None and not vm.dialect.has_function_environments:
            scope["_ENV"] = None
        scope.update(dict.fromkeys(extra))
        self.variables = {name: each for name, each in scope.items() if name in source or name == "_ENV"}
        code = load_in_scope(vm, source, EVALUATION_CHUNK, list(self.variables), []).code
        assert isinstance(code, Prototype)
        self.code = code
        nodes = list(walk(code.tree))
        named = {(node.env or node).variable for node in nodes if type(node) is ast.Name}
        used = [upvalue.variable for upvalue in code.tree.upvalues if upvalue.variable in named]
        self._used = {variable.name for variable in used}
        self._assigned = {variable.name for variable in used if variable.assigned}
        statements = code.tree.body.statements
        self.results = statements[0].values if statements and type(statements[0]) is ast.Return else []
        # Only a metamethod could make such an expression write, call or loop.
        self.only_reads = bool(self.results) and not any(type(node) is ast.Call for node in nodes)
        for name in self._assigned:
            if (variable := self.variables[name]) is not None and variable.attribute:
                raise DebuggerError(f"attempt to assign to const variable '{name}'")
        if code.tree.uses_vararg and (frame is None or not frame[FUNCTION].code.tree.is_vararg):
            raise DebuggerError("cannot use '...' outside a vararg function")

    def bind(self, frame: Frame | None, extra: Mapping[str, Value]) -> Function:
        vm = self._vm
        function = Function()
        function.code, function.last_closures = self.code, {}
        function.upvalues = cells = []
        for name, variable in self.variables.items():
            if name not in self._used:
                cell = vm.new_cell(None)
            elif variable is None or frame is None:
                cell = vm.new_cell(extra.get(name, vm.globals))
            elif (found := cell_of(vm, frame, variable)) is not None:
                cell = found
            else:
                raise DebuggerError(f"'{name}' is not available: this function does not use that outer local")
            cells.append(cell)
        if vm.dialect.has_function_environments:
            cells.append(vm.new_cell(vm.globals if frame is None else environment(vm, frame)))
        return function

    def varargs(self, frame: Frame | None) -> Values:
        if frame is None or not self.code.tree.uses_vararg:
            return ()
        top = self._vm.frame
        try:
            values: Values = frame[FUNCTION].code.varargs_reader(frame[SITE])(frame)
        except LuaError as error:
            raise DebuggerError(str(error)) from None
        finally:
            self._vm.frame = top
        return values

    def write_back(self, frame: Frame | None, function: Function) -> None:
        """Locals that no function captures have no cell of their own, and were copied."""
        for (name, variable), cell in zip(self.variables.items(), function.upvalues, strict=False):
            if frame is not None and variable is not None and name in self._assigned:
                code: Prototype = frame[FUNCTION].code
                if variable in code.tree.locals and code.read(frame, variable) is not cell.value:
                    code.write(frame, variable, cell.value)
