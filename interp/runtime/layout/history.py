"""What has happened to a table's keys.

A table starts with an `Origin`, which it shares with others from the same constructor. At its first removal,
or its first number key that is out of sequence, it gets a `History` of its own. That holds a log of events:

    key                 the key is added
    range               these keys are added, in rising order
    (key,)              the key is removed
    ("nil", key)        a key that is not there is assigned nil
    ("pop", range)      these keys are removed, in falling order
    ("take", range)     the same, with a `#` before each
    ("measure", 0)      `#` is asked, which moves some versions' hint
    ("widen", size)     a constructor makes room for its last values
    ("clear", 0)        all nodes become unused, after the last key is removed

Quick writes reach the log late, in `catch_up`: the list's first, and then the dict's. That is their true
order since the list may change quickly only while the dict's size is `settled`.
"""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any, Final, Protocol, TypeAlias

from interp.runtime.layout.field_order import FieldOrder
from interp.runtime.layout.hashing import SCALARS
from interp.runtime.layout.model import Model

if TYPE_CHECKING:
    from interp.runtime.table import Table

MEASURE: Final = ("measure", 0)
_LOG_ROOM: Final = 512
_MARKS: Final = 12
_BRANCHES: Final = 200

# The list's length, its length at the last `#`, the dict's size, and a string that was then assigned nil.
Mark: TypeAlias = tuple[int, int | None, int, str | None]


class Rules(Protocol):
    """A machine's version of Lua."""

    nil_makes_a_key: bool

    def shorten(self, table: Table, history: History) -> None: ...


class Origin:
    """A constructor's sizes, and the moments at which the list and the dict took turns to grow."""

    __slots__ = ("_branches", "fields", "marks", "rules", "settled", "size")
    sparse = 0

    def __init__(self, size: int, fields: int, rules: Rules | None, marks: tuple[Mark, ...] = ()) -> None:
        self.size, self.fields, self.rules, self.marks = size, fields, rules, marks
        self.settled = marks[-1][2] if marks else 0
        self._branches: dict[Mark, Origin] = {}

    def after(self, mark: Mark) -> Origin | None:
        """None where sharing would take too much memory."""
        known = self._branches.get(mark)
        if known is None and len(self.marks) < _MARKS and len(self._branches) < _BRANCHES:
            known = Origin(self.size, self.fields, self.rules, (*self.marks, mark))
            if self.rules is not None:  # else it belongs to no machine, and must not change
                self._branches[mark] = known
        return known


