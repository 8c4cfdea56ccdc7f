"""`#` and the order of `pairs`, against real Lua. MOONSTEP_TEST_SEEDS sets how many tables are tried."""

import os

import pytest

from interp.engine.loader import load
from interp.runtime.layout import borders
from tests.support.fusing import run_at
from tests.support.interpreters import ALL_ORACLES, printed_by, quiet_machine, run_ours, run_real
from tests.support.random_tables import cases, program

CASES = cases(max(300, int(os.environ.get("MOONSTEP_TEST_SEEDS", "0"))))


@pytest.mark.parametrize("pace", ["off", "always", "eager"])
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_random_tables_agree_with_real_lua(version, pace, monkeypatch):
    """This leaves out what real Lua varies: string keys from 5.2, and 5.5's search beyond the array part."""
    chosen = [each for each in CASES if version == "5.1" or '"' not in each][:: 1 if pace == "off" else 3]
    source = program(chosen, version == "5.1", runs=4 if pace == "eager" else 1)
    vm, search = quiet_machine(version), borders._past_the_array
    if version == "5.5":
        monkeypatch.setattr(borders, "_past_the_array", lambda *a: vm.host.stdout.write(b"?") and search(*a))
    vm.fusing = pace
    vm.run(load(vm, source, "=test"))
    answers = zip(chosen, printed_by(vm).splitlines(), run_real(source, version).splitlines(), strict=True)
    certain = [(case, ours, real) for case, ours, real in answers if "?" not in ours]
    wrong = [each for each in certain if each[1] != each[2]]
    assert len(certain) > len(chosen) * 0.7
    assert len(wrong) <= len(certain) // 100, wrong[:3]


def test_keys_at_each_power_of_two_make_no_huge_length_in_55():
    vm = quiet_machine("5.5")
    vm.run(load(vm, "local t = {} for i = 62, 0, -1 do t[1 << i] = true end print(#t < 1000)", "=test"))
    assert printed_by(vm) == "true\n"


@pytest.mark.parametrize("version", ["5.1", "5.2", "5.3", "5.4"])
def test_length_beside_string_fields(version):
    """Until a field is removed, only the number of strings matters, and that is no luck."""
    source = """
        for fields = 0, 9 do for items = 1, 12 do for hole = 1, items do
          local t = {}
          for i = 1, fields do t["f" .. i] = i end
          for i = 1, items do t[i] = i end
          t[hole] = nil
          print(#t)
        end end end
    """
    assert run_ours(source, version) == run_real(source, version)


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_a_long_history_is_not_forgotten(version):
    source = """
        local t, seed = {}, 7
        for step = 1, 6000 do
          seed = seed * 16807 % 2147483647
          t[seed % 61 + 1] = seed % 3 == 0 or nil
          if step % 1500 == 0 then
            local keys = {}
            for k in pairs(t) do keys[#keys + 1] = k end
            print(table.concat(keys, " "))
          end
        end
    """
    assert run_ours(source, version) == run_real(source, version)


@pytest.mark.parametrize("pace", ["off", "always", "eager"])
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_adding_keys_during_a_traversal_goes_as_in_real_lua(version, pace):
    source = """
        local function rename(t, seen)
          for k in pairs(t) do
            seen[#seen + 1] = k
            if k < 1000 then t[k] = nil t[k + 1000] = 1 t[k + 2000] = 1 end
          end
        end
        for size = 1, 12 do
          local t, seen = {}, {}
          for i = 1, size do t[i * 37] = 1 end
          print(xpcall(function() rename(t, seen) end, function(message)
            return message .. " at " .. debug.getinfo(3, "l").currentline
          end))
          print(table.concat(seen, " "))
        end
    """
    expected = run_real(source, version)
    assert ("invalid key to 'next'" in expected) == (version != "jit")
    assert run_at(pace, source, version)[0] == expected


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_a_queue_has_the_order_of_real_lua(version):
    source = """
        local t, head, tail = {}, 1, 0
        for step = 1, 2000 do
          for _ = 1, step % 7 == 0 and 2 or 1 do tail = tail + 1 t[tail] = step end
          if step > 20 then t[head] = nil head = head + 1 end
          if step % 900 == 0 then for k in pairs(t) do print(k) end end
        end
    """
    assert run_ours(source, version) == run_real(source, version)
