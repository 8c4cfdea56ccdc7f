"""The keys of one table, placed as real Lua places them.

The array part has the keys from `first` to `size`. The hash part has a power of two of nodes. A key takes its
*home* node unless a live key is at home there; whichever of the two is the stranger goes to the highest node
that was never used. A removed key keeps its node until another takes it. When no unused node is left, both
parts are sized anew for the keys that are alive.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import compress, repeat
from operator import is_not
from typing import Any, TypeAlias

from interp.runtime.layout.hashing import Hasher
from interp.traits.layout import LayoutTraits

Entry: TypeAlias = tuple[Any, Any]  # a key and its code; or a removal, as a history has it, and None


class Model:
    def __init__(self, traits: LayoutTraits, hasher: Hasher, size: int, fields: int) -> None:
        self.traits, self._hasher = traits, hasher
        self.is_shared = False  # by the tables that have one history, so it must be copied to be changed
        self.order: Any = None  # what a traversal has worked out, until a key is placed
        self.first, self.size = 1, 0
        self.hint = 0  # where the search for a border starts
        self._present = bytearray(1)  # by key; it ends early if the rest of the array part is empty
        self._arrivals = 0
        self.keys: list[Any] = []  # by node; None in one that was never used
        self._codes: list[int] = []
        self._alive = bytearray()
        self._links: list[int] = []  # to the next node of the same chain
        # Made when first needed. Until then no key has been removed, so each one that comes is new.
        self._nodes: dict[Any, int] | None = {} if traits.keeps_a_spare_node else None
        self._free = 0  # no node from here up is unused
        self.resize(size, fields)

    def copy(self) -> Model:
        other = object.__new__(Model)
        vars(other).update(vars(self))
        for name in ("_present", "keys", "_codes", "_alive", "_links", "_nodes"):
            if (held := getattr(self, name)) is not None:
                setattr(other, name, held.copy())
        other.is_shared = False
        return other

    @property
    def nodes(self) -> dict[Any, int]:
        """By key."""
        if self._nodes is None:
            self._nodes = dict(zip(self.keys, range(len(self.keys)), strict=True))
            self._nodes.pop(None, None)
        return self._nodes

    def node_keys(self) -> list[Any]:
        """In the order of `next`. Some may have been removed."""
        return list(compress(self.keys, map(is_not, self.keys, repeat(None))))

    def position_after(self, key: Any) -> int:
        """Positions are the keys of the array part, and then count the nodes. Raises KeyError."""
        if type(key) is int and self.first <= key <= self.size:
            return key + 1
        return self.size + self.nodes[key] + 2

    def next_alive(self, start: int) -> tuple[int, Any] | None:
        """The first position from `start` on that has a key, and that key."""
        if start <= self.size and (key := self._present.find(1, start)) >= 0:
            return key, key
        node = self._alive.find(1, max(start - self.size - 1, 0))
        return None if node < 0 else (self.size + 1 + node, self.keys[node])

    def has(self, key: int) -> bool:
        if key <= self.size:
            return key < len(self._present) and bool(self._present[key])
        return key in self.nodes and bool(self._alive[self.nodes[key]])

    def add(self, keys: list[Any], alive: bool = True) -> None:
        """A key that is not `alive` was assigned nil."""
        entries = zip(keys, self._hasher.codes(keys, self._arrivals), strict=True)
        self._arrivals += len(keys)
        self._place_all(entries, alive)

    def change(self, events: list[Any]) -> None:
        """Each is a key to add, or a tuple of one key that is there, to remove."""
        added = [event for event in events if type(event) is not tuple]
        if len(added) < len(events):
            self._nodes = self.nodes  # which removals need
        codes = iter(self._hasher.codes(added, self._arrivals))
        self._arrivals += len(added)
        entries = zip(events, [None if type(each) is tuple else next(codes) for each in events], strict=True)
        self._place_all(entries, True)

    def _place_all(self, entries: Iterator[Entry], alive: bool) -> None:
        while (entry := self._place(entries, alive)) is not None:
            self._rehash(entry[0])
            self._place(iter([entry]), alive)

    def add_run(self, run: range) -> None:
        """Neighbouring keys, in rising order."""
        key = run.start
        while key < run.stop:
            if key > self.size:
                self.add([key])
                key += 1
            else:
                stop = min(run.stop, self.size + 1)
                self._reach(stop - 1)
                self._present[key:stop] = b"\1" * (stop - key)
                key = stop

    def remove(self, key: Any) -> None:
        if type(key) is int and self.first <= key <= self.size:
            self._reach(key)
            self._present[key] = 0
        elif key in self.nodes:
            self._alive[self.nodes[key]] = False
        elif self.traits.nil_makes_a_key:
            self.add([key], alive=False)

    def _reach(self, key: int) -> None:
        if key >= len(self._present):
            self._present += bytes(key + 1 - len(self._present))
        if key > self.hint and self.traits.access_moves_hint:
            self.hint = key

    def _place(self, entries: Iterator[Entry], is_alive: bool) -> Entry | None:
        """Gives the first entry for which the table must be sized anew."""
        keys, codes, alive, links, nodes = self.keys, self._codes, self._alive, self._links, self._nodes
        size, mask, odd = self.size, len(keys) - 1, (len(keys) - 1) | 1
        first, free, self.order = self.first, self._free, None
        full = len(keys) if self.traits.keeps_a_spare_node else 0
        has_array = first <= size
        takes_any = nodes is None and not has_array and bool(keys)  # each entry is a new key, for a node
        for key, code in entries:
            if takes_any:
                pass
            elif code is None:
                if nodes and key[0] in nodes:
                    alive[nodes[key[0]]] = False
                else:
                    self.remove(key[0])
                continue
            elif has_array and type(key) is int and first <= key <= size:
                self._reach(key)
                self._present[key] = is_alive
                continue
            elif nodes and key in nodes:
                alive[nodes[key]] = is_alive
                continue
            elif not keys:
                return key, code
            node = ~code & mask if code < 0 else code % odd
            if alive[node]:
                free -= 1
                while free >= 0 and keys[free] is not None:
                    free -= 1
                if free < 0:
                    return key, code
                other = codes[node]
                before = ~other & mask if other < 0 else other % odd
                if before == node:
                    links[free], links[node], node = links[node], free, free
                else:
                    while links[before] != node:
                        before = links[before]
                    links[before], links[free], links[node] = free, links[node], -1
                    keys[free], codes[free], alive[free] = keys[node], other, True
                    if nodes:
                        nodes[keys[free]] = free
            elif nodes and keys[node] is not None:
                del nodes[keys[node]]
            keys[node] = key
            codes[node] = code
            alive[node] = is_alive
            if nodes is not None:
                nodes[key] = node
                if len(nodes) == full:
                    alive[node] = True
                    return key, code
        self._free = free
        return None

    def _rehash(self, newcomer: Any) -> None:
        traits = self.traits
        living = list(compress(self.keys, self._alive))
        has_dead = len(living) < len(self.keys)
        if not traits.keeps_a_spare_node:  # else it has its node already
            living.append(newcomer)
        in_array = self._present.count(1)
        indexes = sorted([key for key in living if key.__class__ is int])
        del indexes[: bisect_right(indexes, -traits.array_holds_zero)]
        size, fields = self.size, len(living)
        if indexes or not traits.resizes_array_only_for_indexes:
            size, taken = self._best_size(indexes, in_array + len(indexes))
            fields += in_array - taken
        self.resize(size, fields + (fields >> 2 if has_dead and traits.grows_after_removals else 0))

    def _best_size(self, indexes: list[int], candidates: int) -> tuple[int, int]:
        """The largest power of two that would be full enough, and the number of keys up to it."""
        best, size, before = (0, 0), self.traits.least_array, 0
        in_array = self._present.count(1, 0, size // 2 + 1)
        is_dense = self.traits.is_dense
        while is_dense(candidates, size):
            in_array += self._present.count(1, size // 2 + 1, size + 1)
            count = in_array + bisect_right(indexes, size)
            if count > before and is_dense(count, size):
                best = size, count
            size, before = 2 * size, count
        return best

    def resize(self, size: int, fields: int, keeps_zero: bool = False) -> None:
        traits, present = self.traits, self._present
        old = list(compress(zip(self.keys, self._codes, strict=True), self._alive))
        cut = list(compress(range(size + 1, len(present)), present[size + 1 :]))
        del present[size + 1 :]
        if traits.keeps_a_spare_node:
            count = 1 << fields.bit_length()
        else:
            count = max(1 << (fields - 1).bit_length(), traits.least_nodes) if fields else 0
        self.keys, self._codes, self._alive = [None] * count, [0] * count, bytearray(count)
        self._links, self._free = [-1] * count, count
        self._nodes = None if self._nodes is None else {}
        self.first, self.size = int(not (traits.array_holds_zero and (size or keeps_zero))), size
        self.hint = size // 2 if traits.border_search == "near the last" else size
        if cut:
            self._place(zip(cut, self._hasher.codes(cut, 0), strict=True), True)
        self._place(iter(old) if traits.reinserts_upwards else reversed(old), True)

    def widen(self, size: int) -> None:
        """For the last values of a constructor, whose number was not known."""
        if size > self.size or (self.first and self.traits.array_holds_zero):
            self.resize(size, len(self.keys), keeps_zero=True)

    def clear(self) -> None:
        """Both parts keep their sizes."""
        self._present, self._alive = bytearray(1), bytearray(len(self.keys))
        self.resize(self.size, len(self.keys), keeps_zero=not self.first)
