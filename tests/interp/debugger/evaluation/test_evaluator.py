import pytest

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.places import FieldPlace
from interp.dialects import get_dialect
from interp.runtime.probes import Probe
from interp.stdlib import new_machine


class Witness(Probe):
    watches_writes = True

    def __init__(self):
        self.keys, self.asked = [], []

    def on_field(self, table, key, old, new):
        self.keys.append(key)

    def operations(self, code):
        self.asked.append(code)
        return ()


@pytest.fixture
def vm():
    return new_machine(get_dialect("5.4"))


@pytest.fixture
def evaluator(vm):
    return Evaluator(vm, Display(vm, "utf-8"))


def test_read_only_makes_the_console_a_watch_and_refuses_to_set(vm):
    evaluator = Evaluator(vm, Display(vm, "utf-8"), is_read_only=lambda: True)
    assert evaluator.console("local x = 1 return x", None).values == (1,)
    with pytest.raises(DebuggerError, match="read-only"):
        evaluator.console("x = 1", None)
    with pytest.raises(DebuggerError, match="read-only"):
        evaluator.set_place(FieldPlace(vm.globals, "x"), "2", None)
    with pytest.raises(DebuggerError, match="read-only"):
        evaluator.assign("x", "3", None)
    assert vm.globals.get("x") is None


def test_observers_see_the_console_and_no_watch(vm):
    kept, other = Witness(), Witness()
    vm.probes.add(kept)
    vm.probes.add(other)
    evaluator = Evaluator(vm, Display(vm, "utf-8"), [kept])
    evaluator.console("a = 1", None)
    evaluator.set_place(evaluator.place_of("_G.b", None), "2", None)
    evaluator.watch("rawset(_G, 'c', 3)", None)
    assert (kept.keys, other.keys) == (["a", "b"], [])


def test_a_repeated_condition_rebuilds_no_function(vm, evaluator):
    witness = Witness()
    vm.probes.add(witness)
    evaluator.console("function f(n) return n > 1 end", None)
    assert not evaluator.condition("f(n)", None, {"n": 1})
    witness.asked.clear()
    assert evaluator.condition("f(n)", None, {"n": 2})
    assert witness.asked == []
