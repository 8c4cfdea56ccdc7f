"""The table library. Each function has a quick path for a plain sequence that nobody watches."""

from __future__ import annotations

from collections.abc import Callable

from interp.runtime.machine import Machine
from interp.runtime.numbers import MAX_INTEGER, wrap
from interp.runtime.table import Table, new_list, new_table
from interp.runtime.values import MAX_STRING, MISSING, Results, Value, first, type_name
from interp.stdlib.tables import sorting
from interp.stdlib.tables.sequences import EDIT, MAX_C_INT, READ, WRITE, Sequences, int_argument

Functions = dict[str, Callable[..., Results]]

_MAX_FIELDS = 1 << 30
_ITEM_BYTES = 16
_FIELD_BYTES = 32


def open_library(vm: Machine) -> None:
    traits = vm.dialect.tables
    lists = Sequences(vm)
    functions = _sized_editing(vm, lists) if traits.stores_sizes else _editing(vm, lists)
    functions |= {"concat": _joiner(vm, lists), "sort": _sorter(vm, lists)}
    if traits.has_foreach:
        functions |= _early_functions(vm, lists)
    if traits.has_maxn:
        functions["maxn"] = lambda t=MISSING, *_: _largest_key(vm.check.table(t, 1))
    if traits.has_pack:
        functions |= {"pack": _packer(vm), "unpack": unpacker(vm)}
    if traits.has_move:
        functions["move"] = _mover(vm, lists)
    if traits.has_create:
        functions["create"] = _creator(vm)
    vm.library("table", functions)


def _open_gap(lists: Sequences, t: Value, position: int, end: int) -> None:
    for index in range(end, position, -1):
        lists.put(t, index, lists.get(t, index - 1))


def _close_gap(lists: Sequences, t: Value, position: int, end: int) -> None:
    for index in range(position, end):
        lists.put(t, index, lists.get(t, index + 1))


def _leaves_lists_alone(meta: Table) -> bool:
    """Editing a sequence reads only items that are there, so __index does not matter."""
    return "__len" not in meta.hash and "__newindex" not in meta.hash


def _editing(vm: Machine, lists: Sequences) -> Functions:
    traits, length = vm.dialect.tables, vm.layouts.length
    ignored = vm.probes.ignore_items

    def insert(t: Value = MISSING, a: Value = MISSING, b: Value = MISSING, *extra: Value) -> Results:
        if (
            (type(t) is vm.writable or ignored(t))
            and (t.meta is None or _leaves_lists_alone(t.meta))
            and not t.history.sparse
        ):
            if t.hash and len(t.hash) != t.history.settled:
                t.settle()
            array = t.array
            if b is MISSING:
                if a is not None and a is not MISSING:
                    t.measured = len(array) - 1
                    array.append(a)
                    return ()
            elif (type(a) is int or type(a) is float) and b is not None and not extra:  # noqa: SIM102
                if 0 < a <= len(array) and a == (position := int(a)):
                    t.measured = len(array) - 1
                    array.insert(position, b)
                    return ()
        end = wrap(lists.checked_size(t, EDIT) + 1)
        if a is MISSING or extra:
            raise vm.error("wrong number of arguments to 'insert'")
        if b is MISSING:
            lists.put(t, end, a)
            return ()
        position = int_argument(vm, a, 2)
        if traits.checks_positions and not _within(position, end):
            raise vm.check.fail(2, "position out of bounds")
        _open_gap(lists, t, position, end)
        lists.put(t, position, b)
        return ()

    def _within(position: int, end: int) -> bool:
        # Lua compares without sign, which matters when __len gives a negative length.
        if vm.dialect.has_integers and end < 0:
            return position > 0 or position <= end
        return 1 <= position <= end

    def remove(t: Value = MISSING, at: Value = MISSING, *_: Value) -> Results:
        if (
            (type(t) is vm.writable or ignored(t))
            and (t.meta is None or _leaves_lists_alone(t.meta))
            and not t.history.sparse
            and len(t.array) > 1
        ):
            if at is MISSING:
                return t.pop(length(t))
            if (type(at) is int or type(at) is float) and 1 <= at <= length(t) and at == int(at):
                return t.pop(int(at))
        size = lists.checked_size(t, EDIT)
        position = int_argument(vm, at, 2, size)
        if not traits.checks_positions:
            if not 1 <= position <= size:
                return ()
        elif position != size and not _within(position, wrap(size + 1)):
            raise vm.check.fail(traits.remove_blames_argument, "position out of bounds")
        removed = lists.get(t, position)
        _close_gap(lists, t, position, size)
        lists.put(t, max(position, size), None)
        return removed

    return {"insert": insert, "remove": remove}


