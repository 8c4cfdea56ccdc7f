"""Closures that note what they meet, for a unit to speculate on. Nothing here bears on correctness."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from interp.engine.expressions import Expressions, Node
from interp.engine.operations import Operation
from interp.engine.sites import Store, constant_of, method_lookup, plain_slot
from interp.engine.statement_nodes import Step, build_step
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Builtin, Value, first
from interp.syntax import ast
from interp.syntax.walk import children

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

_SAMPLES: Final = 24  # of each operation. More seldom show anything new.
_EVENTS: Final = ("__newindex", "__len", "__eq", "__pairs")
_WIDE: Final = 48  # bits
_LONGEST_CHAIN: Final = 50


class Feedback:
    """What one expression has given.

    `marks` has "meta" and the `_EVENTS` of the tables among its values, "fraction" of the floats, and "wide"
    of the integers. `found` says where an index found them: "item" (the list), "own" (the dict), a number
    (that many __index tables up), "absent", "string" (in the strings' methods), or "call" for whatever only
    the runtime can do. It is also marked "zero" if it found item 0. The target of an assignment has found
    "item" where it overwrote one.
    """

    __slots__ = ("builtin", "found", "known", "last", "marks", "types")

    def __init__(self) -> None:
        self.types: set[type] = set()
        self.marks: set[str] = set()
        self.found: set[str | int] = set()
        self.builtin: Any = MISSING  # the one builtin that it gave; None if there were several
        self.last: Value = None
        self.known: type | None = None  # of which another value would tell nothing new

    def note(self, value: Value) -> None:
        kind = type(value)
        self.types.add(kind)
        if kind is Table:
            if value.meta is not None:
                self.marks.add("meta")
                if not value.meta.hash.keys().isdisjoint(_EVENTS):
                    self.marks.update(value.meta.hash.keys() & _EVENTS)
        elif kind is float:
            if not value.is_integer():
                self.marks.add("fraction")
        elif kind is int:
            if value.bit_length() > _WIDE:
                self.marks.add("wide")
        elif kind is Builtin:
            self.builtin = value if self.builtin is MISSING or self.builtin is value else None
        else:
            self.known = kind


def own_nodes(node: ast.Node) -> list[ast.Node]:
    """The node and all beneath it, but for the bodies of inner functions."""
    nodes = [node]
    for each in nodes:
        if type(each) is not ast.Function:
            nodes += children(each)
    return nodes


class Profile(Expressions):
    inlines_variables = False

    def __init__(self, prototype: Prototype) -> None:
        super().__init__(prototype)
        self.seen: dict[tuple[Any, ...], Feedback] = {}
        self._start = prototype.tree.start
        self.runs = [0] * len(prototype.operations)
        self.iterators: dict[ast.Node, type] = {}  # the type of each `for` loop's scratch value
        self.steps = [self._step(operation) for operation in prototype.operations]

    def of(self, node: ast.Node) -> Feedback:
        """By place, since the engine makes its own nodes for globals and methods anew each time."""
        name = (
            node.name if type(node) is ast.Name else "Index" if type(node) is Store else type(node).__name__
        )
        key = node.start - self._start, node.end - node.start, name
        return self.seen.get(key) or self.at(key)

    def at(self, key: tuple[Any, ...]) -> Feedback:
        return self.seen.setdefault(key, Feedback())

    def take_as_sampled(self, index: int) -> None:
        self.runs[index] = _SAMPLES

    def resample(self, index: int) -> None:
        self.runs[index] = min(self.runs[index], _SAMPLES - 1)

    def _step(self, operation: Operation) -> Step:
        runs, index, plain = self.runs, operation.index, self.prototype.plain
        noting: Step | None = None

        def sampled(f: Frame) -> int:
            nonlocal noting
            if runs[index] >= _SAMPLES:
                return plain[index](f)
            runs[index] += 1
            noting = noting or build_step(self, operation)
            following = noting(f)
            if operation.kind == "assign":
                self._note_stores(operation.node)
            elif isinstance(loop := operation.node, ast.For):
                self.iterators[loop] = type(f[operation.scratch])
                self.of(loop).note(f[FIRST_LOCAL + loop.state[0].slot])
            return following

        return sampled

    def _note_stores(self, node: Any) -> None:
        for target in node.targets:
            if type(target) is ast.Index and type(target.key) is not ast.Constant:
                table, key = self.of(target.table).last, self.of(target.key).last
                # The last item may have been appended.
                is_old = type(table) is Table and type(key) in (int, float) and 0 < key < len(table.array) - 1
                self.of(target).found.add("item" if is_old else "own")

    def value(self, node: ast.Expression) -> Node:
        inner = super().value(node)
        if type(node) is ast.Index or constant_of(node) is not None:
            return inner
        seen, slot = self.of(node), plain_slot(node)

        def noted(f: Frame) -> Value:
            value = seen.last = f[slot] if slot else inner(f)
            if type(value) is not seen.known:
                seen.note(value)
            return value

        return noted

    def receiver(self, call: ast.Call) -> Node:
        assert call.method is not None
        inner, vm = self.value(call.callee), self.vm
        lookup, name = self.of(method_lookup(call)), call.method.value

        def noted_receiver(f: Frame) -> Value:
            receiver = inner(f)
            lookup.note(_look_up(vm, lookup, receiver, name))
            return receiver

        return noted_receiver

    def results(self, node: ast.Expression) -> Node:
        inner, seen = super().results(node), self.of(node)
        if type(node) is not ast.Call:
            return inner

        def noted(f: Frame) -> Value:
            results = inner(f)
            seen.note(first(results))
            return results

        return noted

    def index(self, node: ast.Index) -> Node:
        inner, constant, vm = super().index(node), constant_of(node.key), self.vm
        seen, table, key = self.of(node), self.of(node.table), self.of(node.key)

        def noted(f: Frame) -> Value:
            value = seen.last = inner(f)
            if type(value) is not seen.known:
                seen.note(value)
            subject, name = table.last, constant.value if constant else key.last
            if type(subject) is Table and type(name) is str and subject.hash.get(name) is not None:
                seen.found.add("own")
            else:
                _look_up(vm, seen, subject, name)
            return value

        return noted


def _look_up(vm: Machine, seen: Feedback, subject: Value, key: Value) -> Value:
    if type(subject) is str and type(methods := vm.metafield(subject, "__index")) is Table:
        seen.found.add("call" if methods.get(key) is None or type(key) is not str else "string")
        return methods.get(key)
    for hops in range(_LONGEST_CHAIN):
        if type(subject) is not Table:
            break
        if (value := subject.get(key)) is not None:
            in_list = type(key) in (int, float) and 0 <= key < len(subject.array) and key % 1 == 0
            seen.found.add(hops or ("item" if in_list else "own"))
            if in_list and not key:
                seen.marks.add("zero")
            return value
        subject = vm.metafield(subject, "__index")
        if subject is None:
            seen.found.add("absent")
            return None
    seen.found.add("call")
    return None