class History:
    __slots__ = (
        "additions", "base", "debt", "fields", "has_strings", "is_scattered", "last_addition", "length",
        "log", "model", "order", "peak", "played", "rules", "seen", "settled", "size", "sparse", "start",
        "top",
    )  # fmt: skip

    def __init__(self, origin: Origin, table: Table) -> None:
        self.size, self.fields, self.rules = origin.size, origin.fields, origin.rules
        self.log: list[Any] = []
        self.sparse = 0  # how many positive integers are keys of the dict
        self.settled = 0  # as `seen`, but -1 while the table is sparse
        self.seen = 0  # how many of the dict's keys the log accounts for
        self.length = 0  # and how many of the list's
        self.peak = 0  # the list's greatest length since then, if it has shrunk
        self.top = 0  # the greatest length that the list has had
        self.debt = 0  # keys moved from the list to the dict, less the writes that have paid for that
        self.is_scattered = False  # a number or a boolean may be in a node
        self.has_strings = False
        self.additions = 0  # how many keys have been added
        self.last_addition = 0  # the log's length after the last event that may have placed a key
        self.base: Model | None = None  # for the events that are no longer in the log
        self.model: Model | None = None
        self.played = 0  # how many events of the log the model has
        self.order: FieldOrder | None = None
        self.start = 0  # where `next` has found the first entry, until a key is added
        if origin.marks:
            self._log_marks(origin.marks, table)

    def _log_marks(self, marks: tuple[Mark, ...], table: Table) -> None:
        keys = iter(table.hash)
        for length, measured, count, absent in marks:
            self._log_list(length, measured)
            if count > self.seen:
                self._log_keys(list(islice(keys, count - self.seen)))
            if absent is not None:
                self.log_nil(absent)

    def copy(self) -> History:
        other = History.__new__(History)
        for name in self.__slots__:
            setattr(other, name, getattr(self, name))
        other.log = self.log.copy()
        other.order = self.order and FieldOrder(self.order.keys.copy())
        if self.model is not None:
            self.model.is_shared = True
        return other

    def catch_up(self, table: Table) -> None:
        fields, additions = table.hash, self.additions
        if table.measured is not None or self.peak or len(table.array) - 1 != self.length:
            self._log_list(len(table.array) - 1, table.measured)
            table.measured = None
        if added := len(fields) - self.seen:
            newest = reversed(fields)
            self._log_keys([next(newest)] if added == 1 else list(islice(newest, added))[::-1])
        if self.additions != additions and len(self.log) > _LOG_ROOM:
            self.trim(table)

    def log_newest(self, table: Table) -> None:
        """`catch_up` in short, where one key of the dict is all that is new. The caller sets `settled`."""
        log, key = self.log, next(reversed(table.hash))
        log.append(key)
        self.seen += 1
        self.additions += 1
        self.last_addition = events = len(log)
        self.start = 0
        if self.sparse:
            self.is_scattered = True
        if type(key) is str:
            self.has_strings = True
        if self.order is not None:
            self._extend_order([key])
        if events > _LOG_ROOM and events > 4 * (len(table.array) + self.seen):
            self.trim(table)

    def trim(self, table: Table) -> None:
        events = len(self.log)
        if events > _LOG_ROOM and events > 4 * (len(table.array) + len(table.hash)):
            if self.rules is None:
                self.forget(table)
            else:
                self.rules.shorten(table, self)

    def forget(self, table: Table) -> None:
        """As if the table had been given just the keys that it has."""
        self.size = self.fields = self.played = 0
        self.base = self.model = None
        self.log = [range(1, len(table.array)), *[0] * (table.array[0] is not None), *table.hash]
        self.last_addition = len(self.log)

    def _log_list(self, length: int, measured: int | None) -> None:
        if self.peak:
            self._resize(self.peak, "pop")
            self.peak = 0
        if measured is not None:
            self._resize(measured, "take")
            self.log.append(MEASURE)
        self._resize(length, "pop")

    def _resize(self, length: int, shrinking: str) -> None:
        known, self.length = self.length, length
        if length > known:
            self.log.append(range(known + 1, length + 1))
            self.top = max(self.top, length)
            self.note_additions(length - known)
        elif length < known:
            self.log.append((shrinking, range(length + 1, known + 1)))

    def _log_keys(self, keys: list[Any]) -> None:
        self.log += keys
        self.has_strings = self.has_strings or str in map(type, keys)
        self.recount(len(keys), 0)
        if self.order is not None:
            self._extend_order(keys)
        self.note_additions(len(keys))

    def _extend_order(self, keys: list[Any]) -> None:
        if self.order is not None and self.order.extend(keys) and len(self.order.keys) > 2 * self.seen + 8:
            self.order = None

    def log_nil(self, key: Any) -> None:
        """For a key that the table lacks."""
        self.log.append(("nil", key))
        if self.rules is None or self.rules.nil_makes_a_key:
            self.last_addition, self.start = len(self.log), 0
            self.has_strings = self.has_strings or type(key) is str

    def widen(self, size: int) -> None:
        self.log.append(("widen", size))
        self.last_addition = len(self.log)

    def clear(self) -> None:
        self.log.append(("clear", 0))
        self.last_addition = len(self.log)

    def note_additions(self, count: int) -> None:
        self.additions += count
        self.is_scattered = self.is_scattered or self.sparse > 0  # a new size may move the items to nodes
        self.last_addition, self.start = len(self.log), 0

    def recount(self, seen: int, sparse: int) -> None:
        self.seen += seen
        self.sparse += sparse
        self.settled = -1 if self.sparse else self.seen

    def is_repeatable(self, table: Table, with_strings: bool) -> bool:
        """Whether real Lua places the table's keys the same in every run."""
        return set(map(type, table.hash)) <= (SCALARS | {str} if with_strings else SCALARS)

    def without_last(self, key: Any, was_there: bool, is_there: bool) -> list[Any] | None:
        """Takes the log, less its last change, if that was this change of the key."""
        log = self.log
        end = len(log)
        while end and log[end - 1] == MEASURE:
            end -= 1
        last = log[end - 1] if end else None
        rest: list[Any]
        if is_there and type(last) is range and last and last[-1] == key:
            rest = [last[:-1]] * (len(last) > 1)
        elif was_there and type(last) is tuple and type(last[-1]) is range and last[-1][0] == key:
            rest = [(last[0], last[1][1:])] * (len(last[1]) > 1)
        elif last == (key if is_there else (key,) if was_there else ("nil", key)):
            rest = []
        else:
            return None
        log[end - 1 :] = rest
        self.log, self.model = [], None
        return log
