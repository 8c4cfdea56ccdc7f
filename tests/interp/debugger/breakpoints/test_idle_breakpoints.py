"""A breakpoint that is never hit costs nothing: only its own operation differs from a plain run's."""

from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.engine.loader import load
from tests.support.fusing import USUAL, running_units
from tests.support.interpreters import quiet_machine

SOURCE = """local function work(n)
  if n < 0 then
    print("never")
  end
  return math.abs(n)
end
for i = 1, 3 do work(i) end"""


def test_an_idle_breakpoint_wraps_only_its_own_operation(tmp_path):
    path = tmp_path / "main.lua"
    path.write_text(SOURCE)
    vm, debugger = quiet_machine(), Debugger(Listener())
    vm.fusing = "off"  # so that only probes wrap steps
    debugger.attach(vm)
    debugger.set_breakpoints(str(path), [LineBreakpoint(3)])
    debugger.breakpoints.functions.replace([FunctionBreakpoint("absent")])
    main = load(vm, SOURCE, f"@{path}")
    vm.run(main)
    codes = list(main.code.chunk.prototypes())

    def wrapped_lines():
        return [
            operation.line
            for code in codes
            for operation, step, plain in zip(code.operations, code.steps, code.plain, strict=True)
            if step is not plain
        ]

    assert wrapped_lines() == [3]
    assert not any(code.followers for code in [*codes, vm.natives]) and not vm.probes.writers
    debugger.set_breakpoints(str(path), [])
    assert wrapped_lines() == []


def test_code_around_an_idle_breakpoint_is_still_fused(tmp_path):
    path, source = tmp_path / "main.lua", SOURCE.replace("math.abs(n)", "(note())").replace("1, 3", "1, 1000")
    path.write_text(source)
    vm, debugger, depths = quiet_machine(), Debugger(Listener()), []
    vm.fusing = USUAL
    vm.globals.set("note", vm.builtin("note", lambda: depths.append(running_units())))
    debugger.attach(vm)
    debugger.set_breakpoints(str(path), [LineBreakpoint(3)])
    vm.run(load(vm, source, f"@{path}"))
    assert (depths[0], depths[-1]) == (0, 2)
