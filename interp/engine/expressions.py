"""Expressions as closures over a frame.

A closure handles the common types itself and leaves all else to the runtime. The commonest shapes (a local or
a constant as an operand) have closures of their own, since each call of one costs as much as the operation.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from interp.engine import call_nodes, operator_nodes
from interp.engine.cdata_literals import CdataLiterals
from interp.engine.constructors import Constructor
from interp.engine.sites import constant_of, global_field, is_local, is_open, plain_slot
from interp.engine.templates import constructor_for
from interp.runtime.access import index
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.table import Table, new_list, new_table
from interp.runtime.values import Value, Values
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

Node = Callable[[Frame], Any]


# All functions share the closures that read variables.


@cache
def _local_reader(slot: int) -> Node:
    return lambda f: f[slot]


@cache
def _captured_reader(slot: int) -> Node:
    return lambda f: f[slot].value


@cache
def _upvalue_reader(upvalue: int) -> Node:
    return lambda f: f[0].upvalues[upvalue].value


def always(value: object) -> Node:
    return lambda f: value


class Expressions:
    """Builds the closures of one function."""

    inlines_variables = True  # a closure reads a variable itself, without a closure for that

    def __init__(self, prototype: Prototype) -> None:
        self.prototype = prototype
        self.vm = prototype.vm
        self.dialect = prototype.vm.dialect

    def slot(self, node: ast.Expression) -> int:
        return plain_slot(node) if self.inlines_variables else 0

    def upvalue(self, node: ast.Expression) -> int:
        """Like `slot`, but negative for no."""
        return node.upvalue if type(node) is ast.Name and self.inlines_variables else -1

    def value(self, node: ast.Expression) -> Node:
        """Gives exactly one value."""
        if type(node) is ast.Name:
            return self._name(node)
        if type(node) is ast.Constant:
            return always(node.value)
        if type(node) is ast.Index:
            return self.index(node)
        if type(node) is ast.Call:
            return call_nodes.call(self, node, single=True)
        if type(node) is ast.Binary:
            return operator_nodes.binary(self, node)
        if (constant := constant_of(node)) is not None:
            return always(constant.value)
        if type(node) is ast.Unary:
            return operator_nodes.unary(self, node)
        if type(node) is ast.Constructor:
            return self._constructor(node)
        if type(node) is ast.Function:
            return self.prototype.child(node).closure_maker()
        if type(node) is ast.Paren:
            return self.value(node.inner)
        if type(node) is ast.CdataLiteral:
            return always(self.vm.part(CdataLiterals).value(node))
        return self._first_vararg(node)

    def _first_vararg(self, node: ast.Expression) -> Node:
        varargs = self.results(node)
        return lambda f: values[0] if (values := varargs(f)) else None

    def results(self, node: ast.Expression) -> Node:
        """Gives one value bare, or a tuple."""
        if type(node) is ast.Call:
            return call_nodes.call(self, node, single=False)
        return self.prototype.varargs_reader(node) if type(node) is ast.Vararg else self.value(node)

    def receiver(self, call: ast.Call) -> Node:
        """Gives the object of a method call."""
        return self.value(call.callee)

    def condition(self, node: ast.Expression) -> Node:
        """Gives a Python bool."""
        return operator_nodes.condition(self, node)

    def values(self, nodes: Sequence[ast.Expression]) -> Callable[[Frame], Values]:
        """Gives a tuple of all the values of a list."""
        if nodes and is_open(nodes[-1]):
            return self._open_values(nodes[:-1], nodes[-1])
        known, parts = self._partly_known(nodes)
        if not parts:
            return always(tuple(known))
        if len(nodes) == 1:
            _, only, i = parts[0]
            return lambda f: (f[i] if i else only(f),)
        if len(nodes) == len(parts) == 2:
            (_, first, i), (_, second, j) = parts

            def pair(f: Frame) -> Values:
                a = f[i] if i else first(f)  # named, so that the collector sees it during the next call
                return a, f[j] if j else second(f)

            return pair

        def several(f: Frame) -> Values:
            done = known.copy()
            for at, part, slot in parts:
                done[at] = f[slot] if slot else part(f)
            return tuple(done)

        return several

    def _open_values(self, fixed: Sequence[ast.Expression], last: ast.Expression) -> Node:
        rest = self.results(last)
        if not fixed:
            return rest if type(last) is ast.Vararg else lambda f: r if type(r := rest(f)) is tuple else (r,)
        known, parts = self._partly_known(fixed)

        def several(f: Frame) -> Values:
            done = known.copy()
            for at, part, slot in parts:
                done[at] = f[slot] if slot else part(f)
            r = rest(f)
            return (*done, *r) if type(r) is tuple else (*done, r)

        return several

    def _partly_known(
        self, nodes: Sequence[ast.Expression]
    ) -> tuple[list[Value], list[tuple[int, Node, int]]]:
        """The constants in their places, and for each other value its place, closure and slot."""
        known: list[Value] = [None] * len(nodes)
        parts = []
        for at, node in enumerate(nodes):
            if type(node) is ast.Constant and node.value is not None and self.inlines_variables:
                known[at] = node.value
            else:
                parts.append((at, self.value(node), self.slot(node)))
        return known, parts

    def exactly(self, nodes: Sequence[ast.Expression], count: int) -> Callable[[Frame], Values]:
        padding = (None,) * count
        if len(nodes) == 1 and is_open(nodes[0]):
            results, beyond_one = self.results(nodes[0]), padding[1:]

            def adjusted(f: Frame) -> Values:
                r = results(f)
                if type(r) is tuple:
                    return r if len(r) == count else (r + padding)[:count]
                return (r, *beyond_one)

            return adjusted
        if not nodes:
            return always(padding)
        values = self.values(nodes)
        if len(nodes) == count and not is_open(nodes[-1]):
            return values
        return lambda f: got if len(got := values(f)) == count else (got + padding)[:count]

    def _name(self, node: ast.Name) -> Node:
        variable = node.variable
        if variable is None:
            return self.index(global_field(node, self.prototype.tree))
        if variable.constant is not None:
            return always(variable.constant.value)
        if node.upvalue >= 0:
            return _upvalue_reader(node.upvalue)
        return (_captured_reader if variable.captured else _local_reader)(FIRST_LOCAL + variable.slot)

    def index(self, node: ast.Index) -> Node:
        constant = constant_of(node.key)
        if constant is not None and type(constant.value) is str:
            return self._field(node, constant.value)
        return self._item(node)

    def _item(self, node: ast.Index) -> Node:
        table, key = self.value(node.table), self.value(node.key)
        slot, key_slot = self.slot(node.table), self.slot(node.key)
        late = is_local(node.table)

        def item(f: Frame) -> Value:
            if late:
                k = f[key_slot] if key_slot else key(f)
                t = f[slot] if slot else table(f)
            else:
                t = table(f)
                k = f[key_slot] if key_slot else key(f)
            if type(t) is Table:
                if type(k) is int:
                    array = t.array
                    v = array[k] if k < len(array) and k >= 0 else t.hash.get(k)
                else:
                    v = t.hash.get(k) if type(k) is str else t.get(k)
                if v is not None or t.meta is None:
                    return v
            return index(f, node, t, k)

        return item

    def _field(self, node: ast.Index, key: str) -> Node:
        if slot := self.slot(node.table):

            def field_of_local(f: Frame) -> Value:
                t = f[slot]
                if type(t) is Table and ((v := t.hash.get(key)) is not None or t.meta is None):
                    return v
                return index(f, node, t, key)

            return field_of_local
        if (upvalue := self.upvalue(node.table)) >= 0:

            def field_of_upvalue(f: Frame) -> Value:
                t = f[0].upvalues[upvalue].value
                if type(t) is Table and ((v := t.hash.get(key)) is not None or t.meta is None):
                    return v
                return index(f, node, t, key)

            return field_of_upvalue
        table = self.value(node.table)

        def field(f: Frame) -> Value:
            t = table(f)
            if type(t) is Table and ((v := t.hash.get(key)) is not None or t.meta is None):
                return v
            return index(f, node, t, key)

        return field

    def _constructor(self, node: ast.Constructor) -> Node:
        fields, constructor = node.fields, constructor_for(self.vm, node)
        origin = constructor.origin
        if not fields:
            return lambda f: new_table(None, origin)
        if constructor.is_list:
            items, open_list = self.values([field.value for field in fields]), constructor.open_list
            return (
                (lambda f: open_list(items(f)))
                if constructor.is_open
                else (lambda f: new_list(items(f), origin))
            )
        if constructor.names is None:
            return self._mixed_constructor(node, constructor)
        return self._record(node, constructor, constructor.names)

    def _record(self, node: ast.Constructor, constructor: Constructor, names: list[str]) -> Node:
        values, parts = self._partly_known([field.value for field in node.fields])
        known, origin = dict(zip(names, values, strict=True)), constructor.origin
        keeps_nils = self.dialect.layout.nil_makes_a_key

        def record(f: Frame) -> Table:
            entries, has_nil = known.copy(), False
            for at, part, slot in parts:
                if (v := f[slot] if slot else part(f)) is not None:
                    entries[names[at]] = v
                elif keeps_nils:
                    has_nil = True
                else:
                    del entries[names[at]]
            table = new_table(entries, origin)
            if has_nil:
                constructor.drop_nils(table)
            return table

        return record

    def _mixed_constructor(self, node: ast.Constructor, constructor: Constructor) -> Node:
        vm, last = self.vm, node.fields[-1]
        parts = [
            (
                field,
                self.value(field.key) if field.key else None,
                self.results(field.value) if field is last and field.key is None else self.value(field.value),
            )
            for field in node.fields
        ]

        def mixed(f: Frame) -> Table:
            items: list[Value] = []
            entries = []
            for field, key, part in parts:
                if key is None:
                    v = part(f)
                    items += v if type(v) is tuple else (v,)
                else:
                    k = key(f)
                    entries.append((k, part(f)))
                    if k is None or k != k:
                        vm.at(f, field).check_key(k)
            return constructor.mixed(items, entries)

        return mixed
