"""`#`, `next` and traversals, as `vm.layouts`.

Most tables need no model. A sequence has one border. A table is in *natural* order, its list and then its
dict, if real Lua either agrees or differs from run to run. Which order a table has changes only when a key is
added, so removing keys does not disturb a traversal.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, Final, TypeAlias

from interp.runtime.frames import Frame
from interp.runtime.layout.field_order import FieldOrder
from interp.runtime.layout.hashing import BooleanKey
from interp.runtime.layout.history import MEASURE, History, Origin
from interp.runtime.layout.model import Model
from interp.runtime.layout.player import Player
from interp.runtime.table import Table, stored_key
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

Pair: TypeAlias = tuple[Value, Value]
Placement: TypeAlias = tuple[list[Any], list[Value]]  # keys in order, as stored and as the program sees them
_SMALL: Final = 32  # a record of up to this many fields is looked up by its keys
_RECORDS_KEPT: Final = 4000
_ORIGINS_KEPT: Final = 4000


class Layouts:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._traits = vm, vm.dialect.layout
        self.nil_makes_a_key: bool = self._traits.nil_makes_a_key
        self._origins: dict[tuple[int, int], Origin] = {}
        self._records: dict[tuple[Any, ...], Placement] = {}
        self._one = vm.number(1)
        self._stood_in_for = {BooleanKey} if vm.dialect.has_integers else {BooleanKey, int}
        self.lost: tuple[Table, Value] | None = None
        self.shuffle(None)

    def shuffle(self, seed: int | None) -> None:
        """Before the program runs. A seed stands for the luck of one run of real Lua."""
        self.seed, self._player = seed, Player(self._traits, seed)
        self._places_strings = self._traits.hashes_strings_repeatably
        self._records_are_natural = seed is None and not self._places_strings

    def origin(self, size: int, fields: int) -> Origin:
        """For a new table with room for this many items and fields."""
        known = self._origins.get((size, fields))
        if known is None:
            known = Origin(size, fields, self)
            if len(self._origins) < _ORIGINS_KEPT:
                self._origins[size, fields] = known
        return known

    def _history(self, table: Table) -> History:
        history = table.own_history()
        history.rules = self
        return history

    def shorten(self, table: Table, history: History) -> None:
        if history.is_repeatable(table, self._places_strings):
            self._player.fold(history)
        else:
            history.forget(table)

    # Length

    def length(self, table: Table) -> int:
        """The program's own `#`, which may bear on the next one."""
        probes = self._vm.probes
        if probes.is_muted:
            return self.peek_length(table)
        if not table.history.sparse:
            if len(table.hash) != table.history.settled:
                table.settle()
            table.measured = length = len(table.array) - 1
            return length
        length, history = self.peek_length(table), self._history(table)
        if self._traits.remembers_length and self._player.moves_hint(history):
            history.log.append(MEASURE)
        for probe in probes.active():
            probe.on_sparse_length(table, length)
        table.regrow(history)
        return length

    def peek_length(self, table: Table) -> int:
        """What `#` would give."""
        if not table.history.sparse:
            return len(table.array) - 1
        return self._player.border(self._history(table))

    def array_size(self, table: Table) -> tuple[int, int]:
        """The first key and the last of the array part."""
        model = self._player.placed(self._history(table))
        return model.first, model.size

    # Order

    def _is_natural(self, table: Table) -> bool:
        history, fields = table.history, table.hash
        if type(history) is Origin:
            if not fields and not history.marks:
                return True
            if self._records_are_natural:
                return True
            if len(fields) <= _SMALL and (self.seed is not None or str in map(type, fields)):
                return False
        history = self._history(table)
        has_placed_strings = self._places_strings and history.has_strings
        return not (history.is_scattered or has_placed_strings or self.seed is not None)

    def traverse(self, table: Table) -> Iterator[Pair]:
        """What repeated calls of `next` give, while the program may assign and clear fields.

        Where `next` would fail, it ends and sets `lost`.
        """
        if self._records_are_natural and type(table.history) is Origin and len(table.array) == 1:
            return _traverse_fields(table.hash, list(table.hash))
        if not self._is_natural(table):
            return self._traverse_placed(table)
        if len(table.array) == 1 and not table.history.sparse:
            return _traverse_fields(table.hash, _field_keys(table))
        return _traverse(table, _field_keys(table), self._one)

    def _placement(self, table: Table) -> Placement:
        history, fields = table.history, table.hash
        if type(history) is not Origin or len(fields) > _SMALL:
            return self._placement_in(self._player.placed(self._history(table)))
        record = (history, len(table.array), *fields)
        known = self._records.get(record)
        if known is None:
            measured, scratch = table.measured, History(history, table)
            scratch.catch_up(table)
            table.measured, known = measured, self._placement_in(self._player.placed(scratch))
            if scratch.is_repeatable(table, True):  # else it would keep objects alive
                if len(self._records) >= _RECORDS_KEPT:
                    self._records.clear()
                self._records[record] = known
        return known

    def _placement_in(self, model: Model) -> Placement:
        placement: Placement | None = model.order
        if placement is None:
            nodes = model.keys if self._traits.loops_keep_their_position else model.node_keys()
            keys = shown = [*range(model.first, model.size + 1), *nodes]
            if not self._stood_in_for.isdisjoint(map(type, keys)):
                one = self._one
                shown = [k * one if type(k) is int else k.value if type(k) is BooleanKey else k for k in keys]
            placement = model.order = keys, shown
        return placement

    def _traverse_placed(self, table: Table) -> Iterator[Pair]:
        keys, shown = self._placement(table)
        fields, additions, one = table.hash, _additions(table), self._one
        count, get = len(fields), fields.get
        for stored, key in zip(keys, shown):  # noqa: B905 - a keyword would slow each call
            value = get(stored)
            if value is not None:
                yield key, value
                if len(fields) == count and stored in fields:
                    continue
            elif (
                type(stored) is int and 0 <= stored < len(array := table.array) and array[stored] is not None
            ):
                length = len(array)
                yield key, array[stored]
                if len(fields) == count and len(array) == length:
                    continue
            else:
                continue
            count, history = len(fields), table.history
            if type(history) is not History or count != history.seen or type(stored) is int:
                history = table.own_history()
            if history.additions != additions:
                break
        else:
            return
        # Keys have been added, and the traversal goes wherever real Lua's then would.
        if self._traits.loops_keep_their_position:
            yield from self._traverse_from(table, keys.index(stored) + 1)
            return
        try:
            while (pair := self.next(table, key)) is not None:
                key = pair[0] * one if type(pair[0]) is int else pair[0]
                yield key, pair[1]
        except KeyError:
            self.lost = table, key

    def _traverse_from(self, table: Table, slot: int) -> Iterator[Pair]:
        """`slot` counts the array part and then the nodes."""
        while slot < len((placement := self._placement(table))[0]):
            key, slot = placement[1][slot], slot + 1
            if (value := table.get(key)) is not None:
                yield key, value

    def fail(self, frame: Frame, site: object) -> None:
        """Raises the error of the traversal that is `lost`."""
        arguments, self.lost = self.lost or (), None
        self._vm.at(frame, site).call(self._vm.next_function, *arguments)

    def next(self, table: Table, key: Value) -> Pair | None:
        """The entry after `key`, or None at the end. Raises KeyError for a key that is not in the table."""
        if key is None and not table.hash and len(table.array) == 1:
            return None if table.array[0] is None else (0, table.array[0])
        if type(key) is not str:
            key = stored_key(key)
        if self._is_natural(table):
            return self._next_natural(table, key)
        history = self._history(table)
        model = self._player.placed(history)
        start = history.start if key is None else model.position_after(key)
        while (entry := model.next_alive(start)) is not None:
            position, found = entry
            if (value := table.get(found)) is not None:
                if key is None:
                    history.start = position
                return (found.value if type(found) is BooleanKey else found), value
            start = position + 1
        return None

    def _next_natural(self, table: Table, key: Any) -> Pair | None:
        array, fields = table.array, table.hash
        if key is None or (type(key) is int and key > 0):
            index = key or 0
            if index + 1 < len(array):
                return index + 1, array[index + 1]
            if not fields and index < len(array):
                return None
            history = self._history(table)
            if index > history.top and index > self._player.placed(history).size:
                raise KeyError(key)
            for later in range((key or history.start) + 1, history.top + 1) if history.sparse else ():
                if later in fields:
                    history.start = history.start if key else later - 1
                    return later, fields[later]
            key = None
        else:
            history = self._history(table)
        if history.order is None:
            history.order = FieldOrder(_field_keys(table))
        return history.order.after(key, fields)


def _field_keys(table: Table) -> list[Any]:
    history = table.history
    if type(history) is History and history.order is not None:
        return history.order.keys.copy()
    return [key for key in table.hash if type(key) is not int] if history.sparse else list(table.hash)


def _additions(table: Table) -> int:
    if type(table.history) is Origin:
        return len(table.array) - 1 + len(table.hash)
    return table.own_history().additions


def _traverse_fields(fields: dict[Any, Value], keys: list[Any]) -> Iterator[Pair]:
    for key in keys:
        if key in fields:
            yield key, fields[key]


def _traverse(table: Table, keys: list[Any], one: float) -> Iterator[Pair]:
    """In natural order."""
    if len(table.array) > 1 or table.history.sparse:
        index = 0 * one
        for value in islice(table.array, 1, None):
            index += one
            yield index, value
        if table.history.sparse:  # removals have moved the rest of the list to the dict
            for later in range(int(index) + 1, table.own_history().top + 1):
                if (value := table.get(later)) is not None:
                    yield later * one, value
    fields = table.hash
    for key in keys:
        if key in fields:
            yield key, fields[key]
