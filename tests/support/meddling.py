"""Seeded choices for debugging the Lua test programs at random."""

import random
from itertools import groupby

from tests.support.programs import all_programs

WATCHES = ["1 + 1", "...", "t", "x.y.z", "#tostring(print)", "pcall(error, {})", "rawset(_G, 'print', nil)"]


def one_version_of_each(among=None):
    wanted = [each for each in all_programs() if among is None or each.version in among]
    versions = groupby(wanted, lambda program: program.path)
    return [random.Random(path.name).choice(list(programs)) for path, programs in versions]


def random_lines(chance, program):
    return [n for n in range(1, program.source.count("\n") + 1) if chance.random() < 0.2]


def random_filters(chance):
    names = ["uncaught", "pcall", "xpcall", "coroutine"]
    return {name: chance.choice(["", "type(error) == 'string'"]) for name in names if chance.random() < 0.7}
