"""Kinds of write that every machine can recognise: those of one key, or of one variable of the source.

A write is known by its *mark*, which holds its tick and how many of its kind that tick has had before.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Final, NamedTuple, TypeAlias

from interp.debugger.past.changes import ChangeObserver
from interp.debugger.past.windows import OFFSET_BITS, Window
from interp.engine.operations import Operation
from interp.engine.probing import Instrumentation
from interp.engine.prototype import Prototype
from interp.recording.timeline import is_write
from interp.replay.paths import SCALARS
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table, stored_key
from interp.runtime.values import Cell, Function, Value, raw_equal
from interp.syntax import ast

_MOST_IN_A_TICK: Final = (1 << OFFSET_BITS - 1) - 1


class Subject(NamedTuple):
    kind: str  # "field", "local" or "captured"
    key: Any  # a field's, or None for any object; a variable's name, `start` and `declared_at`
    text: str = ""  # the source of a variable

    def has_key(self, key: Value) -> bool:
        return type(key) not in SCALARS if self.key is None else raw_equal(key, self.key)

    def has_variable(self, code: Prototype, variable: ast.Variable) -> bool:
        return (
            variable.name,
            variable.start,
            variable.declared_at,
        ) == self.key and code.chunk.text == self.text

    def cell_in(self, frame: Frame) -> Cell | None:
        function = frame[FUNCTION]
        if type(function) is not Function or not isinstance(code := function.code, Prototype):
            return None
        for cell, upvalue in zip(function.upvalues, code.tree.upvalues, strict=False):
            if self.has_variable(code, upvalue.variable):
                return cell
        own = [frame[FIRST_LOCAL + each.slot] for each in code.tree.locals if self.has_variable(code, each)]
        return own[0] if own and isinstance(own[0], Cell) else None

    def number_of(self, window: Window, mark: int) -> int | None:
        """That of the write's entry."""
        tick, ordinal = divmod(mark, 1 << OFFSET_BITS)
        return next((number for n, number in enumerate(self._numbers(window, tick)) if n == ordinal), None)

    def _numbers(self, window: Window, tick: int) -> Iterator[int]:
        for number, owner, key in window.timeline.entries(window.timeline.numbers_at(tick)):
            if self.kind == "field":
                is_one = type(owner) is Table and self.has_key(key)
            elif self.kind == "local":
                is_one = type(key) is ast.Variable and self.has_variable(owner[FUNCTION].code, key)
            elif is_one := isinstance(owner, Cell) and is_write(owner, key):
                with window.visiting(number):
                    is_one = self.cell_in(window.vm.frame) is owner
            if is_one:
                yield number


def subject_of_variable(code: Prototype, variable: ast.Variable, kind: str) -> Subject:
    return Subject(kind, (variable.name, variable.start, variable.declared_at), code.chunk.text)


# It gets the mark, the owner and the key, and the old and the new value. `vm.frame` is the writer's.
Hearer: TypeAlias = Callable[[int, Any, Any, Value, Value], None]


class Writes(ChangeObserver):
    """Hears a replay's writes, and slows only the statements that make them. Add it after other probes."""

    watches_fields_written = True

    def __init__(self, vm: Machine, hearers: Sequence[tuple[Subject, Hearer]]) -> None:
        self._vm, self._hearers = vm, hearers
        self._changed_at: Frame | None = None  # the stop's frame, while the user's change runs
        self._last = [-1] * len(hearers)  # marks
        keys = [subject.key for subject, _ in hearers if subject.kind == "field"]
        self.watches_keys = frozenset([stored_key(key) for key in keys if key is not None])
        self.watches_writes = None in keys
        self._assigned: dict[Operation, list[tuple[int, ast.Variable, bool]]] = {}
        self._steps: dict[Operation, Callable[[Frame], int]] = {}

    def _hear(self, n: int, owner: Any, key: Any, old: Value, new: Value) -> None:
        first = self._vm.clock.now << OFFSET_BITS
        mark = self._last[n] = max(first, min(self._last[n] + 1, first + _MOST_IN_A_TICK))
        top, self._vm.frame = self._vm.frame, self._changed_at or self._vm.frame
        self._hearers[n][1](mark, owner, key, old, new)
        self._vm.frame = top

    def on_change(self, is_over: bool) -> None:
        self._changed_at = None if is_over else self._vm.frame

    def on_field_written(self, table: Table, key: Value, old: Value) -> None:
        for n, (subject, _) in enumerate(self._hearers):
            if subject.kind == "field" and subject.has_key(key):
                self._hear(n, table, key, old, table.get(key))

    def on_local_set(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        for n, (subject, _) in enumerate(self._hearers):
            if subject.kind == "local" and variable and subject.has_variable(frame[FUNCTION].code, variable):
                self._hear(n, frame, variable, old, frame[slot])

    def on_cell_set(self, cell: Cell, old: Value) -> None:
        if not self._vm.probes.is_muted:
            self.on_cell_changed(cell, old, cell.value)

    def on_cell_changed(self, cell: Cell, old: Value, new: Value) -> None:
        for n, (subject, _) in enumerate(self._hearers):
            if subject.kind == "captured":
                self._hear(n, cell, None, old, new)

    def operations(self, code: Any) -> Iterable[int]:
        subjects = [(n, s) for n, (s, _) in enumerate(self._hearers) if s.kind != "field"]
        subjects = [(n, subject) for n, subject in subjects if subject.text == code.chunk.text]
        for operation in code.operations[1:] if subjects else ():
            node, is_assignment = operation.node, operation.kind == "assign"
            targets = node.targets if is_assignment and type(node) is ast.Assign else []
            named = [each.variable for each in targets if type(each) is ast.Name and each.variable]
            assigned = [
                (n, variable, is_assignment or operation.repeats is not None)
                for variable in named or operation.writes
                for n, subject in subjects
                if subject.has_variable(code, variable)
            ]
            if assigned:
                self._assigned[operation] = assigned
                self._steps.pop(operation, None)  # the other probes may have changed
                yield operation.index

    def on_operation(self, frame: Frame, operation: Operation) -> int | None:
        """Runs the operation itself: waiting at the next could keep a whole loop from being fused."""
        code, assigned = frame[FUNCTION].code, self._assigned[operation]
        before = [
            self._read(n, frame, variable)[2] if had_value else None for n, variable, had_value in assigned
        ]
        if (step := self._steps.get(operation)) is None:
            step = self._steps[operation] = Instrumentation(code).step(
                code, operation, code.plain[operation.index]
            )
        following = step(frame)
        if following != operation.other:
            site, frame[SITE], self._vm.frame = frame[SITE], operation.site, frame
            for (n, variable, _), old in zip(assigned, before, strict=True):
                owner, key, new = self._read(n, frame, variable)
                self._hear(n, owner, key, old, new)
            frame[SITE] = site
        return following

    def _read(self, n: int, frame: Frame, variable: ast.Variable) -> tuple[Any, Any, Value]:
        subject = self._hearers[n][0]
        if subject.kind == "local":
            return frame, variable, frame[FIRST_LOCAL + variable.slot]
        cell = subject.cell_in(frame)
        return cell, None, getattr(cell, "value", None)
