"""Table constructors. Each gives its tables the sizes that real Lua's compiler would ask for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from interp.engine.sites import constant_of, is_open
from interp.runtime.layout.hashing import SCALARS
from interp.runtime.table import Table, new_list, new_table, stored_key
from interp.runtime.values import Value
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.runtime.machine import Machine


class Constructor:
    def __init__(self, vm: Machine, node: ast.Constructor) -> None:
        traits, fields = vm.dialect.layout, node.fields
        self._layouts, self._widens = vm.layouts, traits.widens_for_open_lists
        self.is_open = bool(fields) and fields[-1].key is None and is_open(fields[-1].value)
        keyed = sum([field.key is not None for field in fields])
        items = len(fields) - keyed - (self.is_open and self._widens)
        self.origin = vm.layouts.origin(_rounded(items, traits.size_bits), keyed)
        self.is_list = not keyed
        constants = [constant_of(field.key) if field.key else None for field in fields]
        names = [constant.value for constant in constants if constant and isinstance(constant.value, str)]
        # The keys, if they are all different constant strings.
        self.names: list[str] | None = names if len(set(names)) == len(fields) else None

    def open_list(self, items: Sequence[Value]) -> Table:
        if len(items) <= self.origin.size:
            return new_list(items, self.origin)
        return new_list(items, self._layouts.origin(len(items), 0)) if self._widens else self.mixed(items, ())

    def drop_nils(self, table: Table) -> None:
        """For a record whose dict was filled directly, with nil among the values."""
        entries, table.hash = table.hash, {}
        for name, value in entries.items():
            table.set(name, value)

    def mixed(self, items: Sequence[Value], entries: Sequence[tuple[Value, Value]]) -> Table:
        origin, count = self.origin, len(items)
        if count > origin.size and self._widens and origin.fields == 1:
            origin = self._layouts.origin(count, 1)
        if count <= origin.size and None not in items:
            table = new_list(items, origin)
            items = ()
        else:
            table = new_table(None, origin)
        for key, value in entries:
            if type(key) is str and value is not None:
                table.hash[key] = value
            elif type(key := stored_key(key)) not in SCALARS:
                table.set(key, value)
            elif type(key) is not int or not 1 <= key <= count or items:  # positions win
                table.own_history().is_scattered = True
                table.set(key, value)
        if len(items) > origin.size and self._widens:
            table.own_history().widen(count)
        for index in range(1, len(items) + 1) if self._widens else range(len(items), 0, -1):
            table.set(index, items[index - 1])
        return table


def _rounded(count: int, bits: int | None) -> int:
    shift = 0 if bits is None else max(count.bit_length() - bits, 0)
    return -(-count >> shift) << shift
