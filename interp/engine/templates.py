"""LuaJIT's table constructors.

Its compiler puts the constant fields, and all constant string keys, in a template, which grows as any table
does. The code copies the template and then stores the other fields. So those win over constant ones with the
same key, and the sizes depend on which fields are constant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from interp.engine.constructors import Constructor
from interp.runtime import numbers
from interp.runtime.layout.hashing import Hasher
from interp.runtime.layout.model import Model
from interp.runtime.table import Table, new_list, new_table, stored_key
from interp.runtime.values import MISSING, Value, is_true
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

_LARGEST_PLAIN_SIZE: Final = 2048  # that an instruction can ask for
_ARITHMETIC: Final = {
    "+": float.__add__, "-": float.__sub__, "*": float.__mul__,
    "/": numbers.divide, "%": numbers.modulo_by_floor, "^": numbers.power,
}  # fmt: skip


def constructor_for(vm: Machine, node: ast.Constructor) -> Constructor:
    return (Template if vm.dialect.layout.copies_templates else Constructor)(vm, node)


def known_value(node: ast.Expression) -> Value:
    """What LuaJIT's compiler folds an expression to, or MISSING."""
    chain = []
    while type(node) is ast.Binary:
        chain.append(node)
        node = node.left
    value = _known_operand(node)
    for link in reversed(chain):
        if value is MISSING:
            break
        right = known_value(link.right)
        if link.operator in ("and", "or"):
            value = right if is_true(value) == (link.operator == "and") else MISSING
        else:
            value = folded(link.operator, value, right)
    return value


def _known_operand(node: ast.Expression) -> Value:
    if type(node) is ast.Paren:
        return known_value(node.inner)
    if type(node) is ast.Unary and (value := known_value(node.operand)) is not MISSING:
        if node.operator == "not":
            return not is_true(value)
        return -value if node.operator == "-" and type(value) is float and value else MISSING
    return node.value if type(node) is ast.Constant else MISSING


def folded(operator: str, left: Value, right: Value) -> Value:
    """MISSING also for a NaN and a negative zero."""
    if operator not in _ARITHMETIC or type(left) is not float or type(right) is not float:
        return MISSING
    result = _ARITHMETIC[operator](left, right)
    return MISSING if result != result or str(result) == "-0.0" else result


def is_in_template(field: ast.Field) -> bool:
    """Both its key and its value."""
    key = True if field.key is None else known_value(field.key)
    return key is not None and key is not MISSING and known_value(field.value) is not MISSING


class Template(Constructor):
    def __init__(self, vm: Machine, node: ast.Constructor) -> None:
        super().__init__(vm, node)
        self._fields = [(field.key is None, is_in_template(field)) for field in node.fields]
        self._first: tuple[int | None, int] | None = None  # the template's first sizes; None for no array
        self._constants: list[tuple[Value, Value]] = []  # the value is MISSING where only the key is known
        items, keyed, has_array, self._has_only_names = 0, 0, False, True
        for field, (_, is_constant) in zip(node.fields, self._fields, strict=True):
            items += field.key is None
            key = items if field.key is None else stored_key(known_value(field.key))
            is_item = field.key is None or (type(key) is int and key == 0)
            has_array, keyed = has_array or is_item, keyed + (not is_item)
            self._has_only_names &= field.key is None or type(key) is str
            if is_constant or type(key) is str:
                self._first = self._first or (items if has_array else None, keyed)
                self._constants.append((key, known_value(field.value)))
        self._count, self._has_array = items, has_array
        if self._first is None:
            size = max(items, 2) if items < _LARGEST_PLAIN_SIZE - 2 else _LARGEST_PLAIN_SIZE
            self.origin = vm.layouts.origin(size * has_array, keyed)
            self._has_only_names &= items <= size
        else:
            self.origin = vm.layouts.origin(*self._final_sizes(vm))
        self.is_list &= self._has_only_names
        self._has_only_names &= len({key for key, _ in self._constants}) == len(self._constants)

    def _final_sizes(self, vm: Machine) -> tuple[int, int]:
        assert self._first is not None
        traits = vm.dialect.layout
        model = Model(traits, Hasher(traits, None), self._first[0] or 0, self._first[1])
        for key, value in self._constants:
            model.nodes  # noqa: B018 - a key may come twice, so they must be looked up
            if value is None:
                model.remove(key)
            else:
                model.add([key])
        return max(model.size, self._count), len(model.keys)

    def open_list(self, items: Sequence[Value]) -> Table:
        origin = self.origin
        if len(items) > origin.size:
            origin = self._layouts.origin(len(items) + 1, origin.fields)
        return new_list(items, origin)

    def mixed(self, items: Sequence[Value], entries: Sequence[tuple[Value, Value]]) -> Table:
        if self._has_only_names and len(items) <= self.origin.size and None not in items:
            table = new_list(items, self.origin)
            for key, value in entries:
                table.set(key, value)
            return table
        table = self._copy()
        index, keyed = 0, iter(entries)
        for is_item, is_constant in self._fields[: -1 if self.is_open else None]:
            index += is_item
            key, value = (index, items[index - 1]) if is_item else next(keyed)
            if not is_constant:
                table.set(key, value)
        if len(items) > index and len(items) > self._layouts.array_size(table)[1]:
            table.own_history().widen(len(items) + 1)
        for later in range(index, len(items)):
            table.set(later + 1, items[later])
        return table

    def _copy(self) -> Table:
        size, fields = self._first or (self.origin.size, self.origin.fields)
        table = new_table(None, self._layouts.origin(size or 0, fields))
        table.own_history().is_scattered = not self._has_only_names
        if size == 0 and self._first:
            table.own_history().widen(0)
        for key, value in self._constants:
            table.set(key, value)
        if self._first and self._has_array:
            table.own_history().widen(self._count)
        for key, _ in self._constants:
            if table.get(key) is MISSING:
                table.set(key, None)
        return table
