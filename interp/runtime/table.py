"""Tables: a list for the keys 0, 1, 2 ... and a dict for the rest.

`array[k]` is the value of key k. Only item 0 may be nil: what lies beyond a hole is in the dict, which holds
no nil. Its booleans are stand-ins, and a float with an integer's value is stored as that integer, in every
dialect.

Other code may change a table directly in these ways alone, which `interp.runtime.layout` can find out later:

- overwrite an item from 1 up, or give a string or an object a value in the dict;
- append to the list, or note its length in `measured`, while `not hash or len(hash) == history.settled`.
  The table is then a sequence.

These methods are raw and unobserved. A change that the program makes goes through `vm.raw_set`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Final, TypeAlias

from interp.runtime.layout.hashing import SCALARS, BooleanKey
from interp.runtime.layout.history import History, Origin
from interp.runtime.numbers import exact_integer
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.calls import Callables

__all__ = ["BooleanKey", "Checkpoint", "Table", "close_holes", "new_list", "new_table", "stored_key"]

Checkpoint: TypeAlias = tuple[list[Value], dict[Any, Value], Origin | History, int | None]

_TRUE: Final = BooleanKey(True)
_FALSE: Final = BooleanKey(False)
_LISTS: Final = tuple([Origin(size, 0, None) for size in range(16)])
_CHEAP_MOVE: Final = 16


def stored_key(key: Value) -> Any:
    if type(key) is bool:
        return _TRUE if key else _FALSE
    if type(key) is float and (exact := exact_integer(key)) is not None:
        return exact
    return key


class Table:
    """Make one with `new_table`: a Python `__init__` would double the cost."""

    __slots__ = ("__weakref__", "array", "hash", "history", "measured", "meta")
    lua_type = "table"
    code: Callables  # set on the class, so that a call site need not test for __call

    array: list[Value]
    hash: dict[Any, Value]
    meta: Table | None
    history: Origin | History
    measured: int | None  # what `#` gave last, until the history has that

    def get(self, key: Value) -> Value:
        if type(key) is not int:
            if type(key) is str:
                return self.hash.get(key)
            key = stored_key(key)
            if type(key) is not int:
                return self.hash.get(key)
        return self.array[key] if 0 <= key < len(self.array) else self.hash.get(key)

    def set(self, key: Value, value: Value) -> None:
        """The key is neither nil nor NaN."""
        kind = key.__class__
        if kind is not int:
            if kind is float or kind is bool:
                key = stored_key(key)
                kind = type(key)
            if kind is not int:
                if value is None:
                    self._remove_field(key)
                    return
                if kind in SCALARS and key not in self.hash:
                    self._scatter()
                self.hash[key] = value
                return
        array, fields = self.array, self.hash
        length = len(array)
        if key > length or key < 0:
            if value is None:
                self._remove_field(key)
                return
            if key not in fields:
                history = self.history
                if type(history) is not History:
                    history = self.own_history()
                history.is_scattered = True
                if key > 0:
                    history.sparse += 1
                    history.settled = -1
            fields[key] = value
        elif key < length:
            if value is not None and array[key] is not None:
                array[key] = value
            elif key == 0:
                self._set_zero(value)
            else:
                self._remove_item(key)
        elif value is None:
            self._remove_field(key)
        elif not fields or len(fields) == self.history.settled:
            array.append(value)
        else:
            self.append(value)

    def _scatter(self) -> None:
        history = self.history
        (history if type(history) is History else self.own_history()).is_scattered = True

    def append(self, value: Value) -> None:
        """Sets the key after the list's last. The value is not nil."""
        array, fields = self.array, self.hash
        if not self.history.sparse:
            if len(fields) != self.history.settled:
                self.settle()
            array.append(value)
            return
        history, key = self.own_history(), len(array)
        if key in fields:
            del fields[key]
            history.recount(-1, -1)
        else:
            history.is_scattered = True
            history.log.append(key)
            history.note_additions(1)
        array.append(value)
        history.length = key
        self.regrow(history)
        history.trim(self)

    def regrow(self, history: History) -> None:
        """Moves the keys that follow the list into it. The history is up to date."""
        array, fields = self.array, self.hash
        history.debt -= 1
        if history.debt <= 0:  # else a hole that comes and goes would move a long list to and fro
            while len(array) in fields:
                array.append(fields.pop(len(array)))
            moved, history.length = len(array) - 1 - history.length, len(array) - 1
            history.recount(-moved, -moved)

    def pop(self, index: int = -1) -> Value:
        """Takes an item out of a sequence, and closes the gap."""
        history, array = self.history, self.array
        if type(history) is not History or len(self.hash) != history.settled:
            history = self.own_history()
        if len(array) > history.peak:
            history.peak = len(array) - 1
        return array.pop(index)

    def _remove_item(self, key: int) -> None:
        array = self.array
        if key == len(array) - 1 and not self.history.sparse:
            self.pop()
            return
        history, moved = self.own_history(), len(array) - key - 1
        self.hash.update(zip(range(key + 1, len(array)), array[key + 1 :], strict=True))
        del array[key:]
        history.log.append((key,))
        history.recount(moved, moved)
        history.length = key - 1
        if moved > _CHEAP_MOVE:
            history.debt = moved // _CHEAP_MOVE

    def _remove_field(self, key: Any) -> None:
        history, fields = self.history, self.hash
        if key in fields:
            if (
                type(history) is not History
                or len(self.array) - 1 != history.length
                or history.peak
                or self.measured is not None
            ):
                history = self.own_history()
            elif unseen := len(fields) - history.seen:
                if unseen == 1:  # as in a queue, or a set of what is under way
                    history.log_newest(self)
                else:
                    history.catch_up(self)
            del fields[key]
            history.log.append((key,))
            history.seen -= 1
            if key.__class__ is int and key > 0:
                history.sparse -= 1
            history.settled = -1 if history.sparse else history.seen
        elif type(key) is int or history.rules is None or history.rules.nil_makes_a_key:
            self._assign_nil(key)

    def _assign_nil(self, key: Any) -> None:
        history = self.history
        if type(history) is Origin and type(key) is str:
            following = history.after((len(self.array) - 1, self.measured, len(self.hash), key))
            if following is not None:
                self.history, self.measured = following, None
                return
        history = self.own_history()
        if not history.log or history.log[-1] not in ((key,), ("nil", key)):
            history.log_nil(key)
            history.is_scattered = history.is_scattered or 0 < history.sparse == len(self.hash)
            history.trim(self)

    def _set_zero(self, value: Value) -> None:
        if value is None and self.array[0] is None:
            self._assign_nil(0)
            return
        history = self.own_history()
        self.array[0] = value
        if value is None:
            history.log.append((0,))
        else:
            history.is_scattered = True
            history.log.append(0)
            history.note_additions(1)
            history.trim(self)

    def settle(self) -> None:
        """Notes that the dict's keys came before whatever happens to the list next."""
        history = self.history
        if type(history) is Origin:
            following = history.after((len(self.array) - 1, self.measured, len(self.hash), None))
            if following is not None:
                self.history, self.measured = following, None
                return
        self.own_history()

    def own_history(self) -> History:
        """Up to date."""
        history = self.history
        if not isinstance(history, History):
            history = self.history = History(history, self)
        history.catch_up(self)
        return history

    def unset(self, key: Value, old: Value) -> None:
        """Undoes the last write, so that `#` and the order are as they were before it."""
        key = stored_key(key)
        is_present = self.get(key) is not None
        if is_present and old is not None:
            self.set(key, old)
            return
        history = self.own_history()
        log = history.without_last(key, old is not None, is_present)
        self.set(key, old)
        if log is not None:
            history.catch_up(self)
            history.log, history.last_addition = log, len(log)

    def sequence_length(self) -> int:
        """How many keys there are from 1 up, before the first nil."""
        length = len(self.array) - 1
        while length + 1 in self.hash:
            length += 1
        return length

    def has_holes(self) -> bool:
        sparse = self.history.sparse
        return bool(sparse) and self.sequence_length() < len(self.array) - 1 + sparse

    def items(self) -> Iterator[tuple[Value, Value]]:
        """Every entry, the list's first, leaving no trace. The table must not change meanwhile."""
        yield from enumerate(islice(self.array, 1, None), 1)
        if self.array[0] is not None:
            yield 0, self.array[0]
        for key, value in self.hash.items():
            yield (key.value if type(key) is BooleanKey else key), value

    def contents(self) -> Checkpoint:
        return self.array, self.hash, self.history, self.measured

    def checkpoint(self) -> Checkpoint:
        """Goes on with a copy of the contents. `restore` brings back the originals, order and all."""
        saved, history = self.contents(), self.history
        self.array, self.hash = self.array.copy(), self.hash.copy()
        self.history = history.copy() if type(history) is History else history
        return saved

    def restore(self, saved: Checkpoint) -> None:
        self.array, self.hash, self.history, self.measured = saved


def new_table(fields: dict[Any, Value] | None = None, origin: Origin = _LISTS[0]) -> Table:
    """`fields` is taken over, and has only string keys and no nil."""
    table = Table()
    table.array = [None]
    table.hash = {} if fields is None else fields
    table.meta = table.measured = None
    table.history = origin
    return table


def new_list(items: Sequence[Value], origin: Origin | None = None) -> Table:
    """A table of the items, from key 1 on. They may include nil, and the origin has room for them all."""
    table = Table()
    table.array = [None, *items]
    table.hash = {}
    table.meta = table.measured = None
    table.history = origin or (_LISTS[len(items)] if len(items) < 16 else Origin(len(items), 0, None))
    if None in items:
        close_holes(table)
    return table


def close_holes(table: Table) -> None:
    """For a new table whose list was filled directly, with nil among the items."""
    array = table.array
    first = array.index(None, 1)
    rest = {key: array[key] for key in range(first + 1, len(array)) if array[key] is not None}
    del array[first:]
    if rest:
        table.hash.update(rest)
        history = table.own_history()
        history.top = max(rest)
        history.recount(0, len(rest))
