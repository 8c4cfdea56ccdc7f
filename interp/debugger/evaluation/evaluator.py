"""Runs what the user types, as if it stood in a frame of the stopped program.

The console may change the program. Anything else is a *watch*, which leaves it as it was.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Final, NamedTuple, Protocol

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.aside import run_aside
from interp.debugger.evaluation.metamethods import MetamethodRunner
from interp.debugger.evaluation.restrictions import guarded_if_borrowed, wrote_to_program
from interp.debugger.evaluation.rollback import Transaction
from interp.debugger.evaluation.snippets import Snippet
from interp.debugger.evaluation.time_limit import Interrupted, TimeLimit
from interp.debugger.inspection.bindings import cell_of, environment
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import CellPlace, FieldPlace, Place, local_place
from interp.debugger.inspection.snapshot import Snapshot
from interp.engine.loader import LoadError
from interp.runtime.coroutines import NESTING_LIMIT
from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.protection import CATCHABLE
from interp.runtime.table import Table
from interp.runtime.values import Function, Value, Values, as_tuple, first, is_true
from interp.syntax import ast

WATCH_SECONDS: Final = 2.0
_SNIPPETS_KEPT: Final = 512
_NEW_VALUE: Final = "_new_value_"
_READ_ONLY: Final = "The past is read-only, so nothing can be set here"

Extra = Mapping[str, Value] | None


class Outcome(NamedTuple):
    values: Values
    snapshot: Snapshot | None = None  # show the values through this


class Changes(Protocol):
    """Hears of each change to the program before it is made, to make it again in a replay."""

    def changing(self, event: str, frame: Frame | None, place: Place | None, *texts: str) -> None: ...


class Evaluator:
    """Its methods raise DebuggerError. A builtin's frame stands for its nearest Lua caller."""

    def __init__(
        self,
        vm: Machine,
        display: Display,
        observers: Sequence[Probe] = (),
        is_read_only: Callable[[], bool] = lambda: False,
    ) -> None:
        self._vm, self._display = vm, display
        display.metamethods = MetamethodRunner(vm)  # without an evaluator, a display is always raw
        self._observers = observers  # the probes that see what the console does
        self._is_read_only = is_read_only  # the console is then a watch that may not write
        self.changes: Changes | None = None
        self._limit = TimeLimit(vm)
        self._snippets: dict[object, Snippet] = {}

    def interrupt(self, why: str = "The evaluation was interrupted") -> None:
        """From any thread."""
        self._limit.interrupt(why)

    # Watches

    def look(self, text: str, frame: Frame | None, extra: Extra = None) -> Outcome:
        """The values of an expression list. `extra` gives further variables."""
        frame = nearest_lua_frame(frame)
        return self._look(self._compile(text, frame, extra), frame, extra)

    def watch(self, text: str, frame: Frame | None, extra: Extra = None) -> Values:
        """Raw values, whose tables are rolled back like all others. To show them, use `look` or `show`."""
        return self.look(text, frame, extra).values

    def condition(self, source: str, frame: Frame | None, extra: Extra = None) -> bool:
        return is_true(first(self.look(source, frame, extra).values))

    def show(self, text: str, frame: Frame | None, extra: Extra = None) -> str:
        """As part of a message: strings stand without quotes."""
        values, snapshot = self.look(text, frame, extra)
        display = self._display.styled(snapshot).readable()
        return ", ".join([self._message(value, display) for value in values])

    def describe(self, value: Value, snapshot: Snapshot | None = None) -> Outcome:
        """What the value's `__tostring` gives."""
        meta = self._vm.metatable(self._display.styled(snapshot).seen(value))
        method = None if meta is None else self._display.styled(snapshot).seen(meta).get("__tostring")
        return self._call(method, (value,), undone=True, before=snapshot)

    def place_of(self, text: str, frame: Frame | None) -> Place:
        """Where the variable or field that an expression names lives."""
        vm, frame = self._vm, nearest_lua_frame(frame)
        snippet, node = self._target(text, frame)
        if isinstance(node, ast.Index):
            source, key = snippet.source, node.key
            subscript = f'"{source[key.start : key.end]}"' if node.dotted else source[key.start : key.end]
            parts = f"return ({source[node.table.start : node.table.end]}), ({subscript})"
            table, name = self._look(Snippet(vm, parts, frame), frame, None).values
        elif frame is not None and (variable := snippet.variables.get(node.name)) is not None:
            snippet.bind(frame, {})  # refuses what is out of reach
            cell = cell_of(vm, frame, variable)
            own = variable in frame[FUNCTION].code.tree.locals
            place = (
                local_place(frame, variable)
                if own
                else None
                if cell is None
                else CellPlace(cell, variable.name)
            )
            if place is None or variable.attribute:
                raise DebuggerError(f"'{text}' is a constant")
            return place
        else:
            table, name = vm.globals if frame is None else environment(vm, frame), node.name
        if type(table) is not Table or name is None or name != name:
            raise DebuggerError(f"'{text}' is not a field of a table")
        return FieldPlace(table, name)

    # Changing the program

    def console(self, text: str, frame: Frame | None) -> Outcome:
        """Runs an expression list or a block."""
        frame = nearest_lua_frame(frame)
        snippet = self._compile(text, frame, None, statements=True)
        self._announce("console", frame, None, text)
        return self._run(snippet, frame, None)

    def _announce(self, event: str, frame: Frame | None, place: Place | None, *texts: str) -> None:
        if self.changes is not None and not self._is_read_only():
            self.changes.changing(event, frame, place, *texts)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """What runs inside is part of the run, though only the observers see it."""
        with self._vm.probes.muted(*self._observers), self._vm.outside.pausing(False):
            for observer in self._observers:
                observer.on_change(False)
            try:
                yield
            finally:
                for observer in self._observers:
                    observer.on_change(True)

    def set_place(self, place: Place, text: str, frame: Frame | None) -> Value:
        """Stores an expression's value, raw, and gives it."""
        frame = nearest_lua_frame(frame)
        self._announce("set", frame, place, text)
        value = self._new_value(text, frame)
        with self._changing():
            place.write(self._vm, value)
        return value

    def assign(self, target: str, text: str, frame: Frame | None) -> Value:
        """As Lua's `target = text` does. Gives the value of `text`."""
        frame = nearest_lua_frame(frame)
        self._target(target, frame)
        snippet = self._compile(f"{target}\n= {_NEW_VALUE}", frame, {_NEW_VALUE: None}, statements=True)
        self._announce("assign", frame, None, target, text)
        value = self._new_value(text, frame)
        self._run(snippet, frame, {_NEW_VALUE: value})
        return value

    def _new_value(self, text: str, frame: Frame | None) -> Value:
        if self._is_read_only():
            raise DebuggerError(_READ_ONLY)
        snippet = self._compile(text, frame, None)
        if not snippet.results:
            raise DebuggerError("The new value must be an expression")
        return first(self._run(snippet, frame, None).values)

    # Compiling

    def _target(self, text: str, frame: Frame | None) -> tuple[Snippet, ast.Name | ast.Index]:
        snippet = self._compile(text, frame, None)
        if len(snippet.results) != 1 or not isinstance(node := snippet.results[0], ast.Name | ast.Index):
            raise DebuggerError(f"'{text}' is neither a variable nor a field")
        return snippet, node

    def _compile(self, text: str, frame: Frame | None, extra: Extra, statements: bool = False) -> Snippet:
        names = tuple(extra or ())
        key = text, names, statements, frame and (frame[FUNCTION].code, frame[SITE])
        snippet = self._snippets.get(key)
        if snippet is None:
            if len(self._snippets) >= _SNIPPETS_KEPT:
                self._snippets.clear()
            snippet = self._snippets[key] = self._parse(text, frame, names, statements)
        return snippet

    def _parse(self, text: str, frame: Frame | None, names: tuple[str, ...], statements: bool) -> Snippet:
        try:
            source = self._display.string(text)
            try:
                return Snippet(self._vm, "return " + source, frame, names)
            except LoadError:
                if not statements:
                    raise
            return Snippet(self._vm, source, frame, names)
        except LoadError as error:
            raise DebuggerError(self._display.text(error.message)) from None
        except UnicodeEncodeError as error:
            raise DebuggerError(f"This text cannot be written in {error.encoding}") from None

    # Running

    def _look(self, snippet: Snippet, frame: Frame | None, extra: Extra) -> Outcome:
        function, varargs = snippet.bind(frame, extra or {}), snippet.varargs(frame)
        if snippet.only_reads and (values := self._read(function, varargs)) is not None:
            return Outcome(values)
        return self._call(function, varargs, undone=True)

    def _read(self, function: Function, varargs: Values) -> Values | None:
        """Runs with no room for a metamethod's call, so it needs no rollback. None if that was not enough."""
        vm = self._vm
        saved = vm.frame, vm.nesting, vm.handling
        vm.nesting, vm.handling = NESTING_LIMIT, 0
        try:
            with vm.probes.muted(), vm.probes.unwritable():
                return as_tuple(function.code.apply(function, vm.frame, varargs))
        except CATCHABLE:
            return None
        finally:
            vm.frame, vm.nesting, vm.handling = saved

    def _run(self, snippet: Snippet, frame: Frame | None, extra: Extra) -> Outcome:
        function = snippet.bind(frame, extra or {})
        if self._is_read_only():
            outcome = self._call(function, snippet.varargs(frame), undone=True)
            if outcome.snapshot and wrote_to_program(self._vm, function, outcome.snapshot):
                raise DebuggerError(_READ_ONLY)
            return outcome
        try:
            return self._call(function, snippet.varargs(frame), undone=False)
        finally:
            with self._changing():
                snippet.write_back(frame, function)

    def _call(
        self, function: Value, arguments: Values, undone: bool, before: Snapshot | None = None
    ) -> Outcome:
        vm, limit = self._vm, self._limit
        transaction = Transaction(vm, limit) if undone else None
        with (
            vm.probes.muted() if transaction else self._changing(),
            transaction.watching() if transaction else guarded_if_borrowed(vm),
        ):
            if transaction and before:
                transaction.repeat(before)

            def run() -> Values:
                try:
                    return limit.run(
                        lambda: vm.run(function, *arguments), None if not undone else WATCH_SECONDS
                    )
                except Interrupted:
                    if not undone:
                        vm.outside.give_up("a command of the console was stopped halfway")
                    raise

            outcome = run_aside(vm, run)
            snapshot = transaction.snapshot() if transaction else None
        if isinstance(outcome, LuaError):
            raise DebuggerError(self._message(outcome.result, self._display.styled(snapshot)))
        return Outcome(outcome, snapshot)

    @staticmethod
    def _message(value: Value, display: Display) -> str:
        return display.text(value) if type(value) is str else display.value(value)
