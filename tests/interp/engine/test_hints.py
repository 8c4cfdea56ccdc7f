"""What one run learns, the next uses, and gives the same results."""

import pytest

from interp import cache
from interp.engine import hints
from interp.engine.loader import load
from tests.support.fusing import USUAL, running_units, units_of
from tests.support.interpreters import quiet_machine

SUM = """
local note, count, step = ...
local function add(list, sum)
  for _, item in ipairs(list) do sum = sum + item end
  for key in pairs(list) do sum = sum + math.floor(key) end
  note()
  return sum
end
local sum = 0
for i = 1, count do sum = add({step}, sum) end
return sum
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MOONSTEP_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_IMPORTS_BEGAN", float("inf"))
    cache.fingerprint.cache_clear()
    return tmp_path


@pytest.fixture
def compiled(monkeypatch):
    texts = []
    monkeypatch.setattr(
        hints, "compile", lambda text, *rest: texts.append(text) or compile(text, *rest), raising=False
    )
    return texts


def run(count, step=1, source=SUM, name="@sum.lua", times=1):
    """The last time's sum, and how many of its calls came before any unit ran."""
    vm = quiet_machine()
    vm.fusing = USUAL
    for _ in range(times):
        depths = []
        note = vm.builtin("note", lambda depths=depths: depths.append(running_units()))
        (total,) = vm.run(load(vm, source, name), note, count, step)
    vm.close()
    return total, depths.count(0)


def test_a_second_run_fuses_early_and_compiles_nothing(compiled):
    total, unfused = run(500)
    assert total == 1000 and unfused > 100
    run(500)  # a unit may be written from a later profile than the first time
    compiled.clear()
    total, unfused = run(500)
    assert total == 1000 and unfused < 40 and not compiled


def test_hints_outlast_an_edit_elsewhere():
    run(500)
    assert run(100, source="local other = 1\n" + SUM)[1] < 40


@pytest.mark.parametrize(("step", "total"), [(0.5, 750.0), ("2", 1500), (1 << 62, 500)])
def test_hints_from_other_values_give_the_right_result(step, total):
    run(500)
    assert repr(run(500, step)[0]) == repr(total)


def test_a_file_that_is_run_again_is_fused_early_only_once():
    run(500)
    assert run(100, times=2) == (200, 100)


def test_the_hints_of_edited_functions_are_dropped(folder):
    def size():
        return max(path.stat().st_size for path in folder.rglob("*") if path.is_file())

    run(500)
    before = size()
    for n in range(3):
        run(500, source=SUM.replace("note()", f"note() -- {n}"))
    assert size() < 1.5 * before


def test_the_next_run_allows_for_what_a_unit_has_missed():
    source = "local function f(rare) if rare then return type(rare) end end\n"
    source += "f() " * 400 + "f(true) " * 20 + "return f"

    def misses():
        (unit,) = units_of(run(1, source=source)[0].code)
        return sum(unit.misses.values())

    assert [misses(), misses()] == [20, 0]


def test_nothing_is_kept_of_a_string(folder):
    run(500, name="=sum")
    assert not [path for path in folder.rglob("*") if path.is_file()]


def test_short_loops_are_fused_as_part_of_their_function(compiled):
    source = "local function f() for i = 1, 5 do end end\n" + "f() " * 400
    run(1, source=source + "return 0")
    assert [text.startswith("def unit(fn") for text in compiled] == [True]
