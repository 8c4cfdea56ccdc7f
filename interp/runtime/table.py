"""Tables: a list for the keys 0, 1, 2 ... and a dict for the rest.

`array[k]` is the value of key k. The list may have holes, but its last item is not nil (unless that is item
0), and the dict has no key `len(array)`. So `len(array) - 1` is always a border.

In the dict, booleans are stored as stand-ins, since Python holds True equal to 1. A float with an integer's
value is stored as that integer, in every dialect.

A traversal must survive the clearing of fields. From the first traversal on, `order` lists the dict's keys,
and a cleared field keeps its key, with None for a value. Adding keys voids a traversal, so once enough have
been added the cleared ones are dropped.

These methods are raw and unobserved. A change that the program makes goes through `vm.raw_set`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, Final

from interp.runtime.numbers import exact_integer
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.calls import Callables


class BooleanKey:
    __slots__ = ("value",)

    def __init__(self, value: bool) -> None:
        self.value = value


_TRUE: Final = BooleanKey(True)
_FALSE: Final = BooleanKey(False)


def _stored(key: Value) -> Any:
    if type(key) is bool:
        return _TRUE if key else _FALSE
    if type(key) is float and (exact := exact_integer(key)) is not None:
        return exact
    return key


class Table:
    """Make one with `new_table`: a Python `__init__` would double the cost."""

    __slots__ = ("__weakref__", "_positions", "array", "hash", "meta", "order")
    lua_type = "table"
    code: Callables  # set on the class, so that a call site need not test for __call

    array: list[Value]
    hash: dict[Any, Value]
    meta: Table | None
    order: list[Any] | None
    _positions: dict[Any, int]  # of the keys in `order`, as far as `next` has needed them

    def get(self, key: Value) -> Value:
        if type(key) is not int:
            if type(key) is str:
                return self.hash.get(key)
            key = _stored(key)
            if type(key) is not int:
                return self.hash.get(key)
        return self.array[key] if 0 <= key < len(self.array) else self.hash.get(key)

    def set(self, key: Value, value: Value) -> None:
        """The key is neither nil nor NaN."""
        if type(key) is not int and type(key) is not str:
            key = _stored(key)
        if type(key) is int and 0 <= key <= len(self.array):
            array = self.array
            if key < len(array):
                array[key] = value
                if value is None:
                    while array[-1] is None and len(array) > 1:
                        array.pop()
            elif value is not None:
                array.append(value)
                if self.hash:
                    self.settle()
        elif value is not None:
            self.hash[key] = value
        elif key in self.hash:
            self._clear(key)

    def settle(self) -> None:
        """Restores the rules for `array` after a direct change of its length."""
        array = self.array
        while array[-1] is None and len(array) > 1:
            array.pop()
        fields = self.hash
        if self.order is not None and (len(array) in fields or len(array) - 1 in fields):
            self._drop_cleared()  # a key that moves must not keep its old place as well
            self.order = None
        while len(array) in fields:
            array.append(fields.pop(len(array)))

    def _clear(self, key: Any) -> None:
        order = self.order
        if order is None:
            del self.hash[key]
            return
        if len(self.hash) > 2 * len(order) + 8:
            self._drop_cleared()
        self.hash[key] = None

    def _drop_cleared(self) -> None:
        fields = self.hash
        for key in [key for key, value in fields.items() if value is None]:
            del fields[key]
        self.order = list(fields)
        self._positions = {}

    def length(self) -> int:
        return len(self.array) - 1

    def items(self) -> Iterator[tuple[Value, Value]]:
        """Every entry, in the order of `next`, leaving no trace. The table must not change meanwhile."""
        for index, value in enumerate(islice(self.array, 1, None), 1):
            if value is not None:
                yield index, value
        if self.array[0] is not None:
            yield 0, self.array[0]
        for key, value in self.hash.items():
            if value is not None:
                yield (key.value if type(key) is BooleanKey else key), value

    def _begin_traversal(self) -> list[Any]:
        fields, order = self.hash, self.order
        if order is None:
            order = self.order = list(fields)
            self._positions = {}
        elif added := len(fields) - len(order):
            order += reversed(list(islice(reversed(fields), added)))
            # Each time that the size passes a power of two, so that the cost is spread.
            if len(order) > 8 and len(order).bit_length() > (len(order) - added).bit_length():
                self._drop_cleared()
                return self._begin_traversal()
        return order

    def traverse(self) -> Iterator[tuple[Value, Value]]:
        """What repeated calls of `next` give, while the program may assign and clear fields."""
        order = self._begin_traversal()
        count = len(order)
        index = 0
        for value in self.array:
            if value is not None and index:
                yield index, value
            index += 1  # noqa: SIM113 - quicker than enumerate
        if self.array[0] is not None:
            yield 0, self.array[0]
        if count:
            get = self.hash.get
            for key in islice(order, count):
                value = get(key)
                if value is not None:
                    yield (key.value if type(key) is BooleanKey else key), value

    def next(self, key: Value) -> tuple[Value, Value] | None:
        """The entry after `key`, or None at the end. Raises KeyError for a key that it never gave."""
        array = self.array
        if key is None:
            self._begin_traversal()
            return self._next_in_array(1)
        key = _stored(key)
        if type(key) is int and 0 <= key < len(array):
            return self._next_in_array(key + 1) if key else self._next_in_hash(0)
        if key not in self.hash:
            if type(key) is int and key > 0 and self.order is not None:
                return self._next_in_array(key)  # the list has shrunk under the traversal
            raise KeyError(key)
        if self.order is None or key not in self._positions:
            order = self._begin_traversal()
            known = len(self._positions)
            self._positions.update(zip(order[known:], range(known, len(order)), strict=True))
        return self._next_in_hash(self._positions[key] + 1)

    def _next_in_array(self, start: int) -> tuple[Value, Value] | None:
        array = self.array
        for index in range(start, len(array)):
            if array[index] is not None:
                return index, array[index]
        return (0, array[0]) if array[0] is not None else self._next_in_hash(0)

    def _next_in_hash(self, start: int) -> tuple[Value, Value] | None:
        order = self._begin_traversal() if self.order is None else self.order
        fields = self.hash
        for position in range(start, len(order)):
            key = order[position]
            if (value := fields[key]) is not None:
                return (key.value if type(key) is BooleanKey else key), value
        return None

    def checkpoint(self) -> tuple[Any, ...]:
        """Goes on with a copy of the contents. `restore` brings back the originals, order and all."""
        saved = self.array, self.hash, self.order, self._positions if self.order is not None else {}
        self.array, self.hash, self.order = self.array.copy(), self.hash.copy(), None
        if saved[2] is not None:
            self.order, self._positions = saved[2].copy(), {}
        return saved

    def restore(self, saved: tuple[Any, ...]) -> None:
        self.array, self.hash, self.order, self._positions = saved


def new_table(fields: dict[Any, Value] | None = None) -> Table:
    """`fields` is taken over, and has only string keys."""
    table = Table()
    table.array = [None]
    table.hash = {} if fields is None else fields
    table.meta = table.order = None
    return table


def new_list(items: Any) -> Table:
    """A table of the items, from key 1 on. They may include nil."""
    table = Table()
    table.array = array = [None, *items]
    table.hash = {}
    table.meta = table.order = None
    if array[-1] is None:
        table.settle()
    return table