def _sized_editing(vm: Machine, lists: Sequences) -> Functions:
    """Where a table's size is stored, and need not agree with its contents."""

    def is_dense(t: Table, position: int, size: int) -> bool:
        is_direct = type(t) is vm.writable or vm.probes.ignore_items(t, position)
        return is_direct and not t.history.sparse and 0 < position < size == len(t.array) - 1

    def insert(t: Value = MISSING, a: Value = MISSING, b: Value = MISSING, *_: Value) -> Results:
        end = lists.checked_size(t) + 1
        if b is MISSING and a is not MISSING:
            position, value = end, a
        else:
            position, value = int_argument(vm, a, 2), b
        lists.store_size(t, max(end, position))
        if value is not None and is_dense(t, position, end - 1):
            t.append(value)
            t.array.insert(position, t.array.pop())
        else:
            _open_gap(lists, t, position, end)
            lists.put(t, position, value)
        return ()

    def remove(t: Value = MISSING, at: Value = MISSING, *_: Value) -> Results:
        size = lists.checked_size(t)
        position = int_argument(vm, at, 2, size)
        if size <= 0:
            return ()
        lists.store_size(t, size - 1)
        if is_dense(t, position, size):
            return t.pop(position)
        removed = t.get(position)
        _close_gap(lists, t, position, size)
        lists.put(t, size, None)
        return removed

    return {"insert": insert, "remove": remove}


def _joiner(vm: Machine, lists: Sequences) -> Callable[..., Results]:
    traits, length = vm.dialect.tables, vm.layouts.length
    is_measured = not traits.stores_sizes

    def concat(t: Value = MISSING, sep: Value = None, i: Value = None, j: Value = None, *_: Value) -> Results:
        if type(t) is Table and i is None and j is None and t.meta is None and is_measured:
            separator = "" if sep is None else sep
            if type(separator) is str and not t.history.sparse:
                try:
                    return join(separator, t.array[1 : length(t) + 1])
                except TypeError:
                    pass
        if traits.uses_metamethods:
            size = lists.checked_size(t)
        elif vm.dialect.base.checks_arguments_in_order:
            vm.check.table(t, 1)
        separator = vm.check.string(sep, 2, "")
        lists.check(t, 1, READ)
        start = 1 if i is None else int_argument(vm, i, 3)
        end = 0 if j is None else int_argument(vm, j, 4)
        if j is None or (end == 0 and traits.stores_sizes):
            end = size if traits.uses_metamethods else lists.size(t)
        if start > end:
            return ""
        if type(t) is Table and start > 0 and end < len(t.array):
            items = t.array[start : end + 1]
            try:
                return join(separator, items)
            except TypeError:
                texts = list(map(vm.as_string, items))
                if None not in texts:
                    return join(separator, texts)
        return join(separator, [text_at(t, index) for index in range(start, end + 1)])

    def join(separator: str, texts: list[Value]) -> str:
        if sum(map(len, texts)) + len(separator) * (len(texts) - 1) > MAX_STRING:
            raise vm.faults.memory()
        return separator.join(texts)

    def text_at(t: Value, index: int) -> str:
        item = lists.get(t, index)
        text = vm.as_string(item)
        if text is not None:
            return text
        if traits.stores_sizes:
            raise vm.check.fail(1, "table contains non-strings")
        raise vm.error(f"invalid value ({type_name(item)}) at index {index} in table for 'concat'")

    return concat


def _sorter(vm: Machine, lists: Sequences) -> Callable[..., Results]:
    def sort(t: Value = MISSING, order: Value = None, *_: Value) -> Results:
        size = lists.checked_size(t, EDIT)
        if size >= MAX_C_INT and vm.dialect.has_integers:
            raise vm.check.fail(1, "array too big")
        if order is not None and (size > 1 or not vm.dialect.has_integers):
            vm.check.function(order, 2)
        if size > 1:
            sorting.sort(vm, lists, t, size, order)
        return ()

    return sort


def unpacker(vm: Machine) -> Callable[..., Results]:
    """The function behind `unpack` and `table.unpack`."""
    traits = vm.dialect.tables
    lists = Sequences(vm)
    limit, stores_sizes, length = traits.unpack_limit, traits.stores_sizes, vm.layouts.length

    def unpack(t: Value = MISSING, i: Value = None, j: Value = None, *_: Value) -> Results:
        if type(t) is Table and i is None and j is None and t.meta is None and not stores_sizes:  # noqa: SIM102
            if len(t.array) <= limit and not t.history.sparse:
                return tuple(t.array[1 : length(t) + 1])
        if stores_sizes:
            i = j = None
        size = None
        if traits.accepts_strings:
            size = lists.checked_size(t)
        elif not traits.unpacks_any_value:
            vm.check.table(t, 1)
        elif t is MISSING:
            t = None
        start = 1 if i is None else int_argument(vm, i, 2)
        end = int_argument(vm, j, 3) if j is not None else lists.size(t) if size is None else size
        if start > end:
            return ()
        if end - start + 1 >= limit:
            old = "stack overflow (table too big to unpack)"
            raise vm.error(old if stores_sizes else "too many results to unpack")
        if type(t) is Table and t.meta is None and start > 0 and end < len(t.array):
            return tuple(t.array[start : end + 1])
        items = []
        for index in range(start, end + 1):  # in a named list, where the collector finds them
            items.append(lists.get(t, index))
        return tuple(items)

    return unpack


