"""Writes expressions, in the order of evaluation that the closures have."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Final

from interp.engine.cdata_literals import CdataLiterals
from interp.engine.constructors import Constructor
from interp.engine.fusing import access, calls, operators
from interp.engine.fusing.guards import Guards
from interp.engine.fusing.operands import NIL, NUMERIC, CallResults, Operand, kind_of
from interp.engine.fusing.profile import Profile
from interp.engine.fusing.state import Load
from interp.engine.fusing.writer import Writer
from interp.engine.sites import constant_of, global_field, is_local, is_open
from interp.engine.templates import constructor_for
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

_LONGEST_TEXT: Final = 120
_WIDEST_INTEGER: Final = 1 << 200

# Some values, and then perhaps any number more: a tuple, or a call's results.
Operands = tuple[list[Operand], Operand | None]


class ExpressionWriter:
    def __init__(self, code: Prototype, profile: Profile, out: Writer) -> None:
        self.code, self.profile, self.out = code, profile, out
        self.vm, self.dialect = code.vm, code.vm.dialect
        self.guards = Guards(out, code.vm.probes.watch)

    def value(
        self, node: ast.Expression, typed: bool = False, unwrapped: bool = False, is_tested: bool = False
    ) -> Operand:
        """With `typed` it checks for a number or a string at once, if that is what was seen."""
        out = self.out
        if (constant := constant_of(node)) is not None:
            return out.constant(constant.value)
        if type(node) is ast.Paren:
            return self.value(node.inner, typed, unwrapped, is_tested)
        seen, mark = self.profile.of(node), len(out.held)
        hint = kind_of(seen.types)
        wanted = hint if typed and (hint in NUMERIC or hint is str) else None
        operand = self._value(node, wanted is not None, is_tested)
        if wanted is not None and operand.kind is None and out.speculates:
            operand = out.check(operand, wanted)
        operand.marks = seen.marks
        if not unwrapped or max(operand.high, -operand.low) > _WIDEST_INTEGER:
            operand = out.wrapped(operand)
        if len(operand.text) > _LONGEST_TEXT:
            operand = out.named(operand)
        operand.hint, operand.marks = hint, seen.marks
        self.hold(mark, operand)
        return operand

    def hold(self, mark: int, *operands: Operand) -> None:
        """The operands since `mark` are used up, and these wait in their place."""
        self.out.held[mark:] = [
            each.text for each in operands if each.text[0] == "t" and each.text[1].isdigit()
        ]

    def _value(self, node: ast.Expression, is_checked: bool, is_tested: bool) -> Operand:
        if type(node) is ast.Name:
            if node.variable is None:
                return access.read(self, global_field(node, self.code.tree), is_checked)
            if node.variable.captured or node.upvalue >= 0:
                load = Load("cell", self.cell(node))
                return self.out.recall(load) or self.out.remember(load, self.out.let(f"{load.subject}.value"))
            return self.out.read(FIRST_LOCAL + node.variable.slot)
        if type(node) is ast.Index:
            return access.read(self, node, is_checked, is_tested)
        if type(node) is ast.Binary:
            return operators.binary(self, node)
        if type(node) is ast.Unary:
            return operators.unary(self, node)
        if type(node) is ast.Constructor:
            return self._constructor(node)
        if type(node) is ast.Function:
            return self.closure(node)
        if type(node) is ast.CdataLiteral:
            return self.out.let(self.out.data(self.vm.part(CdataLiterals).value(node)))
        return self.first(self.results(node, is_single=True), self.profile.of(node).types)

    @staticmethod
    def cell(node: ast.Name) -> str:
        assert node.variable is not None
        return f"fn.upvalues[{node.upvalue}]" if node.upvalue >= 0 else f"v{FIRST_LOCAL + node.variable.slot}"

    def pair(
        self, left: ast.Expression, right: ast.Expression, typed: bool = True, unwrapped: bool = False
    ) -> tuple[Operand, Operand]:
        if is_local(left):
            b = self.value(right, typed, unwrapped)
            return self.value(left, typed, unwrapped), b
        return self.value(left, typed, unwrapped), self.value(right, typed, unwrapped)

    # Lists of values

    def results(self, node: ast.Expression, is_single: bool = False) -> Operands:
        """With `is_single`, any after the first may be left out."""
        if type(node) is ast.Vararg:
            return [], Operand(self.out.read(self.code.listing.varargs_slot).text, tuple)
        assert type(node) is ast.Call
        mark = len(self.out.held)
        fixed, rest = calls.call(self, node, is_single)
        self.hold(mark, *fixed, *[rest] if rest else [])
        return fixed, rest

    def values(self, nodes: Sequence[ast.Expression], typed: bool = False) -> Operands:
        if not nodes or not is_open(nodes[-1]):
            return [self.value(node, typed) for node in nodes], None
        fixed = [self.value(node, typed) for node in nodes[:-1]]
        more, rest = self.results(nodes[-1])
        return fixed + more, rest

    def first(self, operands: Operands, seen: Collection[type] = ()) -> Operand:
        fixed, rest = operands
        if fixed or rest is None:
            return fixed[0] if fixed else self.out.constant(None)
        if rest.kind is tuple:
            return self.out.let(f"{rest}[0] if {rest} else None")
        kind = f"{rest}.__class__" if len(seen) == 1 else f"type({rest})"
        self.out.emit(f"if {kind} is tuple: {rest} = {rest}[0] if {rest} else None")
        return Operand(rest.text)

    def exactly(self, nodes: Sequence[ast.Expression], count: int) -> list[Operand]:
        if len(nodes) >= count:
            return [self.value(node) for node in nodes][:count]
        return self.spread(self.values(nodes), count)

    def spread(self, operands: Operands, count: int) -> list[Operand]:
        out, (fixed, rest) = self.out, operands
        missing = count - len(fixed)
        if missing == 1 and rest is not None:
            return [*fixed, self.first(([], rest))]
        if rest is None or missing <= 0:
            return (fixed + [out.constant(None)] * missing)[:count]
        names = [out.fresh() for _ in range(missing)]
        padding = "None, " * missing
        unpack = (
            f"{', '.join(names)} = {rest} if len({rest}) == {missing} else ({rest} + ({padding}))[:{missing}]"
        )
        if rest.kind is CallResults:
            out.emit(f"if type({rest}) is tuple: {unpack}")
            out.emit(f"else: {names[0]} = {rest}; {' = '.join(names[1:])} = None")
        else:
            out.emit(unpack)
        return fixed + [Operand(name) for name in names]

    @staticmethod
    def as_tuple(operands: Operands) -> str:
        fixed, rest = operands
        items = "".join([f"{operand}, " for operand in fixed])
        if rest is None:
            return f"({items})"
        spread = f"({items}*{rest})" if fixed else rest.text
        return spread if rest.kind is tuple else f"({spread} if type({rest}) is tuple else ({items}{rest},))"

    def as_results(self, operands: Operands) -> str:
        fixed, rest = operands
        if len(fixed) + (rest is not None) == 1:
            return (rest or fixed[0]).text
        return self.as_tuple(operands)

    # New objects

    def closure(self, node: ast.Function) -> Operand:
        out, child = self.out, self.code.child(node)
        cells = [
            f"v{FIRST_LOCAL + up.index}" if up.in_parent else f"fn.upvalues[{up.index}]"
            for up in node.upvalues
        ]
        cells += ["fn.upvalues[-1]"] * self.dialect.has_function_environments
        made = out.let("Function()", Function)
        out.emit(f"{made}.code = {out.data(child)}; {made}.upvalues = [{', '.join(cells)}]")
        if self.dialect.reuses_closures:
            out.emit(f"{made} = {out.data(child)}.reused({made}, fn)")
        return made

    def _constructor(self, node: ast.Constructor) -> Operand:
        out, fields, constructor = self.out, node.fields, constructor_for(self.vm, node)
        if constructor.is_list:
            items, rest = self.values([field.value for field in fields])
            if constructor.is_open:
                return out.let(f"{out.data(constructor.open_list)}({self.as_tuple((items, rest))})", Table)
            items = [out.variable(item) if item.kind in (None, NIL) else item for item in items]
            table = self._table(constructor, "".join([f", {item}" for item in items]), "")
            if test := _any_nil(items):
                out.emit(f"if {test}: close_holes({table})")
            return table
        if constructor.names is None:
            return self._mixed_constructor(node, constructor)
        keys, values = map(out.data, constructor.names), [self.value(field.value) for field in fields]
        entries = list(zip(keys, values, strict=True))
        table = self._table(constructor, "", ", ".join([f"{key}: {value}" for key, value in entries]))
        if not self.dialect.layout.nil_makes_a_key:
            for key, value in entries:
                if value.kind in (None, NIL) and not value.is_present:
                    out.emit(f"if {value} is None: del {table}.hash[{key}]")
        elif test := _any_nil(values):
            out.emit(f"if {test}: {out.data(constructor.drop_nils)}({table})")
        return table

    def _table(self, constructor: Constructor, items: str, entries: str) -> Operand:
        t, origin = self.out.let("Table()", Table), self.out.data(constructor.origin)
        self.out.emit(f"{t}.array = [None{items}]; {t}.hash = {{{entries}}}; {t}.history = {origin}")
        self.out.emit(f"{t}.meta = {t}.measured = None")
        return t

    def _mixed_constructor(self, node: ast.Constructor, constructor: Constructor) -> Operand:
        out, items, entries, rest = self.out, [], [], None
        for field in node.fields:
            if field.key is not None:
                key = out.named(self.value(field.key, typed=True))
                entries.append(f"({key}, {self.value(field.value)}), ")
                if key.kind not in (int, str, bool, Table) and (key.constant is MISSING or key.kind is NIL):
                    key = out.variable(key)
                    out.commit()
                    out.emit(
                        f"if {key} is None or {key} != {key}: vm.at(f, {out.data(field)}).check_key({key})"
                    )
            elif field is node.fields[-1]:
                more, rest = self.values([field.value])
                items += more
            else:
                items.append(self.value(field.value))
        return out.let(
            f"{out.data(constructor.mixed)}({self.as_tuple((items, rest))}, ({''.join(entries)}))", Table
        )


def _any_nil(values: list[Operand]) -> str:
    return " or ".join(
        [f"{value} is None" for value in values if value.kind in (None, NIL) and not value.is_present]
    )
