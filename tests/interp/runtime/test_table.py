"""Random operations on a table, checked against a plain dict."""

import os
import random

import pytest

from interp.dialects import VERSIONS
from interp.runtime.table import new_list, new_table
from tests.support.interpreters import quiet_machine

SEEDS = range(int(os.environ.get("MOONSTEP_TEST_SEEDS", "60")))
ODD_KEYS = [
    True,
    False,
    0.0,
    -0.0,
    1.0,
    2.0,
    0.5,
    float("inf"),
    2.0**53,
    2**53,
    2**53 + 1,
    2.0**63,
    -(2**63),
    "",
    "1",
]


def identity(key):
    """Lua's idea of a key: true is not 1, and 1.0 is."""
    return type(key) is bool, key


class Model:
    def __init__(self, seed):
        self.random = random.Random(seed)
        vm = quiet_machine(VERSIONS[seed % len(VERSIONS)])
        self.layouts = vm.layouts
        self.odd_keys = [key for key in ODD_KEYS if vm.dialect.has_integers or key != 2**53 + 1]
        self.layouts.shuffle(seed if seed % 5 == 0 else None)
        self.span = self.random.choice([4, 12, 60])
        items = [self.random.choice([None, 1, 2, False]) for _ in range(self.random.randrange(self.span))]
        self.table = new_list(items)
        self.entries = {identity(key): value for key, value in enumerate(items, 1) if value is not None}

    def key(self):
        number = self.random.randint(-2, self.span)
        border = self.layouts.length(self.table)
        return self.random.choice(
            [number, number, f"k{number}", border, border + 1, self.random.choice(self.odd_keys)]
        )

    def assign(self, key, clearing):
        value = (
            None if self.random.random() < clearing else self.random.choice([False, 0, self.random.random()])
        )
        self.table.set(key, value)
        if value is None:
            self.entries.pop(identity(key), None)
        else:
            self.entries[identity(key)] = value

    def change(self):
        clearing = self.random.choice([0, 0.3, 0.8])
        for _ in range(self.random.randrange(self.span)):
            self.assign(self.key(), clearing)

    def check(self):
        items = [(identity(key), value) for key, value in self.table.items()]
        assert len(items) == len(self.entries)
        assert dict(items) == self.entries
        assert not any(type(key) is float and key.is_integer() and abs(key) < 2**63 for (_, key), _ in items)
        for key in [*ODD_KEYS, self.key(), *(key for _, key in self.entries)]:
            assert self.table.get(key) is self.entries.get(identity(key))
        border = self.layouts.length(self.table)
        assert border == 0 or identity(border) in self.entries
        assert identity(border + 1) not in self.entries

    def by_next(self):
        key = None
        while entry := self.layouts.next(self.table, key):
            key = entry[0]
            yield entry

    def traverse(self):
        return self.layouts.traverse(self.table)

    def walk(self, depth=0):
        """Assigns and clears existing fields on the way, as Lua allows, and starts other traversals."""
        seen = set()
        activity, clearing = self.random.choice([0, 0.3, 1]), self.random.choice([0.2, 0.9])
        for key, value in self.random.choice([self.by_next, self.traverse])():
            assert identity(key) not in seen
            assert value is self.entries[identity(key)]
            seen.add(identity(key))
            if self.random.random() < activity:
                self.assign(self.random.choice([key, self.random.choice(list(self.entries))[1]]), clearing)
            if self.random.random() < 0.1 and depth < 2:
                self.random.choice([self.walk, self.walk, self.excursion])(depth + 1)
            if self.random.random() < 0.02:
                return
        assert seen >= self.entries.keys()

    def view(self):
        return list(self.table.items()), list(self.traverse()), self.layouts.peek_length(self.table)

    def excursion(self, depth=0):
        before, entries = self.view(), dict(self.entries)
        saved = self.table.checkpoint()
        self.check()
        self.change()
        self.walk(depth + 1)
        self.check()
        self.table.restore(saved)
        self.entries = entries
        assert self.view() == before

    def compare_orders(self):
        assert list(self.by_next()) == list(self.traverse())


@pytest.mark.parametrize("seed", SEEDS)
def test_table_agrees_with_a_dict(seed):
    model = Model(seed)
    for _ in range(40):
        model.random.choice([model.change, model.change, model.walk, model.excursion, model.compare_orders])()
        model.check()


@pytest.mark.parametrize("key", ["absent", 0.5, True, -1, 7])
def test_next_refuses_a_key_that_it_never_gave(key):
    with pytest.raises(KeyError):
        quiet_machine().layouts.next(new_table({"a": 1}), key)
