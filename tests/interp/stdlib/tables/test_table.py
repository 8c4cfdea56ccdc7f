"""The table library against real Lua."""

from random import Random

import pytest

from interp.engine.loader import load
from interp.runtime.probes import Probe
from tests.support.differences import differences
from tests.support.interpreters import ALL_ORACLES, quiet_machine

pytestmark = pytest.mark.parametrize("version", ALL_ORACLES)

ARGUMENTS = [
    "nil",
    "true",
    "-1",
    "0",
    "1",
    "2",
    "3",
    "4",
    "7",
    "2.0",
    "1.5",
    "'2'",
    "'x'",
    "{}",
    "{5, 6}",
    "t",
]
TABLES = ["{}", "{1}", "{1, 'b', 3.5}", "{3, 1, 2, [0] = 0, n = 1}", "{'c', 'a', {}}", "logged{4, 2, 3}"]

# `logged` gives a table that notes each use of its metamethods.
SETUP = """
table.unpack = table.unpack or unpack
function logged(items)
  return setmetatable({}, {
    __len = function() log = log .. "#" return #items end,
    __index = function(_, k) log = log .. "r" .. k return items[k] end,
    __newindex = function(_, k, v) log = log .. "w" .. k items[k] = v end,
  })
end
function traced(items, order)
  local trace = 0
  local ok, message = pcall(table.sort, items, function(a, b)
    trace = (trace * 31 + (a and a[2] or 0) * 7 + (b and b[2] or 0)) % 1000003
    return order(a or {0, 0}, b or {0, 0})
  end)
  local ids = ""
  for i = 0, 130 do ids = ids .. (items[i] and items[i][2] .. " " or "-") end
  return ok, message, trace, ids
end
"""


def test_any_arguments(version):
    random = Random(1)
    names = ["insert", "remove", "concat", "unpack", "sort"]
    names += {
        "5.1": ["maxn", "getn", "setn", "foreachi"],
        "5.2": ["pack"],
        "jit": ["maxn", "getn", "foreachi", "move"],
    }.get(version, ["pack", "move"] * 2)
    names += ["create"] * (version == "5.5")
    chunks = []
    for _ in range(700):
        name = random.choice(names)
        arguments = [random.choice(ARGUMENTS[: -1 if name in ("insert", "pack") else None]) for _ in range(5)]
        if name == "move" and random.random() < 0.8:
            arguments[1:4] = [str(random.randint(-1, 5)) for _ in range(3)]
        if name == "remove" and version == "jit":  # which goes astray at a fraction
            arguments[1] = arguments[1].replace("1.5", "1")
        if random.random() < 0.85:
            arguments[0] = "t"
        count = random.choice([4, 5, 5, 2] if name == "move" else [0, 1, 1, 2, 2, 2, 3, 3, 4])
        call = f"table.{name}({', '.join(arguments[:count])})"
        chunks.append(f"log = '' local t = {random.choice(TABLES)} return all({call}), t, log")
    assert differences(chunks, version, SETUP) == []


def test_a_list_stays_right_through_many_changes(version):
    random = Random(2)
    chunks = ["t = {}"]
    for step in range(300):
        position = f"{random.randrange(99)} % (#t + 1) + 1"
        change = random.choice(
            [f"insert(t, {step})", f"insert(t, {position}, {step})"] * 2
            + ["remove(t)", f"remove(t, {position})"]
        )
        chunks.append(f"return all(table.{change}), #t, table.concat(t, ' ')")
    assert differences(chunks, version) == []


def test_sort_makes_the_same_comparisons(version):
    random = Random(3)
    orders = [
        "a[1] < b[1]",
        "a[1] > b[1]",
        "a[1] <= b[1]",
        "true",
        "(a[2] + 2 * b[2]) % 3 == 0",
        "a[2] + nil",
    ]
    chunks = []
    for _ in range(80):
        size = random.choice([2, 3, 4, 5, 6, 9, 17, 40, 120])
        items = ", ".join(f"{{{random.randrange(8)}, {n}}}" for n in range(1, size + 1))
        chunks.append(f"return traced({{{items}}}, function(a, b) return {random.choice(orders)} end)")
    assert differences(chunks, version, SETUP) == []


def test_sort_orders_equal_numbers_alike(version):
    random = Random(4)
    pools = [
        ["1", "1.0", "2", "2.0", "3"],
        ["0.0", "-1 / math.huge", "1.5"],
        ["0 / 0", "1", "2"],
        ["2", "0.5", "7"],
    ]
    chunks = [
        f"local t = {{{', '.join(random.choices(pool, k=random.randrange(14)))}}} table.sort(t) return t"
        for pool in pools * 20
    ]
    assert differences(chunks, version) == []


class Journal(Probe):
    watches_writes = True

    def __init__(self):
        self.undo = []

    def on_field(self, table, key, old, new):
        self.undo.append(lambda: table.set(key, old))

    def on_attribute(self, owner, name, old, new):
        self.undo.append(lambda: setattr(owner, name, old))


def test_a_probe_can_undo_every_change(version):
    vm = quiet_machine(version)
    vm.run(load(vm, "t = {5, 3, 8, 1, 9, 2} math.randomseed(1)", "=test"))
    changes = """
        for _ = 1, 40 do table.insert(t, math.random(#t), math.random(100)) end
        table.sort(t) table.remove(t, 2) table.insert(t, 0) table.remove(t)
        table.sort(t, function(a, b) return a % 7 < b % 7 end)
        if table.move then table.move(t, 1, 3, 2) end
        return table.concat(t, " ")
    """
    journal = Journal()
    vm.probes.add(journal)
    watched = vm.run(load(vm, changes, "=test"))
    vm.probes.remove(journal)
    for step in reversed(journal.undo):
        step()
    assert vm.globals.get("t").array[1:] == [5, 3, 8, 1, 9, 2]
    assert vm.run(load(vm, changes, "=test")) == watched
