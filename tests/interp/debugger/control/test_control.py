"""The core with no protocol, on a machine that it did not start."""

from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stepping import StepKind
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.engine.loader import load
from tests.support.interpreters import quiet_machine


class Script(Listener):
    """Does one action at each stop, on the program's own thread, and then lets it run."""

    def __init__(self, *actions):
        self.actions, self.lines = list(actions), []
        self.debugger = Debugger(self)

    def on_stop(self, stop):
        self.lines.append(next(stop.stack(stop.thread)).line)
        (self.actions.pop(0) if self.actions else Debugger.resume)(self.debugger)


def loaded(tmp_path, source):
    path = tmp_path / "plugin.lua"
    path.write_text(source)
    vm = quiet_machine()
    vm.fusing = "off"  # so that only probes wrap steps
    return vm, str(path), load(vm, source, f"@{path}")


def is_unprobed(function):
    return function.code.steps == function.code.plain


def test_attaching_finds_an_older_coroutine_and_detaching_leaves_nothing(tmp_path):
    source = "return coroutine.wrap(function()\nwhile true do\ncoroutine.yield(1)\nend\nend)"
    vm, path, main = loaded(tmp_path, source)
    (tick,) = vm.run(main)
    vm.run(tick)
    script = Script(Debugger.resume, Debugger.detach)
    script.debugger.attach(vm)
    script.debugger.set_breakpoints(path, [LineBreakpoint(3)])
    assert [vm.run(tick) for _ in range(4)] == [(1,)] * 4
    assert script.lines == [3, 3]
    assert all(code.steps == code.plain for code in main.code.chunk.prototypes())


def test_a_step_over_leaves_callees_alone_and_a_step_in_leaves_nothing_behind(tmp_path):
    vm, path, main = loaded(tmp_path, "function f()\nreturn 1\nend\nf()\nf()\nlocal x\nf()")
    seen = []

    def over(debugger):
        debugger.step(StepKind.OVER)
        seen.append(is_unprobed(vm.globals.get("f")))

    script = Script(over, lambda debugger: debugger.step(StepKind.IN))
    script.debugger.set_breakpoints(path, [LineBreakpoint(5)])
    script.debugger.attach(vm)
    vm.run(main)
    assert (script.lines, seen) == ([5, 6, 7], [True])
    assert is_unprobed(vm.globals.get("f"))
