"""How the table library measures, reads and writes a list, in each dialect."""

from __future__ import annotations

from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import exact_integer
from interp.runtime.table import Table, new_table
from interp.runtime.values import Value

READ: Final = ("__index",)
WRITE: Final = ("__newindex",)
MEASURE: Final = ("__index", "__len")
EDIT: Final = ("__index", "__newindex", "__len")

MAX_C_INT: Final = (1 << 31) - 1
_SIZES: Final = "_SIZES"


def c_int(n: int) -> int:
    return ((n + MAX_C_INT + 1) & 0xFFFFFFFF) - MAX_C_INT - 1


def int_argument(vm: Machine, value: Value, position: int, default: int | None = None) -> int:
    """An integer argument, which has only 32 bits in the dialects without integers."""
    n = vm.check.integer(value, position, default)
    if vm.dialect.has_integers or -MAX_C_INT <= n <= MAX_C_INT:
        return n
    return -MAX_C_INT - 1 if vm.dialect.tables.conversion_to_int_saturates else c_int(n)


class Sequences:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = traits = vm.dialect.tables
        self.get = vm.index if traits.uses_metamethods else Table.get
        self.put = vm.assign if traits.uses_metamethods else vm.raw_set

    def check(self, value: Value, position: int, events: tuple[str, ...]) -> None:
        """Accepts a table, or a value whose metamethods let it pass for one."""
        if type(value) is Table:
            return
        vm = self._vm
        if type(value) is str and self._traits.accepts_strings:
            events = tuple(event for event in events if event != "__len")
        if not self._traits.uses_metamethods or any(vm.metafield(value, event) is None for event in events):
            raise vm.check.expected("table", value, position)

    def size(self, value: Value) -> int:
        vm = self._vm
        if self._traits.stores_sizes:
            return self._stored_size(value)
        if type(value) is Table and value.meta is None:
            return vm.layouts.length(value)
        size = vm.as_number(vm.length(value))
        if not vm.dialect.has_integers:
            if size is None:
                raise vm.error("object length is not a number")
            return int_argument(vm, size, 1)
        if isinstance(size, float):
            size = exact_integer(size)
        if size is None:
            raise vm.error("object length is not an integer")
        return size

    def checked_size(self, value: Value, events: tuple[str, ...] = MEASURE) -> int:
        self.check(value, 1, events)
        return self.size(value)

    def store_size(self, table: Table, size: int) -> None:
        vm = self._vm
        if self._as_size(table.hash.get("n")) >= 0:
            vm.raw_set(table, "n", float(size))
            return
        sizes = vm.registry.get(_SIZES)
        if sizes is None:
            sizes = new_table()
            vm.set_metatable(sizes, new_table({"__mode": "k"}))
            vm.registry.set(_SIZES, sizes)
        vm.raw_set(sizes, table, float(size))

    def _stored_size(self, table: Table) -> int:
        size = self._as_size(table.hash.get("n"))
        if size < 0 and (sizes := self._vm.registry.get(_SIZES)) is not None:
            size = self._as_size(sizes.get(table))
        return size if size >= 0 else table.sequence_length()

    def _as_size(self, value: Value) -> int:
        number = None if value is None else self._vm.as_number(value)
        return int(number) if number is not None and -1 < number <= MAX_C_INT else -1
