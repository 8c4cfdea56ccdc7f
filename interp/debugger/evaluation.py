"""Runs what the user types, as if it stood in a frame of the stopped program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Timer
from typing import Any, Final

from interp.debugger.bindings import cell_of, environment, lexical_scope
from interp.debugger.display import Display
from interp.debugger.errors import DebuggerError
from interp.engine.loader import LoadError, load_in_scope
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.errors import LuaError, ProgramExit
from interp.runtime.frames import FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import Cell, Function, Values
from interp.syntax import ast, walk

WATCH_SECONDS: Final = 2.0
_CHUNK_NAME: Final = "=(eval)"


class _Interrupted(BaseException):
    """Passes every `pcall`."""


class _Brake(Probe):
    """Joins the machine's probes only when an evaluation must end."""

    def __init__(self, why: str) -> None:
        self._why = why

    def operations(self, code: Any) -> Iterable[int]:
        return [each.index for each in code.operations if each.repeats or each.index == 1]

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        raise _Interrupted(self._why)


class _Scope:
    """A frame's variables, as the cells of a chunk. With no frame there are only the globals."""

    def __init__(self, vm: Machine, frame: Frame | None) -> None:
        self._vm, self._frame = vm, frame
        self._variables = {} if frame is None else lexical_scope(frame)
        self._cells: dict[str, Cell | None] = {}
        if frame is not None:
            self._cells = {name: cell_of(vm, frame, each) for name, each in self._variables.items()}
        elif not vm.dialect.has_function_environments:
            self._cells = {"_ENV": vm.new_cell(vm.globals)}
        self._before = {name: cell.value for name, cell in self._cells.items() if cell is not None}
        self.varargs: Values = () if frame is None else frame[FUNCTION].code.varargs(frame)

    def load(self, source: str) -> Function:
        vm = self._vm
        cells = [cell or vm.new_cell(None) for cell in self._cells.values()]
        if vm.dialect.has_function_environments:
            cells.append(vm.new_cell(vm.globals if self._frame is None else environment(vm, self._frame)))
        function = load_in_scope(vm, source, _CHUNK_NAME, list(self._cells), cells)
        assert isinstance(function.code, Prototype)
        self._check(function.code.tree)
        return function

    def _check(self, tree: ast.Function) -> None:
        used = {(node.env or node).variable for node in walk(tree) if type(node) is ast.Name}
        for variable in (upvalue.variable for upvalue in tree.upvalues if upvalue.variable in used):
            name = variable.name
            if self._cells[name] is None:
                raise DebuggerError(f"'{name}' is not available: this function does not use that outer local")
            if variable.assigned and name in self._variables and self._variables[name].attribute:
                raise DebuggerError(f"attempt to assign to const variable '{name}'")

    def write_back(self) -> None:
        """Locals that no function captures have no cell of their own, and were copied."""
        if self._frame is not None:
            code: Prototype = self._frame[FUNCTION].code
            for name, variable in self._variables.items():
                cell = self._cells[name]
                if cell is not None and not variable.captured and cell.value is not self._before[name]:
                    code.write(self._frame, variable, cell.value)


class Evaluator:
    def __init__(self, vm: Machine, display: Display) -> None:
        self._vm, self._display = vm, display
        self._brakes: list[_Brake] | None = None  # a list while Lua runs; guarded by `vm.probes.lock`

    def evaluate(
        self, text: str, frame: Frame | None, *, statements: bool = False, seconds: float | None = None
    ) -> Values:
        """The results of an expression list, or with `statements` also of a block. `frame` is a Lua one."""
        scope = _Scope(self._vm, frame)
        function = self._load(scope, text, statements)
        try:
            return self.call(function, scope.varargs, seconds)
        finally:
            scope.write_back()

    def _load(self, scope: _Scope, text: str, statements: bool) -> Function:
        try:
            source = self._display.string(text)
            try:
                return scope.load("return " + source)
            except LoadError:
                if not statements:
                    raise
            return scope.load(source)
        except LoadError as error:
            raise DebuggerError(self._display.text(error.message)) from None
        except UnicodeEncodeError as error:
            raise DebuggerError(f"This text cannot be written in {error.encoding}") from None

    def call(self, function: Function, arguments: Values, seconds: float | None) -> Values:
        """Calls Lua during a stop, hidden from all probes."""
        vm = self._vm
        frame, site, pending = vm.frame, vm.frame[SITE], len(vm.thread.closing)
        try:
            with vm.probes.muted(), self._interruptible(seconds):
                return vm.run(function, *arguments)
        except LuaError as error:
            value, display = error.result, self._display
            raise DebuggerError(display.text(value) if type(value) is str else display.value(value)) from None
        except _Interrupted as interruption:
            raise DebuggerError(str(interruption)) from None
        except ProgramExit:
            raise DebuggerError("An evaluation cannot end the program") from None
        finally:
            frame[SITE] = site
            del vm.thread.closing[pending:]

    def interrupt(self, why: str = "The evaluation was interrupted") -> None:
        """From any thread."""
        with self._vm.probes.lock:
            if self._brakes is not None:
                self._brakes.append(_Brake(why))
                self._vm.probes.add(self._brakes[-1])

    @contextmanager
    def _interruptible(self, seconds: float | None) -> Iterator[None]:
        brakes = self._brakes = []
        timer = None
        if seconds is not None:
            timer = Timer(seconds, self.interrupt, [f"The evaluation took more than {seconds:g} s"])
            timer.daemon = True
            timer.start()
        try:
            yield
        finally:
            if timer is not None:
                timer.cancel()
            with self._vm.probes.lock:
                self._brakes = None
                for brake in brakes:
                    self._vm.probes.remove(brake)
