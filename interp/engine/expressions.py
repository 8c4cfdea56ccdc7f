"""Expressions as closures over a frame.

A closure handles the common types itself and leaves all else to the runtime. The commonest shapes (a local or
a constant as an operand) have closures of their own, since each call of one costs as much as the operation.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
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


class Expressions:
    """Builds the closures of one function."""

    inlines_variables = True  # a closure reads a variable itself, without a closure for that

    def __init__(self, prototype: Prototype) -> None:
        self.prototype = prototype
        self.vm = prototype.vm
        self.dialect = prototype.vm.dialect

    def slot(self, node: ast.Expression) -> int:
        return plain_slot(node) if self.inlines_variables else 0

    def value(self, node: ast.Expression) -> Node:
        """Gives exactly one value."""
        constant = constant_of(node)
        if constant is not None:
            known = constant.value
            return lambda f: known
        if type(node) is ast.Name:
            return self._name(node)
        if type(node) is ast.Index:
            return self.index(node)
        if type(node) is ast.Call:
            return call_nodes.call(self, node, single=True)
        if type(node) is ast.Binary:
            return operator_nodes.binary(self, node)
        if type(node) is ast.Unary:
            return operator_nodes.unary(self, node)
        if type(node) is ast.Constructor:
            return self._constructor(node)
        if type(node) is ast.Function:
            return self.prototype.child(node).closure_maker()
        if type(node) is ast.Paren:
            return self.value(node.inner)
        if type(node) is ast.CdataLiteral:
            cdata = self.vm.part(CdataLiterals).value(node)
            return lambda f: cdata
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
        rest = self.results(nodes[-1]) if nodes and is_open(nodes[-1]) else None
        fixed = [self.value(node) for node in (nodes[:-1] if rest else nodes)]
        if rest is not None and not fixed:
            return lambda f: r if type(r := rest(f)) is tuple else (r,)
        if rest is None and len(fixed) == 2:
            first, second = fixed

            def pair(f: Frame) -> Values:
                a = first(f)  # named, so that the collector sees it during the next call
                return a, second(f)

            return pair

        def several(f: Frame) -> Values:
            done = []
            for part in fixed:
                done.append(part(f))
            if rest is None:
                return tuple(done)
            r = rest(f)
            return (*done, *r) if type(r) is tuple else (*done, r)

        return several

    def exactly(self, nodes: Sequence[ast.Expression], count: int) -> Callable[[Frame], Values]:
        values = self.values(nodes)
        if len(nodes) == count and not is_open(nodes[-1]):
            return values
        padding = (None,) * count
        return lambda f: got if len(got := values(f)) == count else (got + padding)[:count]

    def _name(self, node: ast.Name) -> Node:
        if node.variable is None:
            return self.index(global_field(node, self.prototype.tree))
        upvalue, slot = node.upvalue, FIRST_LOCAL + node.variable.slot
        if upvalue >= 0:
            return lambda f: f[0].upvalues[upvalue].value
        return (lambda f: f[slot].value) if node.variable.captured else (lambda f: f[slot])

    def index(self, node: ast.Index) -> Node:
        constant = constant_of(node.key)
        if constant is not None and type(constant.value) is str:
            return self._field(node, constant.value)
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
        if type(node.table) is ast.Name and (upvalue := node.table.upvalue) >= 0 and self.inlines_variables:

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
        parts = [
            (name, self.value(field.value)) for name, field in zip(constructor.names, fields, strict=True)
        ]
        keeps_nils = self.dialect.layout.nil_makes_a_key

        def record(f: Frame) -> Table:
            entries, has_nil = {}, False
            for name, part in parts:
                if (v := part(f)) is not None:
                    entries[name] = v
                elif keeps_nils:
                    entries[name], has_nil = None, True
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
