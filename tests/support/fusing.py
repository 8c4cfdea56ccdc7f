"""Runs Lua at a chosen pace of fusing, and shows whether it really was fused."""

import sys
from itertools import islice

from interp.engine.loader import load
from interp.runtime.frames import FUNCTION, SITE, current_line, lua_frames
from interp.runtime.values import type_name
from tests.support.interpreters import printed_by, quiet_machine

USUAL = ""
PACES = ["off", "always", "eager", USUAL]


def units_of(code):
    tiers = getattr(code, "tiers", None)  # a function has none before its first call
    return list(tiers._units.values()) if tiers else []


def running_units():
    """How many units are waiting for a call on this Python stack."""
    frame, count = sys._getframe(), 0
    while frame is not None:
        count += frame.f_code.co_filename == "<fused>"
        frame = frame.f_back
    return count


def run_at(pace, source, version="5.4", must_call_from_unit=False):
    """What the source prints, and the units that it has at its end.

    With `must_call_from_unit`, the source must call `fused(0)` at least once while a unit is running.
    """
    vm, depths = quiet_machine(version), [0]
    vm.fusing = pace
    vm.globals.set("fused", vm.builtin("fused", lambda _: depths.append(running_units()) or True))
    try:
        main = load(vm, source, "=test")
        vm.run(main)
        assert any(depths) or not must_call_from_unit
        return printed_by(vm), [unit for code in main.code.chunk.prototypes() for unit in units_of(code)]
    finally:
        vm.close()


def shown(value):
    """The same in every run."""
    return (
        repr(value) if type(value) in (int, float, bool, str) and "0x" not in str(value) else type_name(value)
    )


def described(vm):
    """The running thread's frames: where each is, and the locals that the source declares."""
    frames = []
    for frame in islice(lua_frames(vm.frame), 3):
        code = frame[FUNCTION].code
        variables = [each for each in code.visible_locals(frame) if each.declared_at >= 0]
        values = [(each.name, shown(code.read(frame, each))) for each in variables]
        frames.append((current_line(frame), getattr(frame[SITE], "start", None), values))
    return vm.thread.number, frames
