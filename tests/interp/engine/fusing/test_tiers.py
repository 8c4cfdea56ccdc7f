"""When code is fused, and when it is fused again."""

from interp.engine.loader import load
from tests.support.interpreters import quiet_machine


def test_a_running_loop_is_fused_again_without_waiting_for_a_new_call(monkeypatch):
    monkeypatch.delenv("MOONSTEP_FUSE", raising=False)
    vm, stale = quiet_machine(), []

    def visit(i):
        if i == 1000:
            vm.probes.refresh_on_entry()
        if i in (999, 1000, 1500):
            stale.append([unit._globals["stale"] for unit in chunk.code.tiers._units.values()])

    chunk = load(vm, "local visit = ... for i = 1, 2000 do visit(i) end", "=test")
    vm.run(chunk, vm.builtin("visit", visit))
    assert stale == [[False], [True], [False]]
