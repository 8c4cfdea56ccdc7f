"""Tables and operators."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Final

from interp.effects.base import UNNAMED, Base
from interp.runtime import operators
from interp.runtime.frames import SITE
from interp.runtime.table import Table, new_table
from interp.runtime.values import Builtin, Userdata, Value, Values, type_name
from interp.stdlib.tables.sequences import Sequences

_BITWISE: Final = frozenset(("__band", "__bor", "__bxor", "__shl", "__shr", "__bnot"))


class TableEffects(Base):
    def _table(self, value: Value, function: str) -> Table:
        if type(value) is not Table:
            raise self.vm.error(
                f"{function} needs a table, and C code has given it a {type_name(value)} value"
            )
        return value

    def new_table(self, items: int | None, fields: int) -> Table:
        """Without `items`, it is made as the libraries make theirs."""
        return new_table() if items is None else new_table(None, self.vm.layouts.origin(items, fields))

    def fill(self, table: Table, key: Value, value: Value) -> None:
        """For a table that Lua has yet to see, so no probe hears of it."""
        table.set(key, value)

    def index(self, subject: Value, key: Value) -> Value:
        return self.vm.index(subject, key)

    def raw_get(self, table: Value, key: Value) -> Value:
        return self._table(table, "lua_rawget").get(key)

    def assign(self, subject: Value, key: Value, value: Value) -> None:
        _name(value, key)
        self.vm.assign(subject, key, value)

    def raw_set(self, table: Value, key: Value, value: Value) -> None:
        if type(value) is Builtin:
            _name(value, key)
        self.vm.raw_set(table if type(table) is Table else self._table(table, "lua_rawset"), key, value)

    def next(self, table: Value, key: Value) -> Values | None:
        vm = self.vm
        try:
            pair = vm.layouts.next(self._table(table, "lua_next"), key)
        except KeyError:
            raise vm.faults.runtime(vm.dialect.base.bad_key_message) from None
        return (vm.number(pair[0]), pair[1]) if pair and type(pair[0]) is int else pair

    def traverse(self, table: Value) -> Iterator[Values]:
        return self.vm.layouts.traverse(table if type(table) is Table else self._table(table, "lua_next"))

    def step(self, traversal: Iterator[Values]) -> Values | None:
        pair = next(traversal, None)
        if pair is None:
            self.end_traversal()
        return pair

    def end_traversal(self) -> None:
        layouts = self.vm.layouts
        if layouts.lost is not None:
            lost, layouts.lost = layouts.lost, None
            self.next(*lost)

    def entries(self, table: Table) -> Values:
        """Each key and then its value. It leaves no mark, as a traversal may."""
        return tuple(chain.from_iterable(table.items()))

    def raw_length(self, value: Value) -> int:
        if type(value) is Table:
            return self.vm.layouts.length(value)
        return getattr(value.payload, "size", 0) if isinstance(value, Userdata) else 0

    def length(self, value: Value) -> Value:
        return self.vm.length(value)

    def stored_size(self, table: Value) -> int:
        return Sequences(self.vm).size(self._table(table, "luaL_getn"))

    def store_size(self, table: Value, size: int) -> None:
        Sequences(self.vm).store_size(self._table(table, "luaL_setn"), size)

    def to_string(self, value: Value) -> str:
        return self.vm.tostring(value)

    def compare(self, event: str, a: Value, b: Value) -> bool:
        return self.vm.equal(a, b) if event == "__eq" else operators.less(self.vm.frame, None, event, a, b)

    def arithmetic(self, event: str, a: Value, b: Value) -> Value:
        compute = operators.bitwise if event in _BITWISE else operators.arithmetic
        return compute(self.vm.frame, None, event, a, b)

    def concatenate(self, *values: Value) -> Value:
        frame, result = self.vm.frame, values[-1] if values else ""
        for value in values[-2::-1]:
            result = operators.concatenate(frame, frame[SITE], value, result)
        return result


def _name(value: Value, key: Value) -> None:
    """A C function is known by the first field that C puts it in."""
    if type(value) is Builtin and value.name is UNNAMED and type(key) is str and key.isidentifier():
        value.name = key