def _packer(vm: Machine) -> Callable[..., Results]:
    def pack(*items: Value) -> Results:
        table = new_list(items, vm.layouts.origin(len(items), 1))
        table.hash["n"] = vm.number(len(items))
        return table

    return pack


def _mover(vm: Machine, lists: Sequences) -> Callable[..., Results]:
    is_raw = not vm.dialect.tables.uses_metamethods

    def move(
        source: Value = MISSING,
        f: Value = MISSING,
        e: Value = MISSING,
        t: Value = MISSING,
        other: Value = None,
        *_: Value,
    ) -> Results:
        if is_raw:
            vm.check.table(source, 1)
        start, end, to = int_argument(vm, f, 2), int_argument(vm, e, 3), int_argument(vm, t, 4)
        target = source if other is None else other
        lists.check(source, 1, READ)
        lists.check(target, 1 if other is None else 5, WRITE)
        count = end - start + 1
        if count <= 0:
            return target
        if count > MAX_INTEGER:
            raise vm.check.fail(3, "too many elements to move")
        if to + count - 1 > MAX_INTEGER:
            raise vm.check.fail(4, "destination wrap around")
        is_direct = type(target) is vm.writable or vm.probes.ignore_items(target, to, to + count - 1)
        if is_direct and type(source) is Table and _move_slice(source, start, count, target, to):
            return target
        overlaps = start < to <= end and (other is None or is_raw or vm.equal(source, target))
        for offset in range(count - 1, -1, -1) if overlaps else range(count):
            lists.put(target, to + offset, lists.get(source, start + offset))
        return target

    return move


def _move_slice(source: Table, start: int, count: int, target: Table, to: int) -> bool:
    """Moves in one go, if only the tables' lists are involved."""
    if source.meta is not None or target.meta is not None:
        return False
    if start < 1 or start + count > len(source.array) or not 0 < to <= len(target.array):
        return False
    if target.hash and to + count > len(target.array):
        return False
    target.array[to : to + count] = source.array[start : start + count]
    return True


def _creator(vm: Machine) -> Callable[..., Results]:
    def create(items: Value = MISSING, fields: Value = None, *_: Value) -> Results:
        sizes = vm.check.integer(items, 1), vm.check.integer(fields, 2, 0)
        for position, size in enumerate(sizes, 1):
            if not 0 <= size <= MAX_C_INT:
                raise vm.check.fail(position, "out of range")
        if sizes[1] > _MAX_FIELDS:
            raise vm.faults.runtime("table overflow")
        table = new_table(None, vm.layouts.origin(*sizes))
        if any(sizes):  # Python's containers grow as they must, but the memory counts as taken
            vm.collector.reserved[table] = _ITEM_BYTES * sizes[0] + _FIELD_BYTES * sizes[1]
        return table

    return create


def _largest_key(table: Table) -> float:
    numbers = [key for key in table.hash if type(key) in (int, float)]
    return float(max([len(table.array) - 1, *numbers]))


def _early_functions(vm: Machine, lists: Sequences) -> Functions:
    def call(visit: Value, *arguments: Value) -> Value:
        can_yield = vm.dialect.tables.visitors_can_yield
        return first(vm.call_yieldable(visit, arguments) if can_yield else vm.call(visit, *arguments))

    def foreach(t: Value = MISSING, visit: Value = MISSING, *_: Value) -> Results:
        table, visit = vm.check.table(t, 1), vm.check.function(visit, 2)
        for key, value in vm.layouts.traverse(table):
            result = call(visit, key, value)
            if result is not None:
                return result
        if vm.layouts.lost is not None:
            vm.layouts.fail(vm.frame, None)
        return ()

    def foreachi(t: Value = MISSING, visit: Value = MISSING, *_: Value) -> Results:
        size, visit = lists.checked_size(t), vm.check.function(visit, 2)
        for index in range(1, size + 1):
            result = call(visit, vm.number(index), t.get(index))
            if result is not None:
                return result
        return ()

    def getn(t: Value = MISSING, *_: Value) -> Results:
        return lists.checked_size(t)

    def setn(t: Value = MISSING, size: Value = MISSING, *_: Value) -> Results:
        table = vm.check.table(t, 1)
        if not vm.dialect.tables.stores_sizes:
            raise vm.error("'setn' is obsolete")
        lists.store_size(table, int_argument(vm, size, 2))
        return ()

    functions: Functions = {"foreach": foreach, "foreachi": foreachi, "getn": getn}
    return functions | {"setn": setn} if vm.dialect.tables.has_setn else functions
